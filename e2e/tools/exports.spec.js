import { rmSync } from 'node:fs';
import path from 'node:path';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, HOST, lading, ladingJson, openHost } from './harness.js';

const orders = (mark = 1) =>
  packageFiles(
    'Orders',
    { exports: { './api': './src/api.js', './List': './src/list.js' } },
    {
      'state.js': `import './state.css'; export const state = { count: 0, mark: ${mark} };`,
      'state.css': '#app { color: rgb(1, 1, 1); width: 5px }',
      'api.js': `import { state } from './state.js'; export const add = () => ++state.count;`,
      'list.js': `import { state } from './state.js'; import './list.css';
      export const read = () => [state.count, ${mark}];
      export const more = async () => (await import('./more.js')).count();`,
      'list.css': '#app { color: rgb(2, 2, 2) }',
      'more.js': `import { state } from './state.js'; export const count = () => state.count;`,
    },
  );
const billing = packageFiles(
  'Billing',
  { requires: ['Orders'] },
  { 'index.js': `import { add } from 'Orders/api'; export const count = add();` },
);
const APP = { 'main.js': HOST, ...orders(), ...billing };
const failureOf = (page, name) =>
  page.evaluate(
    (name) =>
      Package.load(name).then(
        () => 'ok',
        (error) => ({ ...error, message: error.message }),
      ),
    name,
  );

async function deploy(app, site, page) {
  await app.build();
  site.mount('/', app.dist);
  await openHost(page, site.origin);
}

test("exports share their package's modules and styles, in a build and under the dev server", async ({ project, site, page }) => {
  const app = project(APP);
  await app.build();
  site.mount('/', app.dist);
  for (const start of [() => site, () => app.dev()]) {
    await openHost(page, (await start()).origin);
    const result = await page.evaluate(async () => {
      const { count } = await Package.load('Billing');
      const list = await Package.load('Orders/List');
      const { color, width } = getComputedStyle(document.querySelector('#app'));
      return [count, list.read(), await list.more(), color, width, Package.list().map(({ name }) => name)];
    });
    expect(result).toEqual([1, [1, 1], 1, 'rgb(2, 2, 2)', '5px', ['Billing', 'Orders']]);
  }
  expect(await ladingJson(app.root, 'check', 'dist/packages/manifest.json')).toMatchObject({ code: 0 });
  expect(await lading(app.root, 'graph', 'dist/packages/manifest.json')).toMatchObject({ code: 0 });
});

test('an export costs one round trip, and brings no other', async ({ project, site, page }) => {
  await deploy(project(APP), site, page);
  const files = /packages\/\w+\//;
  const release = site.hold(files);
  const loading = failureOf(page, 'Billing');
  await expect.poll(() => site.asked(files).length).toBe(5);
  release();
  expect(await loading).toBe('ok');
  expect(site.asked(files)).toHaveLength(5);
  expect(site.asked(/list/)).toEqual([]);
});

test('a prefetched export needs no request, and goes with its package', async ({ project, site, page }) => {
  await deploy(project(APP), site, page);
  await page.evaluate(() => Package.prefetch('Orders/List'));
  const before = site.requests.length;
  expect(await failureOf(page, 'Orders/List')).toBe('ok');
  expect(site.requests).toHaveLength(before);
  await page.evaluate(() => Package.unload('Orders'));
  expect(await page.evaluate(() => [Package.status('Orders/List'), document.styleSheets.length])).toEqual(['idle', 0]);
  expect(await failureOf(page, 'Orders/Lst')).toMatchObject({
    code: 'unknown-package',
    message: expect.stringContaining('Orders/List'),
  });
});

test('two builds of one package are never mixed', async ({ project, site, page }) => {
  const app = project(APP);
  await deploy(app, site, page);
  const mend = site.fail(/list.*js/, { status: 500 });
  expect(await failureOf(page, 'Orders/List')).toMatchObject({ code: 'network', package: 'Orders' });
  mend();

  // Nothing of it has run, so the tab follows a deploy.
  app.write(orders(2));
  await app.build();
  expect(await failureOf(page, 'Orders/api')).toBe('ok');
  app.write(orders(3));
  await app.build();
  expect(await failureOf(page, 'Orders/List')).toMatchObject({ code: 'version-mismatch', package: 'Orders' });
  await page.evaluate(() => Package.unload('Orders'));
  expect(await page.evaluate(async () => (await Package.load('Orders/List')).read())).toEqual([0, 3]);
});

test('a file that is no export is refused, in a build and under the dev server', async ({ project, page }) => {
  const app = project({ ...APP, 'packages/Billing/src/index.js': `export { state } from '../../Orders/src/state.js';` });
  const advice = /"\.\/src\/state\.js" to "lading\.exports"/;
  await expect(app.build({ logLevel: 'silent' })).rejects.toThrow(advice);
  await openHost(page, (await app.dev({ logLevel: 'silent' })).origin);
  expect(await failureOf(page, 'Billing')).not.toBe('ok');
  await expect(page.locator('vite-error-overlay')).toContainText(advice);
});

test('the build refuses a missing name, a bad key, and exports that import each other', async ({ project }) => {
  const app = project({ ...APP, 'packages/Billing/src/index.js': `export { ad } from 'Orders/api';` });
  const refusal = async () => (await lading(app.root, 'build')).stderr;
  expect(await refusal()).toMatch(/"ad", which "Orders\/api" does not export/);

  app.write(packageFiles('Billing', { exports: { api: './src/index.js' } }, {}));
  expect(await refusal()).toMatch(/package\.json:\d+\): "api" cannot be the key of an export/);

  app.write({
    'vite.config.js': configWith({ autoShare: true }),
    // With no page, there is no host for these files to stay in.
    'index.html': undefined,
    ...packageFiles(
      'Billing',
      { exports: { './x': './src/x.js' } },
      { 'index.js': undefined, 'x.js': `import '../../Orders/src/api.js'; console.log(1);` },
    ),
    'packages/Orders/src/api.js': `import '../../Billing/src/x.js'; console.log(2);`,
  });
  expect(await refusal()).toContain('Billing/x → Orders/api → Billing/x');
});

test("lading check finds an export's missing file", async ({ project }) => {
  const app = project(APP);
  await app.build();
  const { js } = JSON.parse(app.read('dist/packages/manifest.json')).packages.Orders.exports['./api'];
  rmSync(path.join(app.dist, 'packages', js.at(-1).url));
  const { code, stdout, stderr } = await lading(app.root, 'check', 'dist/packages/manifest.json');
  expect([code, stdout + stderr]).toEqual([1, expect.stringContaining(js.at(-1).url)]);
});
