import { readFileSync } from 'node:fs';
import path from 'node:path';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, contentsOf, HOST, lading, ladingJson, library, openHost } from './harness.js';

const AUTO = { 'vite.config.js': configWith({ autoShare: true }) };
const STORE = 'export let n = 0; export const add = () => ++n; export const unused = "UNUSED";';
const outcome = (page, name) =>
  page.evaluate(
    (name) =>
      Package.load(name).then(
        ({ result }) => result,
        ({ code, message }) => ({ code, message }),
      ),
    name,
  );

/** Runs a check on the built application, then under the dev server. */
async function bothWays(app, site, page, check) {
  await app.build();
  site.mount('/', app.dist);
  for (const start of [() => site, () => app.dev()]) {
    await openHost(page, (await start()).origin);
    await check();
  }
}

const warningsOf = async (app) => {
  const warnings = [];
  await app.build({ build: { rolldownOptions: { onwarn: ({ message }) => warnings.push(message) } } });
  return warnings.join('\n');
};

test.describe('autoShare', () => {
  test("gives a package the host's module however it is spelt, with live bindings", async ({ project, site, page }) => {
    const app = project({
      'package.json': { type: 'module', imports: { '#store': './src/store.js' } },
      'vite.config.js': `import { lading } from 'lading/vite';
        export default { resolve: { alias: { '@': import.meta.dirname + '/src' } }, plugins: [lading({ autoShare: true })] };`,
      'src/store.js': STORE,
      'src/late.js': `export { n } from './store.js';`,
      'main.js': `import { add } from './src/store.js'; add(); ${HOST}`,
      ...packageFiles(
        'A',
        {},
        {
          'index.js': `import { n as alias, add } from '@/store';
          import { n as relative } from '../../../src/store.js';
          import { n as hash } from '#store';
          import * as all from '/src/store.js';
          const globbed = Object.values(import.meta.glob('@/sto*.js', { eager: true }))[0];
          const late = await import('@/late.js');
          add();
          export const result = [alias, relative, hash, all.n, globbed.n, late.n];`,
        },
      ),
    });
    await bothWays(app, site, page, async () => expect(await outcome(page, 'A')).toEqual([2, 2, 2, 2, 2, 2]));
  });

  test("shares libraries, but for a package's own", async ({ project, site, page }) => {
    const counter = 'let n = 0; export const next = () => ++n;';
    const using = (name, lading, dependencies) => ({
      ...packageFiles(
        name,
        {},
        {
          'index.js': `import { next } from 'both'; import { next as only } from 'only'; export const result = [next(), only()];`,
        },
      ),
      [`packages/${name}/package.json`]: { name, lading, dependencies },
    });
    const app = project({
      ...AUTO,
      'package.json': { type: 'module', dependencies: { both: '1' } },
      ...library('', 'both', '1.0.0', counter),
      ...library('', 'only', '1.0.0', counter),
      'main.js': `import { next } from 'both'; next(); ${HOST}`,
      ...using('Plain'),
      ...using('Listing', {}, { both: '1', only: '1' }),
      ...using('Refusing', { shared: { both: false } }),
    });
    await app.build();
    site.mount('/', app.dist);
    await openHost(page, site.origin);
    expect(await outcome(page, 'Plain')).toEqual([2, 1]);
    expect(await outcome(page, 'Listing')).toEqual([3, 1]);
    expect(await outcome(page, 'Refusing')).toEqual([1, 2]);
  });

  test('provides only the names that are used, and none before it is needed', async ({ project, site, page }) => {
    const app = project({
      'vite.config.js': configWith({ autoShare: true, shared: ['listed'] }),
      ...library('', 'kit', '2.1.0', `import * as z from './z.js'; export { z };`),
      'node_modules/kit/z.js': ['one', 'two', 'three']
        .map((name) => `export const ${name} = () => '${name.toUpperCase()}!';`)
        .join(''),
      ...library('', 'listed', '1.0.0', `export const all = 'LISTED!';`),
      'store.js': STORE,
      'main.js': HOST,
      ...packageFiles(
        'A',
        {},
        { 'index.js': `import { z } from 'kit'; import { add } from '/store.js'; export const result = [z.one(), add()];` },
      ),
      ...packageFiles('B', {}, { 'index.js': `import { z } from 'kit'; export const result = z.two();` }),
    });
    await app.build();
    site.mount('/', app.dist);
    const fetched = () =>
      site
        .asked(/\.js$/)
        .map((file) => readFileSync(path.join(app.dist, file), 'utf8'))
        .join();
    await openHost(page, site.origin);
    expect(fetched()).not.toMatch(/ONE!|LISTED!/);
    expect(await outcome(page, 'A')).toEqual(['ONE!', 1]);
    expect(await outcome(page, 'B')).toBe('TWO!');
    expect(Object.values(contentsOf(app.dist)).join()).not.toMatch(/THREE!|UNUSED/);
    expect(JSON.parse(app.read('dist/packages/host.json')).modules).toEqual({
      'host:store.js': { names: ['add'] },
      kit: { names: ['z.one', 'z.two'], version: '2.1.0' },
      listed: { names: [], whole: true, version: '1.0.0' },
    });

    // A package from elsewhere finds the listed library whole.
    const elsewhere = project({
      'vite.config.js': configWith({ shared: ['listed'] }),
      ...packageFiles('Far', {}, { 'index.js': `export { all as result } from 'listed';` }),
    });
    expect(await lading(elsewhere.root, 'build')).toMatchObject({ code: 0 });
    site.mount('/far/', elsewhere.dist);
    await page.evaluate(() => Package.add('/far/packages/manifest.json'));
    expect(await outcome(page, 'Far')).toBe('LISTED!');
  });

  test("runs a package that is built alone, whatever it takes from the host's files", async ({ project, site, page }) => {
    const source = (line) => ({ 'packages/A/src/index.js': `import './first.js'; ${line}` });
    const app = project({
      ...AUTO,
      'store.js': STORE,
      'other.js': 'export default 1;',
      'main.js': HOST,
      ...packageFiles('A', {}, { 'first.js': 'window.hasRun = true;' }),
      ...source('export const result = 0;'),
      ...packageFiles('B', {}, { 'index.js': `export { add } from '/store.js';` }),
    });
    await app.build();
    site.mount('/', app.dist);
    async function ship(line) {
      app.write(source(line));
      const { warnings } = await ladingJson(app.root, 'build', 'A');
      await openHost(page, site.origin);
      return { warnings, result: await outcome(page, 'A'), hasRun: await page.evaluate(() => !!window.hasRun) };
    }
    expect(await ship(`import { add } from '/store.js'; export const result = add();`)).toEqual({
      warnings: [],
      result: 1,
      hasRun: true,
    });
    for (const [line, result] of [
      [`import { unused } from '/store.js'; export const result = typeof unused;`, 'string'],
      [`import * as store from '/store.js'; export const result = store.n;`, 0],
      [`import * as store from '/store.js'; export const result = Object.keys(store).includes('unused');`, true],
      [`export { default as result } from '/other.js';`, 1],
    ])
      expect(await ship(line)).toEqual({ warnings: [], result, hasRun: true });
  });

  test("sends the host's import() through the loader, with no mask and no configure", async ({ project, site, page }) => {
    const app = project({
      ...AUTO,
      'store.js': STORE,
      'main.js': `import { Package } from 'lading';
        import { add } from './store.js';
        new MutationObserver(() => (window.wasMasked ||= !!document.querySelector('[inert],[aria-busy]'))).observe(document, { subtree: true, attributes: true });
        const name = 'page';
        add();
        window.modules = await Promise.all([
          import('./packages/A/src/page.js'), import('A/page'), import(\`./packages/A/src/\${name}.js\`), Package.load('A/page'),
        ]);
        Object.assign(window, { Package, app: true });`,
      ...packageFiles(
        'A',
        { exports: { './page': './src/page.js' } },
        { 'page.js': `import { n } from '/store.js'; export default n;` },
      ),
    });
    await bothWays(app, site, page, async () => {
      expect(await page.evaluate(() => [new Set(modules).size, modules[0].default, Package.status('A')])).toEqual([
        1,
        1,
        'loaded',
      ]);
    });
  });

  test('reloads the page for an edit that no framework takes, since a router holds the old module', async ({ project, page }) => {
    const app = project({
      ...AUTO,
      'main.js': `document.querySelector('#app').append((await import('./packages/A/src/index.js')).text);`,
      ...packageFiles('A', {}, { 'index.js': `export const text = 'before';` }),
    });
    await page.goto((await app.dev()).origin);
    await expect(page.locator('#app')).toHaveText('before');
    app.write({ 'packages/A/src/index.js': `export const text = 'after';` });
    await expect(page.locator('#app')).toHaveText('after');
  });
});

