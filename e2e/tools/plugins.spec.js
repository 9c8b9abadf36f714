// An application's own plugins and settings, beside Lading's.
import { cpSync, existsSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { format } from 'prettier';
import { ROOT } from '../../scripts/run.js';
import { installOnce } from '../hosts/support.js';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, contentsOf, HOST, lading, ladingJson, openHost, library, runNode } from './harness.js';

const PACKAGES = {
  ...packageFiles('A', {}, { 'index.js': 'export const a = "WORD";' }),
  ...packageFiles('B', {}, { 'index.js': '' }),
};
const withFs = (config) =>
  `import * as fs from 'node:fs'; const note = (line) => fs.appendFileSync('log.txt', line + '\\n'); ${config}`;
const stemsOf =
  'Object.keys(bundle).filter((name) => name.startsWith("packages/A/")).map((name) => name.replace(/-.*?\\./, ".")).sort()';
const inRoot = (config) => config.replace("'log.txt'", "import.meta.dirname + '/log.txt'");

test('plugins that act on the output run once and see the packages, and those that transform code reach them', async ({
  project,
}) => {
  const plugins = `
    { name: 'folder', buildStart: () => fs.mkdirSync(import.meta.dirname + '/made') },
    { name: 'report', generateBundle: (_, bundle) => note('report ' + ${stemsOf}) },
    { name: 'reader', closeBundle: () => note('read ' + fs.readdirSync(import.meta.dirname + '/dist/packages')) },
    { name: 'both', transform: (code) => code.replace('WORD', 'changed'), writeBundle: () => note('written') }`;
  const app = project({
    'vite.config.js': inRoot(withFs(configWith({ autoShare: true }, {}, plugins))),
    'main.js': HOST,
    ...PACKAGES,
  });
  await app.build();
  expect(app.read('log.txt')).toBe('report packages/A/index.js\nwritten\nread A,B,host.json,manifest.json\n');
  expect(Object.values(contentsOf(path.join(app.dist, 'packages/A'))).join()).toContain('changed');
});

test('an uploader of source maps sees a package that is built alone, after a generator has run', async ({ project }) => {
  const plugins = `
    { name: 'generator', buildStart: () => fs.writeFileSync('generated.js', 'export default 1;') },
    { name: 'uploader', writeBundle: (_, bundle) => note(${stemsOf}) }`;
  const app = project({
    'vite.config.js': withFs(configWith({}, { build: { sourcemap: 'hidden' } }, plugins)),
    ...packageFiles('A', {}, { 'index.js': "export { default } from '../../../generated.js';" }),
  });
  expect(await lading(app.root, 'build', 'A')).toMatchObject({ code: 0 });
  expect(app.read('log.txt')).toBe('packages/A/index.js,packages/A/index.js.map\n');
  expect(readdirSync(app.dist).sort()).toEqual(['.lading', 'packages']);
});

test('a plugin that fails for the packages is named', async ({ project }) => {
  const plugin = `{ name: 'picky', transform() {}, configResolved({ build }) { if (!build.write) throw new Error('no'); } }`;
  const app = project({ 'vite.config.js': configWith({}, {}, plugin), 'main.js': '', ...PACKAGES });
  await expect(app.build({ logLevel: 'silent' })).rejects.toThrow('The plugin "picky" failed');
});

