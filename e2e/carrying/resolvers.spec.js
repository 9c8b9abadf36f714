// However plugins, aliases and libraries resolve an import, it must lead to the module that it leads to in one build.
import { expect, test } from '../support/test.js';
import { configWith, HOST, openHost } from '../tools/harness.js';
import { kit } from './kit.js';
import { applicationFiles, libraryFiles, screenOf, visit, withSite } from './site.js';

const FROM_ROOT = `import.meta.dirname + '/' + source`;
const isBare = `/^[a-z][\\w/.]*$/.test(source)`;

/** Each lets a file be imported by its path from the root, as `baseUrl` does. */
const RESOLVERS = {
  'tries a path, and keeps only the id that it gets': `{ name: 'paths', enforce: 'pre',
    async resolveId(source, importer) { if (${isBare}) return (await this.resolve(${FROM_ROOT}, importer))?.id; } }`,
  'asks to be first': `{ name: 'paths', enforce: 'pre',
    resolveId: { order: 'pre', handler: (source) => (${isBare} && fs.existsSync(${FROM_ROOT}) ? ${FROM_ROOT} : null) } }`,
};

const withPlugin = (plugin) => ({
  'vite.config.js': `import fs from 'node:fs'; ${configWith({ packages: 'features/*', autoShare: true }, {}, plugin)}`,
});

for (const [behaviour, plugin] of Object.entries(RESOLVERS)) {
  test(`a package shares the host's state under a plugin that ${behaviour}`, async ({ project, site, page }) => {
    const app = withSite(
      project({
        ...applicationFiles(),
        ...kit(),
        ...withPlugin(plugin),
        'main.js': `import { seen } from 'state.js'; import { screens } from 'routes.js'; seen.push('host'); window.screens = screens;`,
        'routes.js': `import { Button } from 'kit'; export const screens = { Button, orders: () => import('features/orders/screen.js') };`,
        'state.js': 'export const seen = [];',
        ...screenOf('orders', `import { seen } from 'state.js'; export const run = () => seen;`),
      }),
    );
    await app.ship();
    expect(await visit(page, site, app.folder, ['orders'])).toEqual([['host']]);

    app.write({
      'report.js': `import { Camera } from 'kit'; import { seen } from 'state.js'; export const report = () => [...seen, Camera.path[0]];`,
      ...screenOf('orders', `export { report as run } from 'report.js';`),
    });
    await app.ship('orders');
    expect(await visit(page, site, app.folder, ['orders'])).toEqual([['host', 'M']]);
  });
}

test("a plugin that looks a file of the host up while it compiles a package's file can read it", async ({
  project,
  site,
  page,
}) => {
  const plugin = `{ name: 'include', async transform(code, id) {
    const [call, source] = /INCLUDE\\('(.*?)'\\)/.exec(code) ?? [];
    if (call) return code.replace(call, JSON.stringify(fs.readFileSync((await this.resolve(source, id)).id, 'utf8')));
  } }`;
  const app = withSite(
    project({
      ...applicationFiles(),
      ...withPlugin(plugin),
      'terms.txt': 'Net 30',
      ...screenOf('orders', `export const run = () => INCLUDE('../../terms.txt');`),
    }),
  );
  await app.ship();
  expect(await visit(page, site, app.folder, ['orders'])).toEqual(['Net 30']);
});

test('a plugin that sets its filter once it has seen the config keeps that filter', async ({ project, site, page }) => {
  const plugin = `((transform) => ({ name: 'late', transform, configResolved: () => void (transform.filter = { id: /[.]word$/ }) }))(
    { handler: (code) => 'export default ' + JSON.stringify(code) })`;
  const screen = screenOf('orders', `import word from './net.word'; export const run = () => word;`);
  const app = withSite(project({ ...applicationFiles(), ...withPlugin(plugin), ...screen, 'features/orders/net.word': 'Net' }));
  await app.ship();
  expect(await visit(page, site, app.folder, ['orders'])).toEqual(['Net']);
});

test("a CommonJS library behind an alias is the host's", async ({ project, site, page }) => {
  const alias = `resolve: { alias: { tally: import.meta.dirname + '/node_modules/tally' } }, plugins:`;
  const app = withSite(
    project({
      ...applicationFiles(`import { seen } from 'tally'; seen.push('host');`),
      'vite.config.js': configWith({ packages: 'features/*', autoShare: true }).replace('plugins:', alias),
      'node_modules/tally/package.json': { name: 'tally', version: '1.0.0' },
      'node_modules/tally/index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.seen = [];`,
      ...screenOf('orders', `import { seen } from 'tally'; export const run = () => seen;`),
    }),
  );
  await app.ship();
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['host']]);
});

/** A library with one file for `import` and another for `require`, and a screen with CommonJS code that needs it. */
const DUAL = {
  'package.json': { type: 'module', dependencies: { join: '1' } },
  'node_modules/join/package.json': { name: 'join', version: '1.0.0', exports: { import: './join.mjs', default: './join.js' } },
  'node_modules/join/join.mjs': `export const join = () => 'imported'; export default join;`,
  'node_modules/join/join.js': `module.exports = () => 'required'; module.exports.join = module.exports;`,
  'features/orders/old.cjs': `const join = require('join'); exports.joined = () => join.join();`,
  ...screenOf(
    'orders',
    `import { join } from 'join'; import { joined } from './old.cjs'; export const run = () => [join(), joined()];`,
  ),
};

test('a library gives import and require the files that it gives them in one build', async ({ project, site, page }) => {
  const app = withSite(project({ ...applicationFiles(`import { join } from 'join'; window.join = join;`), ...DUAL }));
  await app.ship();
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['imported', 'required']]);
});

test('so it does for a package that ships alone', async ({ project, site, page }) => {
  const files = applicationFiles(`import { join } from 'join'; window.join = join;`);
  const app = withSite(project({ ...files, ...DUAL, ...screenOf('orders', 'export const run = () => {};') }));
  await app.ship();
  app.write(DUAL);
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['imported', 'required']]);
});

test('without autoShare, a require of such a shared library gets the exports of its one instance', async ({
  project,
  site,
  page,
}) => {
  const app = project({
    ...DUAL,
    'vite.config.js': configWith({ packages: 'features/*', shared: ['join'] }),
    'main.js': HOST,
    'features/orders/package.json': { name: 'orders', type: 'module', lading: { entry: './screen.js' } },
  });
  await app.build();
  site.mount('/', app.dist);
  await openHost(page, site.origin);
  expect(await page.evaluate(async () => (await Package.load('orders')).run())).toEqual(['imported', 'imported']);
});

test("a library's bundled copy of another is not taken for that other one", async ({ project, site, page }) => {
  const app = withSite(
    project({
      ...applicationFiles(`import { seen } from 'suite'; seen.push('host');`),
      // A bundler that keeps modules apart leaves such folders, with no package.json.
      ...libraryFiles('suite', '1.0.0', {
        'index.js': `export { seen } from './dist/node_modules/tally/index.js';`,
        'dist/node_modules/tally/index.js': `export const seen = ['bundled'];`,
      }),
      ...libraryFiles('tally', '2.0.0', { 'index.js': 'export const seen = [];' }),
    }),
  );
  await app.ship();
  app.write(
    screenOf(
      'orders',
      `import * as suite from 'suite'; import { seen } from 'tally'; export const run = () => [suite.seen, seen];`,
    ),
  );
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([[['bundled', 'host'], []]]);
});
