import { readFileSync } from 'node:fs';
import { pairsOf } from '../../manifest/entry.ts';
import { specifierOf } from '../../build/project/host-project.ts';
import { findLibrary, libraryOf } from '../../build/project/libraries.ts';
import type { DevState } from './state.ts';
import { BOUND, CLIENT, DEV_PREFIX, HOST, HOST_ENTRY, IMPLIED, LAZY, nameOf, OF_HOST, OWN_LADING, REFUSED } from './urls.ts';

const quote = JSON.stringify;

/** The code of the modules under the dev server's prefix. */
export function devModule({ session, root, refusals }: DevState, id: string): string | undefined {
  const [folder = '', file = ''] = id.slice(DEV_PREFIX.length).split('/');
  if (id === CLIENT || id === HOST)
    return readFileSync(new URL(`./${folder.replace('.js', '.browser.js')}`, import.meta.url), 'utf8');
  if (id === OWN_LADING) return `export * from 'lading';\nexport { Package } from '${CLIENT}';`;
  if (id === HOST_ENTRY) {
    return `import * as lading from 'lading';
      import { mountInspector } from 'lading/inspector';
      import { startHost } from '${HOST}';
      mountInspector();
      await startHost(lading, import.meta.env.BASE_URL);`;
  }
  if (id.startsWith(REFUSED) && parseInt(file) in refusals) throw refusals[parseInt(file)];
  // The browser gets `boundModule` instead. This one is for Vite's own look ahead, and for a test to mock.
  if (id.startsWith(BOUND)) return 'export {};';
  // `import()` waits for a module that has a `then`, and gives what that gives.
  if (id.startsWith(LAZY)) {
    return `import { importLazy } from '${CLIENT}';
      export const then = (...callbacks) => importLazy(${quote(nameOf(file.slice(0, -3)))}).then(...callbacks);`;
  }

  const named = nameOf(file.slice(0, -'.js'.length));
  // A file that the host has imported by itself runs without a loader.
  if (id.startsWith(IMPLIED)) return `import { importLazy } from '${CLIENT}';\nawait importLazy?.(${quote(named)});`;
  if (id.startsWith(OF_HOST)) return `export * as exports from ${quote(specifierOf(root, named))};`;

  const descriptor = session.project.packages.get(nameOf(folder));
  const index = parseInt(file);
  if (!descriptor) return undefined;
  const { entry, variants, exports } = descriptor;
  const source = [entry, ...variants.map((variant) => variant.entry), ...Object.values(exports)][index];
  if (!source && index) return undefined;
  // Importing the source itself would call a `then` that it exports.
  if (file.endsWith('.source.js')) return source ? `export * as exports from ${quote(source)};` : 'export const exports = {};';
  const { name, listed } = descriptor;
  const stub = {
    name,
    slug: folder,
    index,
    isExport: index > variants.length,
    requires: pairsOf(listed.requires, '').map(([pattern]) => pattern),
    libraries: Object.keys(listed.shared ?? {}).filter((library) => !findLibrary(root, libraryOf(library))),
  };
  return [
    `import { factoryFor } from '${CLIENT}';`,
    `export const format = 1, id = './${index}.js';`,
    `export default factoryFor(${quote(stub)}, () => import(${quote(id.replace(/\.js$/, '.source.js'))}));`,
    'import.meta.hot.accept();',
  ].join('\n');
}

/** A native module with the exports of something that the loader holds. The page has told their names beforehand. */
export const boundModule = (source: string, names: readonly string[], base: string): string =>
  [
    `import { bind } from ${quote(base + CLIENT.slice(1))};`,
    ...names.map((name, index) => `let value${index}; export { value${index} as ${quote(name)} };`),
    `bind(${quote(source)}, (exports) => {`,
    ...names.map((name, index) => `  value${index} = exports[${quote(name)}];`),
    '});',
  ].join('\n');
