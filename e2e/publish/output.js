import { createHash } from 'node:crypto';

/** The files of an output folder, as a build would write them, for packages given as `{ name: version }`. */
export function outputOf(versions) {
  const files = {};
  const packages = {};
  for (const [name, version] of Object.entries(versions)) {
    const code = `export const format=1,id="./index.js";export default async function (take, later, give) { give("label", () => "${name} ${version}"); }`;
    const hash = createHash('sha256').update(code).digest();
    const url = `${name}/index-${hash.toString('hex').slice(0, 8)}.js`;
    files[`packages/${url}`] = code;
    packages[name] = {
      version,
      type: 'bundle',
      js: [{ url, integrity: `sha256-${hash.toString('base64')}`, size: code.length }],
    };
  }
  return { ...files, 'packages/manifest.json': { format: 1, packages } };
}