test('a default import of CommonJS gives what it does in one build, however its importer was resolved', async ({
  project,
  site,
  page,
}) => {
  // As some plugins for aliases do, this one drops the package.json of what it resolves.
  const aliases = `{ name: 'aliases', enforce: 'pre', resolveId: (source) => (source[0] === '~' ? import.meta.dirname + source.slice(1) : null) }`;
  const kindOf = `import value from 'flagged'; export const kind = typeof value;`;
  const app = project({
    'vite.config.js': configWith({ autoShare: true }, {}, aliases),
    'plain.config.js': `export default { plugins: [${aliases}] };`,
    'package.json': { type: 'module', dependencies: { flagged: '1' } },
    'node_modules/flagged/package.json': { name: 'flagged', version: '1.0.0' },
    'node_modules/flagged/index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = () => {};`,
    'main.js': `window.kinds = () => import('~/packages/A/src/index.js').then((a) => [a.kind, a.viaHost, a.viaPath]);`,
    'kind.js': kindOf,
    'packages/A/package.json': { name: 'A', type: 'module' },
    'packages/A/src/index.js': `${kindOf} export { kind as viaHost } from '~/kind.js'; export { kind as viaPath } from './kind.js';`,
    'packages/A/src/kind.js': kindOf,
  });
  site.mount('/', app.dist);
  for (const configFile of ['plain.config.js', 'vite.config.js']) {
    await app.build({ configFile: path.join(app.root, configFile) });
    await page.goto(site.origin);
    expect(await page.evaluate(() => kinds())).toEqual(['function', 'function', 'object']);
  }
});

