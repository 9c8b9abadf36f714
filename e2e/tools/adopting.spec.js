// An application that imports its features in every way, and has not been edited for Lading.
import { expect, test } from '../support/test.js';
import { configWith, ladingJson, lading } from './harness.js';

const OPTIONS = { packages: 'features/*', autoShare: true };
const DESCRIPTORS = Object.fromEntries(
  ['orders', 'billing'].map((name) => [`features/${name}/package.json`, { name, lading: { exports: {} } }]),
);
const SOURCES = {
  'main.js': `import { store } from './features/orders/store.js';
    Object.assign(window, { store, route: () => import('./route.js'), passing: () => import('./passing.js') });`,
  'route.js': `import screen, { count, add } from './features/orders/screen.js';
    import * as billing from './features/billing/card.js';
    import './route.css';
    export { screen };
    export const show = () => [screen(), count, add(), count, billing.card];`,
  'route.css': '#app { width: 7px }',
  'passing.js': `export * from './features/billing/card.js'; export { default } from './features/orders/screen.js';`,
  'features/orders/store.js': `import { START } from './start.js'; import './store.css'; export const store = { n: START };`,
  'features/orders/store.css': '#app { height: 3px }',
  'features/orders/start.js': 'export const START = 5;',
  'features/orders/screen.js': `import { store } from './store.js';
    export let count = 0;
    export const add = () => void count++;
    export default () => 'orders ' + store.n;`,
  'features/billing/card.js': `export const card = 'card';`,
};

async function open(project, site, page, mode = 'build') {
  const app = project({ 'vite.config.js': configWith(OPTIONS), ...SOURCES, ...DESCRIPTORS });
  if (mode === 'build') await app.build();
  site.mount('/', app.dist);
  await page.goto(mode === 'build' ? site.origin : (await app.dev()).origin);
  await page.waitForFunction(() => window.store);
  return app;
}

for (const mode of ['build', 'dev server']) {
  test(`static imports need no edit and no exports, in the ${mode}`, async ({ project, site, page }) => {
    await open(project, site, page, mode);
    await expect(page.locator('#app')).toHaveCSS('height', '3px');
    const seen = await page.evaluate(async () => {
      store.n++;
      const [{ show, screen }, passed] = await Promise.all([route(), passing()]);
      return [...show(), passed.card, passed.default === screen];
    });
    expect(seen).toEqual(['orders 6', 0, undefined, 1, 'card', 'card', true]);
  });
}

test("a lazy route's packages travel with it, and the first page's files stay in the host", async ({ project, site, page }) => {
  await open(project, site, page);
  await expect.poll(() => site.asked(/^\/packages\//)).toEqual(['/packages/manifest.json']);
  const files = /^\/(assets|packages)\//;
  const before = site.asked(files).length;
  const answer = site.hold(files);
  const shown = page.evaluate(() => route().then(({ show }) => show()[0]));
  const stems = () =>
    site
      .asked(files)
      .slice(before)
      .map((file) => file.replace(/-[\w-]{8}\./, '.'))
      .sort();
  const expected = [
    '/assets/host.js',
    '/assets/route.css',
    '/assets/route.js',
    '/packages/billing/card.js',
    '/packages/orders/screen.js',
  ];
  await expect.poll(stems).toEqual(expected);
  answer();
  expect(await shown).toBe('orders 5');
  expect(stems()).toEqual(expected);
});

test('a lazy route whose package fails rejects, and can be tried again', async ({ project, site, page }) => {
  await open(project, site, page);
  const mend = site.fail(/billing/, { status: 403 });
  const show = () =>
    page.evaluate(() =>
      route().then(
        ({ show }) => show()[0],
        (error) => error.cause.code,
      ),
    );
  expect(await show()).toBe('forbidden');
  mend();
  expect(await show()).toBe('orders 5');
});

test('a route that is put into the chunk of the first page is refused, with the way out', async ({ project }) => {
  const output = "{ manualChunks: (id) => (/route.js|store.js/.test(id) ? 'all' : undefined) }";
  const config = configWith(OPTIONS).replace('plugins:', `build: { rolldownOptions: { output: ${output} } }, plugins:`);
  const app = project({ 'vite.config.js': config, ...SOURCES, ...DESCRIPTORS });
  await expect(app.build({ logLevel: 'silent' })).rejects.toThrow(/route\.js imports a package statically.*manualChunks/);
});

test('adopt says what stays in the host and why, and --verify weighs both builds', async ({ project }) => {
  const app = project({ 'vite.config.js': 'export default {};', ...SOURCES, 'features/unused/x.js': '' });
  const report = await ladingJson(app.root, 'adopt', 'features\\*', '--verify');
  expect(report).toMatchObject({
    code: 0,
    unused: ['features/unused'],
    plugin: "lading({ packages: 'features/*', autoShare: true })",
    packages: [
      { name: 'billing', exports: ['./card.js'], held: { files: 0 } },
      { name: 'orders', exports: ['./screen.js'], held: { files: 3, of: { files: 4 }, by: [{ importer: 'main.js' }] } },
    ],
  });
  expect(report.verified.map(({ name, before, after }) => [name, before.requests, after.requests])).toEqual([
    ['index.html', 2, 3],
    ['passing.js', 4, 7],
    ['route.js', 5, 8],
  ]);
  const { stdout } = await lading(app.root, 'adopt', 'features/orders');
  expect(stdout).toContain('main.js imports features/orders/store.js, and is part of the first page (3 files).');
});

test('a descriptor that the bundler cannot read is named', async ({ project }) => {
  const commented = { 'features/orders/package.json': '{ "name": "orders", /* ours */ "lading": { "exports": {} } }' };
  const app = project({ 'vite.config.js': configWith(OPTIONS), ...SOURCES, ...DESCRIPTORS, ...commented });
  await expect(app.build({ logLevel: 'silent' })).rejects.toThrow(/Package "orders".*plain JSON/);
});