test.describe('without autoShare', () => {
  const copying = (options, source) => ({
    'vite.config.js': configWith(options, { resolve: { alias: { '@': '/src' } } }),
    'src/store.js': STORE,
    'main.js': `import { add } from './src/store.js'; add(); ${HOST}`,
    ...packageFiles('A', {}, { 'index.js': `export { n as result } from '${source}';` }),
  });

  test("a copy of the host's file is named in a warning, whose advice works", async ({ project, site, page }) => {
    const app = project(copying({}, '@/store'));
    expect(await warningsOf(app)).toMatch(/src\/store\.js is bundled into the host, and again into A.*autoShare: true/);
    site.mount('/', app.dist);
    await openHost(page, site.origin);
    expect(await outcome(page, 'A')).toBe(0);

    app.write(copying({ autoShare: true }, '@/store'));
    expect(await warningsOf(app)).toBe('');
    await openHost(page, site.origin);
    expect(await outcome(page, 'A')).toBe(1);
  });

  for (const source of ['@/store.js', '../../../src/store']) {
    test(`a file that "shared" lists is shared as ${source} too`, async ({ project, site, page }) => {
      const app = project(copying({ shared: ['@/store'] }, source));
      await bothWays(app, site, page, async () => expect(await outcome(page, 'A')).toBe(1));
    });
  }

  test('a sub-path of a shared library runs with the package that imports it', async ({ project, site, page }) => {
    const app = project({
      'vite.config.js': configWith({ shared: ['dates'] }),
      ...library('', 'dates', '1.0.0', `export const settings = { locale: 'en' };`),
      'node_modules/dates/de.js': `import { settings } from './index.js'; settings.locale = 'de';`,
      'main.js': `import { settings } from 'dates'; window.settings = settings; ${HOST}; window.first = settings.locale; await Package.load('A');`,
      ...packageFiles(
        'A',
        {},
        { 'index.js': `import 'dates/de.js'; import { settings } from 'dates'; export const result = settings.locale;` },
      ),
    });
    await bothWays(app, site, page, async () => {
      expect([await page.evaluate(() => window.first), await outcome(page, 'A')]).toEqual(['en', 'de']);
    });
  });

  test('a sibling in "dependencies" is required', async ({ project, site, page }) => {
    const app = project({
      'main.js': HOST,
      ...packageFiles('Model', { version: '1.2.0' }, { 'index.js': 'export const result = 7;' }),
      ...packageFiles('A', {}, { 'index.js': `export { result } from 'Model';` }),
      'packages/A/package.json': { name: 'A', dependencies: { Model: 'workspace:^' } },
    });
    await bothWays(app, site, page, async () => {
      expect([await outcome(page, 'A'), await page.evaluate(() => Package.status('Model'))]).toEqual([7, 'loaded']);
    });
    expect(JSON.parse(app.read('dist/packages/manifest.json')).packages.A.requires).toEqual({ Model: '^1.2.0' });
  });
});
