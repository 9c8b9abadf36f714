// One site, with pages from two builds of its host.
import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, contentsOf, HOST, ladingJson, openHost } from '../tools/harness.js';

const taking = (name, release) => ({
  'index.js': `import { ${name} } from '/store.js'; export const result = '${release} ' + ${name}();`,
});
const FILES = {
  'store.js': `export const first = () => 'first'; export const second = () => 'second';`,
  'main.js': `import { createLoader } from 'lading'; window.createLoader = createLoader; ${HOST}`,
  ...packageFiles('A', {}, taking('first', 'A1')),
};
const NEXT = { ...packageFiles('A', {}, taking('second', 'A2')), ...packageFiles('B', {}, taking('second', 'B1')) };

const outcome = (page, name) =>
  page.evaluate(
    (name) =>
      Package.load(name).then(
        ({ result }) => result,
        ({ code }) => code,
      ),
    name,
  );

async function buildHost(app) {
  await app.build();
  const [{ id }, { packages }] = ['host', 'manifest'].map((name) => JSON.parse(app.read(`dist/packages/${name}.json`)));
  return { id, packages, html: app.read('dist/index.html') };
}

/** Builds both hosts into one folder, whose manifest is left to the test. */
async function twoHosts(project, site, options) {
  const app = project({ 'vite.config.js': configWith({ autoShare: true, ...options }), ...FILES });
  const folder = path.join(app.root, 'site');
  const old = await buildHost(app);
  cpSync(app.dist, folder, { recursive: true });
  app.write(NEXT);
  const live = await buildHost(app);
  cpSync(app.dist, folder, { recursive: true });
  site.mount('/', folder);
  site.put({ '/old.html': old.html });
  const choosing = (entry, choices) => ({ ...entry, meta: { 'lading:hosts': choices } });
  const manifest = {
    packages: {
      A: choosing(live.packages.A, [{ hosts: [old.id], entry: old.packages.A }]),
      B: choosing({ enabled: false }, [{ hosts: [old.id], entry: null }, { entry: live.packages.B }]),
    },
  };
  app.write({ 'site/packages/manifest.json': manifest });
  return { app, old, live, manifest };
}

test('each page gets the entries for its host, with every loader and from every kind of manifest', async ({
  project,
  site,
  page,
}) => {
  const { manifest } = await twoHosts(project, site);
  await openHost(page, site.origin);
  expect([await outcome(page, 'A'), await outcome(page, 'B')]).toEqual(['A2 second', 'B1 second']);

  await openHost(page, `${site.origin}/old.html`);
  expect([await outcome(page, 'A'), await outcome(page, 'B')]).toEqual(['A1 first', 'unknown-package']);
  expect(await page.evaluate(() => Package.list().map(({ name, meta }) => [name, meta]))).toEqual([['A', {}]]);
  for (const source of ['/packages/manifest.json', { ...manifest, base: '/packages/' }])
    expect(await page.evaluate(async (manifest) => (await createLoader({ manifest }).load('A')).result, source)).toBe('A1 first');
});

test('an open tab that reads the manifest again stays with what fits it', async ({ project, site, page }) => {
  const { old, manifest } = await twoHosts(project, site);
  site.put({ '/packages/manifest.json': { packages: old.packages } });
  await openHost(page, `${site.origin}/old.html`);
  expect(await outcome(page, 'A')).toBe('A1 first');

  site.put({ '/packages/manifest.json': manifest });
  expect(await page.evaluate(() => Package.refresh())).toEqual([]);
  expect(site.asked('/packages/manifest.json').length).toBeGreaterThan(1);
  await page.evaluate(() => Package.unload('A'));
  expect(await outcome(page, 'A')).toBe('A1 first');
});

test("a page's copy of the manifest is read for its host too", async ({ project, site, page }) => {
  const { old, manifest } = await twoHosts(project, site, { inline: 'manifest' });
  site.put({ '/old.html': old.html.replace(/(data-lading-manifest[^>]*>)[^<]*/, `$1${JSON.stringify(manifest)}`) });
  site.hold('/packages/manifest.json');
  await openHost(page, `${site.origin}/old.html`);
  expect(await outcome(page, 'A')).toBe('A1 first');
});

test('the tools take the live view, and check finds the missing file of an earlier host', async ({ project, site, page }) => {
  const { app, old } = await twoHosts(project, site);
  expect(await ladingJson(app.root, 'check', 'site')).toMatchObject({ code: 0, packages: 2, files: 3, problems: [] });
  expect((await ladingJson(app.root, 'graph', 'site')).packages.map(({ name }) => name)).toEqual(['A', 'B']);

  const deployed = `${site.origin}/packages/manifest.json`;
  app.write({ packages: undefined, 'vite.config.js': configWith({ autoShare: true, deployed }) });
  await openHost(page, (await app.dev()).origin);
  expect(await outcome(page, 'B')).toBe('B1 second');

  app.write({ [`site/packages/${old.packages.A.js[0].url}`]: undefined });
  expect(await ladingJson(app.root, 'check', 'site')).toMatchObject({
    code: 1,
    problems: [{ code: 'not-found', package: 'A', path: 'packages.A.meta.lading:hosts.0.entry.js' }],
  });
});

test("a host's id follows its interface and its code, and the names of its files follow the id", async ({ project }) => {
  const app = project({
    'vite.config.js': configWith({ shared: ['rxjs'], autoShare: true }),
    ...FILES,
    ...packageFiles('C', {}, { 'index.js': 'export const other = 1;' }),
    'main.js': `window.open = () => import('./packages/C/src/index.js').then(({ opened }) => opened); ${HOST}`,
  });
  const entryOf = ({ html }) => /src="\/(assets\/[^"]+)"/.exec(html)[1];
  const first = await buildHost(app);
  expect(first.id).toMatch(/^[\da-f]{16}$/);
  expect(readFileSync(path.join(app.dist, entryOf(first)), 'utf8')).toContain(first.id);

  // No module of the host changes, but it now expects a name.
  app.write(packageFiles('C', {}, { 'index.js': 'export const opened = 1;' }));
  const second = await buildHost(app);
  expect(second.id).not.toBe(first.id);
  expect(entryOf(second)).not.toBe(entryOf(first));

  app.write(packageFiles('A', {}, taking('first', 'A3')));
  expect((await buildHost(app)).id).toBe(second.id);

  // A package that is built alone names the host's chunks, so other code makes another host.
  app.write({ 'store.js': `export const first = () => 'edited';` });
  expect((await buildHost(app)).id).not.toBe(second.id);
  expect(Object.values(contentsOf(app.dist)).join()).not.toContain('lading-host-id');
});
