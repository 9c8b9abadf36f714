import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { createProject, packageFiles } from '../../support/project.js';

export const MANIFEST = '/packages/manifest.json';
/** The ways to write a package: as Lading's build does, or by hand, with and without hashes. */
export const KINDS = ['bundle', 'module', 'script', 'hashed module', 'hashed script'];
export const HASHED = KINDS.filter((kind) => kind !== 'module' && kind !== 'script');

/** What a server for a single-page application answers when a file is missing. */
export const INDEX_PAGE = { body: '<!doctype html>\n<title>Host</title>', headers: { 'content-type': 'text/html' } };

const digest = (content, encoding) => createHash('sha256').update(content).digest(encoding);

/** The code of a package that logs its life. It leaves its default export in `definition`. */
export const sourceOf = (name, build) => `
  log.push('run ${name} ${build}');
  const definition = {
    controllers: { Main: class { init() { log.push('init ${name} ${build}'); } destroy() { log.push('destroy ${name} ${build}'); } } },
    views: { Main(element) { element.append('${name} ${build}', document.createElement('input')); } },
  };`;

/** The log of a load that went well. */
export const lifeOf = (...builds) => builds.flatMap((build) => [`run ${build}`, `init ${build}`]);

/** `Users` requires `Model`, and `Notes` stands alone. Every file differs from build to build. */
const standard = (build) =>
  Object.fromEntries(
    Object.entries({ Model: {}, Users: { requires: ['Model'] }, Notes: {} }).map(([name, entry]) => [
      name,
      {
        ...entry,
        version: `${build}.0.0`,
        routes: [`/${name.toLowerCase()}`],
        js: sourceOf(name, build),
        css: `:root { --${name}: ${build} }`,
      },
    ]),
  );

/** Hand-written packages as `{ manifest, files }`. In an entry, `js` and `css` hold the code. A kind of two words has hashes. */
export function byHand(kind, packages) {
  const type = kind.split(' ').pop();
  const files = {};
  const entries = Object.entries(packages).map(([name, { js, css, ...entry }]) => {
    const file = (extension, content) => {
      const url = `${name}/index-${digest(content, 'hex').slice(0, 8)}.${extension}`;
      files[`/packages/${url}`] = content;
      return kind !== type ? { url, integrity: `sha256-${digest(content, 'base64')}` } : url;
    };
    const value = "typeof definition === 'object' ? definition : {}";
    const code = {
      script: `{${js}\nwindow.${name} = ${value};}`,
      module: `${js}\nexport default ${value};`,
      bundle: `export const format = 1, id = './index.js';
        export default async (_static, _lazy, exportName) => {${js}\nexportName('default', () => ${value});};`,
    }[type];
    return [
      name,
      { ...entry, type, ...(type === 'script' && { global: name }), js: js && file('js', code), css: css && file('css', css) },
    ];
  });
  return { manifest: { format: 1, packages: Object.fromEntries(entries) }, files };
}

/** Packages that Lading's Vite plugin has built from a project's files, as `{ manifest, files }`. */
export async function byBuild(sources) {
  const project = createProject({ 'main.js': '', ...sources });
  try {
    await project.build({ logLevel: 'error' });
    const folder = path.join(project.dist, 'packages');
    const { [MANIFEST]: manifest, ...files } = Object.fromEntries(
      readdirSync(folder, { recursive: true })
        .filter((name) => statSync(path.join(folder, name)).isFile())
        .map((name) => [`/packages/${name.replaceAll(path.sep, '/')}`, readFileSync(path.join(folder, name))]),
    );
    return { manifest: JSON.parse(manifest), files };
  } finally {
    await project.remove();
  }
}

/** The same for any kind. In a bundle, `more` adds source files, and `js` may import them. */
export function packagesOf(kind, packages) {
  if (kind !== 'bundle') return byHand(kind, packages);
  const sources = Object.entries(packages).map(([name, { js = '', css, more, ...entry }]) =>
    packageFiles(name, entry, {
      'index.js': `${css ? "import './index.css';" : ''}${js}\nexport default typeof definition === 'object' ? definition : {};`,
      ...(css && { 'index.css': css }),
      ...more,
    }),
  );
  return byBuild(Object.assign({}, ...sources));
}

const releases = {};

/** The standard packages. As bundles, `Users` also has a lazy chunk with a stylesheet, behind its export `more`. */
export async function release(kind, build = 1) {
  const packages = standard(build);
  if (kind === 'bundle') {
    packages.Users.js += `export const token = {}, more = () => import('./more.js');`;
    packages.Users.more = {
      'more.js': `import './more.css'; import { token } from './index.js'; log.push('run More ${build}'); export const seen = token;`,
      'more.css': `:root { --More: ${build} }`,
    };
  }
  const { manifest, files } = await (releases[`${kind} ${build}`] ??= packagesOf(kind, packages));
  return { manifest: structuredClone(manifest), files: { ...files } };
}

const deployed = new WeakMap();

/** Replaces what the site serves: the files of the last deploy are gone. */
export function deploy(site, { manifest, files }) {
  site.put(Object.fromEntries(Object.keys(deployed.get(site) ?? {}).map((name) => [name, undefined])));
  site.put({ ...files, [MANIFEST]: manifest });
  deployed.set(site, files);
}

/** Matches a package's file of any build: `fileOf('Users', 'css')`, or `fileOf('Users', 'js', 'more')` for a chunk. */
export const fileOf = (name, extension, stem = '(?!more)') => new RegExp(`/${name}/${stem}[^/]*\\.${extension}$`);
