// A host that is built for a site, whose releases come from other sources than this checkout's.
import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { readContract } from '../../dist/publish/contract.js';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, contentsOf, HOST, library, openHost } from './harness.js';

const FILES = {
  'vite.config.js': configWith({ autoShare: true }),
  'store.js': `export const kept = () => 'kept'; export const legacy = () => 'LEGACY!';`,
  'main.js': HOST,
};
const taking = (name, source = '/store.js') => `import { ${name} } from '${source}'; export const result = ${name}();`;
const packageWith = (code, name = 'A') => packageFiles(name, {}, { 'index.js': code });
const release = (name, needs, more) => ({
  name,
  isLive: true,
  needs: { [name]: needs },
  lazy: [],
  imports: [],
  exports: {},
  ...more,
});

const outcome = (page, name) =>
  page.evaluate(
    (name) =>
      Package.load(name).then(
        ({ result }) => result,
        ({ code }) => code,
      ),
    name,
  );

/** Resolves to the host's description. */
async function buildFor(app, api, config) {
  await app.build({ plugins: [{ name: 'lading:live', api }], ...config });
  return JSON.parse(app.read('dist/packages/host.json'));
}

/** Builds the packages, and keeps them aside as the site's. Each has all its needs under its own name. */
async function publish(app, site) {
  await app.build();
  const folder = path.join(app.root, 'published');
  cpSync(path.join(app.dist, 'packages'), folder, { recursive: true });
  site.mount('/packages/', folder);
  site.mount('/', app.dist);
  const { packages } = JSON.parse(app.read('dist/packages/manifest.json'));
  const read = async (key) => readFileSync(path.join(app.dist, key));
  return Promise.all(
    Object.entries(packages).map(async ([name, entry]) => {
      const { needs, lazy, imports, exports } = await readContract(name, entry, read);
      return release(name, needs, { lazy, imports, exports });
    }),
  );
}

const hostFilesOf = (app) =>
  Object.fromEntries(Object.entries(contentsOf(app.dist)).filter(([name]) => !name.startsWith('packages/')));

test('a host runs a release that takes what this checkout no longer does', async ({ project, site, page }) => {
  const app = project({ ...FILES, ...packageWith(taking('legacy')) });
  const [first] = await publish(app, site);
  app.write(packageWith(taking('kept')));
  for (const [releases, names, result] of [
    [[], ['kept'], 'version-mismatch'],
    [[first], ['kept', 'legacy'], 'LEGACY!'],
    [[{ ...first, isLive: false }], ['kept', 'legacy'], 'LEGACY!'],
  ]) {
    expect((await buildFor(app, { releases })).modules).toEqual({ 'host:store.js': { names } });
    await openHost(page, site.origin);
    expect(await outcome(page, 'A')).toBe(result);
  }
});

