// Measures what Lading adds to a host and to a package, from dist/. With --modules, it also lists where the bytes are.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { globSync } from 'tinyglobby';
import { build, minify } from 'vite';
import { createProject, packageFiles } from '../e2e/support/project.js';
import { configWith } from '../e2e/tools/harness.js';
import { stop } from './run.js';

/** Bytes after gzip. Where a target is missed, `ceiling` keeps the size from growing further. */
const LIMITS = {
  kernel: { title: 'An adopting host, over the same source as one build', target: 10_000, ceiling: 13_400 },
  loader: { title: '`Package` with the mask', target: 25_000, ceiling: 33_000 },
  everything: { title: 'With `Application`, tabs and router', target: 34_000, ceiling: 44_000 },
  package: { title: 'Added to a package', target: 300 },
};

const HOSTS = { loader: 'Package', everything: 'Package, Application, bindTabs, createRouter' };

const PACKAGE_SOURCE = `
  import { definePackage } from 'lading';
  import { format, User } from 'Model';
  import './users.css';
  export const nameOf = (id) => format(new User(id));
  class Users {
    init(context) { context.control({ button: { click: (event, button) => context.emit('open', button.value) } }); }
  }
  export default definePackage({ controllers: { Users }, views: { Main: (element) => element.append(nameOf(1)) } });`;

/** An application with two lazy features, which take a module from the host. */
const ADOPTING = {
  'main.js': `import { user } from './session.js';
    const screens = { orders: () => import('./features/orders/screen.js'), billing: () => import('./features/billing/screen.js') };
    screens[location.hash.slice(1)]().then(({ show }) => document.body.append(user(), show()));`,
  'session.js': 'export const user = () => document.cookie;',
  ...Object.fromEntries(
    ['orders', 'billing'].flatMap((name) => [
      [`features/${name}/package.json`, { name, version: '1.0.0', lading: { exports: { './screen.js': './screen.js' } } }],
      [
        `features/${name}/screen.js`,
        `import './screen.css'; import { user } from '../../session.js'; export const show = () => '${name}' + user();`,
      ],
      [`features/${name}/screen.css`, `.${name} { color: red }`],
    ]),
  ),
};

const gzipped = (text) => gzipSync(text).length;

/** The entry chunk of an ordinary, minified Vite build. */
async function bundle(root, input, rolldownOptions) {
  const { output } = await build({
    root,
    configFile: false,
    logLevel: 'warn',
    build: { write: false, modulePreload: false, rolldownOptions: { input: path.join(root, input), ...rolldownOptions } },
  });
  return output[0];
}

/** The page, its script, and the files that `orders` brings with it. */
async function filesToShowOrders(project, config) {
  let output;
  await project.build({ ...config, plugins: [{ name: 'output', writeBundle: (_, bundle) => void (output = bundle) }] });
  const isForOrders = ({ isEntry, facadeModuleId, code }) =>
    isEntry || facadeModuleId?.includes('orders') || (facadeModuleId?.includes('lading:provide') && code.includes('[[`host:'));
  const chunks = new Set(Object.values(output).filter((file) => file.type === 'chunk' && isForOrders(file)));
  for (const { imports } of chunks) for (const name of imports) chunks.add(output[name]);
  const names = [...chunks].flatMap(({ fileName, viteMetadata }) => [fileName, ...viteMetadata.importedCss]);
  const ofPackage = globSync(['packages/manifest.json', 'packages/orders/*'], { cwd: project.dist });
  const bytes = ['index.html', ...names, ...ofPackage].reduce((sum, name) => sum + gzipped(project.read(`dist/${name}`)), 0);
  return { bytes, modules: Object.assign({}, ...[...chunks].map(({ modules }) => modules)) };
}

async function measureAdopting() {
  const project = createProject({ ...ADOPTING, 'vite.config.js': configWith({ packages: 'features/*', autoShare: true }) });
  try {
    const plain = await filesToShowOrders(project, { configFile: false });
    const split = await filesToShowOrders(project);
    return { ...LIMITS.kernel, bytes: split.bytes - plain.bytes, chunk: split };
  } finally {
    await project.remove();
  }
}

/** @returns {Promise<{ title: string, bytes: number, target: number, chunk?: object }[]>} */
export async function measureSizes() {
  const project = createProject({
    'main.js': '',
    ...Object.fromEntries(
      Object.entries(HOSTS).map(([key, names]) => [`${key}.js`, `import { ${names} } from 'lading'; window.used = [${names}];`]),
    ),
    ...packageFiles('Model', {}, { 'index.js': 'export class User {} export const format = String;' }),
    ...packageFiles('Users', { requires: ['Model'] }, { 'index.js': PACKAGE_SOURCE, 'users.css': 'p { color: red }' }),
  });
  try {
    const sizes = [await measureAdopting()];
    for (const key of Object.keys(HOSTS)) {
      const chunk = await bundle(project.root, `${key}.js`);
      sizes.push({ ...LIMITS[key], bytes: gzipped(chunk.code), chunk });
    }
    const plain = await bundle(project.root, 'packages/Users/src/index.js', {
      external: ['lading', 'Model'],
      preserveEntrySignatures: 'strict',
    });
    await project.build();
    const folder = path.join(project.dist, 'packages/Users');
    const built = readdirSync(folder).find((file) => file.endsWith('.js'));
    return [...sizes, { ...LIMITS.package, bytes: gzipped(readFileSync(path.join(folder, built))) - gzipped(plain.code) }];
  } finally {
    await project.remove();
  }
}

/** What gzip would save without each module, largest first. */
async function listModules({ modules }) {
  const parts = [];
  for (const [id, { code }] of Object.entries(modules)) {
    const name = id.replace(/.*\/(node_modules|dist(?!\/esm))\//, '').replace(/^rxjs\/.*/, 'rxjs');
    if (code) parts.push([name, code]);
  }
  // As a script, so that the minifier keeps what nothing uses any more.
  const sizeWithout = async (left) => {
    const text = parts.flatMap(([name, code]) => (name === left ? [] : code)).join('\n');
    return gzipped((await minify('host.js', text, { module: false, mangle: { toplevel: true } })).code);
  };
  const whole = await sizeWithout();
  const rows = [];
  for (const name of new Set(parts.map(([name]) => name))) rows.push([whole - (await sizeWithout(name)), name]);
  for (const [bytes, name] of rows.sort((a, b) => b[0] - a[0])) console.log(`${`${bytes}`.padStart(8)} B  ${name}`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const shown = (bytes) => `${bytes.toLocaleString('en')} B`;
  const sizes = await measureSizes();
  for (const { title, bytes, target } of sizes) {
    const verdict = bytes <= target ? 'met' : `MISSED by ${shown(bytes - target)}`;
    console.log(`${title.replaceAll('`', '')}: ${shown(bytes)} gzip, target ${shown(target)}: ${verdict}`);
  }
  for (const { title, chunk } of process.argv.includes('--modules') ? [sizes[0], sizes[2]] : []) {
    console.log(`\n${title}:`);
    await listModules(chunk);
  }
  const over = sizes.filter(({ bytes, target, ceiling = target }) => bytes > ceiling).map(({ title }) => title);
  if (over.length) stop(`Over the limit: ${over.join('; ')}. "node scripts/size.js --modules" shows where the bytes are.`);
}