test('with renderBuiltUrl, the manifest and the early preloads go to the CDN', async ({ project, site, serve, page }) => {
  const cdn = await serve();
  cdn.headers = { 'access-control-allow-origin': '*' };
  const rendering = `experimental: { renderBuiltUrl: (file) => '${cdn.origin}/' + file }, plugins:`;
  const app = project({
    'vite.config.js': configWith({ autoShare: true, inline: true }).replace('plugins:', rendering),
    'main.js': `window.open = () => import('./packages/A/src/index.js');`,
    ...packageFiles('A', { routes: ['/a'] }, { 'index.js': 'export const a = 1;' }),
  });
  await app.build();
  cdn.mount('/', app.dist);
  site.put({ '/index.html': app.read('dist/index.html') });
  await page.goto(`${site.origin}/a`);
  await expect.poll(() => cdn.asked(/^\/packages\//)).toHaveLength(2);
  expect(await page.evaluate(async () => (await window.open()).a)).toBe(1);
  expect(site.asked(/^\/(packages|assets)\//)).toEqual([]);
});

test('with integrity: false, a built file may be rewritten', async ({ project, site, page }) => {
  const app = project({ 'vite.config.js': configWith({ integrity: false }), 'main.js': HOST, ...PACKAGES });
  await app.build();
  const [[name, code]] = Object.entries(contentsOf(path.join(app.dist, 'packages/A')));
  app.write({ [`dist/packages/A/${name}`]: code.replace('WORD', 'https://api.example') });
  site.mount('/', app.dist);
  await openHost(page, site.origin);
  expect(await page.evaluate(async () => (await Package.load('A')).a)).toBe('https://api.example');
});

test('a define that changes with each build spoils the cache only of the packages that use it', async ({ project }) => {
  const config = configWith({}).replace('plugins:', 'define: { BUILT_AT: Date.now() }, plugins:');
  const app = project({
    'vite.config.js': config,
    ...PACKAGES,
    ...packageFiles('B', {}, { 'index.js': 'export default BUILT_AT;' }),
  });
  await lading(app.root, 'build');
  expect((await ladingJson(app.root, 'build')).packages.map(({ cached }) => cached)).toEqual([true, false]);
});

test('a library that "shared" puts on the first page is named, with its size', async ({ project }) => {
  const app = project({
    'vite.config.js': configWith({ autoShare: true, shared: ['vue'] }),
    'main.js': `import { createApp } from 'vue'; window.app = createApp({}); import('./packages/A/src/index.js');`,
    ...PACKAGES,
  });
  const warnings = [];
  await app.build({ build: { rolldownOptions: { onwarn: ({ message }) => warnings.push(message) } } });
  expect(warnings.join()).toMatch(/"shared" keeps all of "vue", and \d+ kB/);
});

test("the declarations pass the application's Prettier, whatever its settings", async ({ project }) => {
  const app = project({ 'tsconfig.json': {}, ...PACKAGES });
  await lading(app.root, 'types');
  const text = app.read('lading.d.ts');
  expect(await format(text, { parser: 'typescript', singleQuote: true, semi: false, useTabs: true })).toBe(text);
});

test('the bundled dev server is refused as unsupported', async ({ project }) => {
  const app = project({ 'main.js': '', ...PACKAGES });
  await expect(app.dev({ experimental: { bundledDev: true }, logLevel: 'silent' })).rejects.toThrow('does not support');
});

/** Installs the oldest Vite in the range, and gives a function that builds with it. */
async function withOldestVite(app) {
  const installed = (name) => path.join(app.root, 'node_modules', name);
  rmSync(installed('vite'));
  symlinkSync(
    path.join(await installOnce(path.join(import.meta.dirname, '../hosts/oldest')), 'vite'),
    installed('vite'),
    'junction',
  );
  // Lading has to find that Vite, and not this repository's.
  rmSync(installed('lading'));
  for (const part of ['dist', 'package.json']) cpSync(path.join(ROOT, part), installed(`lading/${part}`), { recursive: true });
  return async (args = [], code = 0) => {
    const result = await runNode(path.relative(ROOT, installed('vite/bin/vite.js')), app.root, ['build', ...args]);
    expect(result).toMatchObject({ code, stdout: expect.stringContaining('v8.0.0') });
    return result;
  };
}

test('the oldest Vite does not empty an output folder that holds sources', async ({ project }) => {
  // Some tools log such rejections and go on, so the refusal must not rely on one ending the process.
  const config = `${configWith({})} process.on('unhandledRejection', console.error);`;
  const app = project({ 'vite.config.js': config, 'main.js': '', ...PACKAGES });
  const before = contentsOf(path.join(app.root, 'packages'));
  const build = await withOldestVite(app);
  expect((await build(['--outDir', 'packages'], 1)).stderr).toContain('overlaps the sources');
  expect(contentsOf(path.join(app.root, 'packages'))).toEqual(before);
});

test('the oldest Vite knows an aliased library by one name, however many files import it at once', async ({ project }) => {
  const files = Array.from({ length: 100 }, (_, index) => `file${index}.js`);
  // A slow plugin, under which some resolutions begin while others are under way and others have ended.
  const slow = `{
    name: 'slow',
    load: (id) => new Promise((done) => setTimeout(done, 5 * (/file(\\d+)/.exec(id)?.[1] ?? 0))),
    resolveId: { order: 'pre', handler: () => new Promise((done) => setTimeout(done, 12)) },
  }`;
  const app = project({
    'vite.config.js': configWith({ autoShare: true }, { resolve: { alias: { words: 'lighter-words' } } }, slow),
    'main.js': `window.open = () => import('./packages/A/src/index.js');`,
    ...library('', 'words', '1.0.0', ''),
    ...library('', 'lighter-words', '1.0.0', 'export const said = [];'),
    ...packageFiles(
      'A',
      {},
      {
        'index.js': files.map((file) => `import './${file}';`).join(''),
        ...Object.fromEntries(files.map((file) => [file, `import { said } from 'words'; said.push('${file}');`])),
      },
    ),
  });
  const build = await withOldestVite(app);
  await build();
  expect(Object.keys(JSON.parse(app.read('dist/packages/host.json')).modules)).toEqual(['words']);
});

test('the oldest Vite in the range builds an application twice into one folder, with its public files', async ({
  project,
  site,
  page,
}) => {
  const publicFiles = Array.from({ length: 50 }, (_, index) => `texts/${index}.txt`);
  const app = project({
    'vite.config.js': configWith({ autoShare: true }),
    'main.js': `window.open = () => import('./route.js');`,
    'route.js': `export { a } from './packages/A/src/index.js';`,
    ...Object.fromEntries(publicFiles.map((file) => [`public/${file}`, file])),
    ...PACKAGES,
  });
  const build = await withOldestVite(app);
  for (let round = 0; round < 2; round++) {
    await build();
    expect(publicFiles.filter((file) => !existsSync(path.join(app.dist, file)))).toEqual([]);
  }
  site.mount('/', app.dist);
  await page.goto(site.origin);
  expect(await page.evaluate(async () => (await window.open()).a)).toBe('WORD');
});