test('a live release loads in one round trip, though this checkout lacks it or has another', async ({ project, site, page }) => {
  const app = project({
    ...FILES,
    ...packageFiles(
      'A',
      { exports: { './screen': './src/screen.js' } },
      { 'index.js': 'export {};', 'screen.js': taking('legacy') },
    ),
    ...packageWith(taking('kept'), 'Elsewhere'),
  });
  const releases = await publish(app, site);
  app.write({
    'packages/Elsewhere': undefined,
    'other.js': 'export const other = () => 1;',
    'packages/A/src/screen.js': taking('other', '/other.js'),
  });
  await buildFor(app, { releases });

  for (const [name, result] of [
    ['A/screen', 'LEGACY!'],
    ['Elsewhere', 'kept'],
  ]) {
    await openHost(page, site.origin);
    await page.evaluate(() => Package.ready);
    const before = site.asked(/^\/assets\//).length;
    const letThrough = site.hold(/^\/packages\/.*\.js$/);
    const loading = outcome(page, name);
    await expect.poll(() => site.asked(/^\/assets\//).length).toBeGreaterThan(before);
    letThrough();
    expect(await loading).toBe(result);
  }
  // The index of all groups is what a second round trip would ask for.
  const [index] = Object.entries(hostFilesOf(app)).find(([, code]) => code.includes('{"host:'));
  expect(site.asked(`/${index}`)).toEqual([]);
});

test('releases that take nothing new leave the host as it is, byte for byte', async ({ project }) => {
  const app = project({
    ...FILES,
    'package.json': { type: 'module', dependencies: { kit: '1', old: '1' } },
    'node_modules/kit/package.json': { name: 'kit', version: '1.0.0', type: 'module', main: 'index.js', sideEffects: false },
    'node_modules/kit/index.js': `export * from './one.js'; export * from './two.js'; window.barrel = 'BARREL!';`,
    'node_modules/kit/one.js': `window.one = 'ONE!'; export const one = () => 1;`,
    'node_modules/kit/two.js': `window.two = 'TWO!'; export const two = () => 2;`,
    'node_modules/old/package.json': { name: 'old', version: '1.0.0' },
    'node_modules/old/index.js': `exports.default = 1; exports.named = 2;`,
    ...packageWith(
      `import { two } from 'kit'; import old, { named } from 'old'; import { kept } from '/store.js'; export const result = [two, old, named, kept];`,
    ),
  });
  await app.build();
  const plain = hostFilesOf(app);
  const needs = [
    ['kit', ['two']],
    ['old', ['default', 'named']],
    ['host:store.js', ['kept']],
  ];
  const earlier = needs.map((need) => release('A', [need], { isLive: false }));
  await buildFor(app, { releases: [release('A', needs), ...earlier], isHostOnly: true });
  expect(hostFilesOf(app)).toEqual(plain);
});

test('what this checkout cannot give is left out, and the rest is provided', async ({ project }) => {
  const app = project({
    ...FILES,
    'barrel.ts': `export * from './store.js'; export * from './barrel.ts'; export * as all from './store.js'; export type Shape = 1;`,
    'whole.js': 'export const one = 1;',
    'lazy.js': 'export default 1;',
    'data.json': { key: 1 },
    '.env': 'TOKEN=SECRET!',
    ...packageWith('export const state = [];'),
  });
  const outside = path.join(project({ 'secret.json': { token: 1 } }).root, 'secret.json');
  const needs = [
    ['host:barrel.ts', ['Shape', 'all.kept', 'default', 'gone', 'legacy'], ['kept', 'lost']],
    ['host:data.json', ['default']],
    ['host:store.js', ['gone']],
    ['host:whole.js', ['gone', 'one'], true],
    ['host:deleted.js', ['default']],
    ['host:packages/A/src/index.js', ['state']],
    ['host:.env?raw', ['default']],
    ['uninstalled', ['default']],
    [`host:${path.relative(app.root, outside)}`, ['default']],
  ];
  const lazy = ['host:lazy.js', 'host:deleted.js', 'A', 'A/api'];
  expect((await buildFor(app, { releases: [release('Old', needs, { lazy })] })).modules).toEqual({
    'host:barrel.ts': { names: ['all.kept', 'kept', 'legacy'] },
    'host:data.json': { names: ['default'] },
    'host:lazy.js': { names: [], whole: true },
    'host:whole.js': { names: ['one'] },
  });
});

test('with "shared", a host keeps the sub-paths that releases import, also once it has autoShare', async ({
  project,
  site,
  page,
}) => {
  const app = project({
    ...FILES,
    'vite.config.js': configWith({ shared: ['kit'] }),
    ...library('', 'kit', '1.0.0', 'export const main = () => 1;'),
    'node_modules/kit/extra.js': `export const extra = () => 'extra';`,
    ...packageWith(taking('extra', 'kit/extra.js')),
  });
  const [first] = await publish(app, site);
  const releases = [{ ...first, imports: [...first.imports, ['kit/gone.js', []]] }];
  app.write(packageWith('export {};'));
  for (const [options, sources] of [
    [{ shared: ['kit'] }, ['kit', 'kit/extra.js']],
    [{ autoShare: true }, ['kit/extra.js']],
  ]) {
    app.write({ 'vite.config.js': configWith(options) });
    expect(Object.keys((await buildFor(app, { releases })).modules)).toEqual(sources);
    await openHost(page, site.origin);
    expect(await outcome(page, 'A')).toBe('extra');
  }
});

test('a host expects the names that it uses of the live release', async ({ project }) => {
  const app = project({
    ...FILES,
    'main.js': `window.open = () => import('./packages/A/src/index.js').then(({ newer, older }) => newer ?? older); ${HOST}`,
    ...packageWith('export const other = 1;'),
  });
  const releases = [
    release('A', [], { exports: { A: ['newer', 'unused'] } }),
    release('A', [], { isLive: false, exports: { A: ['default', 'older'] } }),
  ];
  expect((await buildFor(app, { releases })).expects).toEqual({ A: ['newer'] });
});

test('packages that do not build stop a host only if they are to be published', async ({ project, site, page }) => {
  const app = project({ ...FILES, ...packageWith(taking('legacy')), ...packageWith(taking('kept'), 'B') });
  const releases = await publish(app, site);
  app.write({
    ...packageWith('export const = ;'),
    ...packageWith(taking('missing'), 'B'),
    ...packageWith(taking('missing'), 'New'),
  });
  await expect(buildFor(app, { releases }, { logLevel: 'silent' })).rejects.toThrow('"A"');

  const warnings = [];
  const build = { rolldownOptions: { onwarn: ({ message }) => warnings.push(message) } };
  const { modules } = await buildFor(app, { releases, isHostOnly: true }, { build });
  expect(modules).toEqual({ 'host:store.js': { names: ['kept', 'legacy'] } });
  expect(warnings.join()).toMatch(/"A"[^]*built without that package/);
  await openHost(page, site.origin);
  expect([await outcome(page, 'A'), await outcome(page, 'B')]).toEqual(['LEGACY!', 'kept']);
});
