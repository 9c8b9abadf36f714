import { chromium, test as plain } from '@playwright/test';
import { findChromium, QUIET_CHROMIUM } from '../../scripts/browser.js';
import { createProject } from '../support/project.js';
import { startServer } from '../support/server.js';
import { configWith } from '../tools/harness.js';
import { INDEX_PAGE } from './harness/releases.js';
import { expect, onEveryEngine } from './harness/suite.js';

const feature = (name, lading = {}) => ({
  [`features/${name}/package.json`]: { name, lading: { exports: { './screen.js': './screen.js' }, ...lading } },
  [`features/${name}/screen.js`]: `import { late } from '../../late.js';
    if (window.isBroken) throw new RangeError('boom');
    export const text = '${name} ' + late(), more = () => import('./more.js');`,
  [`features/${name}/more.js`]: `export const text = 'more ${name}';`,
});

/** An application that knows nothing of Lading, but for one lazy module that imports `Package`. */
async function buildApplication(options) {
  const app = createProject({
    'vite.config.js': configWith({ packages: 'features/*', autoShare: true, ...options }),
    'main.js': `window.screens = {
      orders: () => import('./features/orders/screen.js'),
      billing: () => import('./features/billing/screen.js'),
      loader: () => import('./loader.js'),
    };`,
    'loader.js': `export { Package } from 'lading';`,
    'late.js': 'export const late = () => document.title;',
    ...feature('orders', { routes: { '/orders': './screen.js' } }),
    ...feature('billing', { uses: ['orders'] }),
  });
  await app.build();
  return { ...app, script: /<script.*<\/script>/.exec(app.read('dist/index.html'))[0] };
}

const SCREEN = /\/orders\/screen.*js$/;
const LATE = /assets\/host-.*js/;

/** How an import went, and what Vite's event told of it. */
const attempt = (tab, isTakenOver) =>
  tab.run(async (isTakenOver) => {
    const told = [];
    const listen = (event) => told.push(event.payload) && isTakenOver && event.preventDefault();
    addEventListener('vite:preloadError', listen);
    const result = await screens.orders().then(
      (screen) => ({ text: screen?.text }),
      (error) => ({ name: error.name, message: error.message, cause: error.cause?.code, isPayload: told[0] === error }),
    );
    removeEventListener('vite:preloadError', listen);
    return { ...result, events: told.length };
  }, isTakenOver);

onEveryEngine((test) => {
  let app;
  test.beforeAll(async () => (app = await buildApplication()));
  test.afterAll(() => app.remove());
  test.beforeEach(async ({ site, tab }) => {
    site.mount('/', app.dist);
    await tab.open({ head: app.script });
  });

  test("an import that cannot be mended fails as Vite's does, and can be tried again", async ({ site, tab }) => {
    const mend = site.fail(SCREEN, { status: 404 });
    expect(await attempt(tab)).toEqual({
      name: 'TypeError',
      message: expect.stringMatching(/^Failed to fetch dynamically imported module: http.*screen.*"orders"/),
      cause: 'not-found',
      isPayload: true,
      events: 1,
    });
    expect(await attempt(tab, true)).toEqual({ events: 1 });
    mend();
    expect(await attempt(tab)).toEqual({ text: 'orders Host', events: 0 });
  });

  test("a package's own import fails in the same way", async ({ site, tab }) => {
    site.fail(/more/, { status: 404 });
    const message = await tab.run(async () => (await screens.orders()).more().catch((error) => error.message));
    expect(message).toMatch(/^Failed to fetch dynamically imported module: http.*more/);
  });

  test('code that throws is not taken for a file that is gone', async ({ tab }) => {
    await tab.run(() => (window.isBroken = true));
    expect(await attempt(tab)).toMatchObject({ name: 'PackageError', message: expect.stringContaining('boom') });
  });

  test('the features are fetched only for a key that the kernel does not know', async ({ site, tab }) => {
    const hasZod = () => site.asked(/^\/assets\/.*js$/).some((file) => app.read(`dist${file}`).includes('ZodError'));
    await attempt(tab);
    expect(hasZod()).toBe(false);
    expect(await tab.run(async () => (await screens.billing()).text)).toBe('billing Host');
    expect(hasZod()).toBe(true);
  });

  test('Package sees what import() has loaded', async ({ site, tab }) => {
    const seen = await tab.run(async () => {
      const screen = await screens.orders();
      const { Package } = await screens.loader();
      return [Package.status('orders'), Package.status('billing'), (await Package.load('orders/screen.js')) === screen];
    });
    expect(seen).toEqual(['loaded', 'idle', true]);
    expect(site.asked(SCREEN)).toHaveLength(1);
  });
});

plain.describe('a Chromium that remembers failed modules', () => {
  for (const inline of [false, true]) {
    plain(`recovers from a chunk of the host that fails${inline ? ', on a deep link with inline' : ''}`, async () => {
      const [app, site] = [await buildApplication({ inline }), await startServer()];
      const args = [...QUIET_CHROMIUM, '--disable-features=ModuleMapDoNotCacheFailedFetch'];
      const browser = await chromium.launch({ executablePath: await findChromium(), args });
      try {
        site.mount('/', app.dist);
        for (const fault of [{ status: 503 }, INDEX_PAGE]) {
          const page = await browser.newPage();
          const mend = site.fail(LATE, fault);
          await page.goto(`${site.origin}/orders`);
          const text = () => page.evaluate(() => screens.orders().then(({ text }) => text, String));
          expect(await text()).toContain('Failed to fetch dynamically imported module');
          mend();
          expect(await text()).toBe('orders Host');

          const other = await browser.newPage();
          site.fail(LATE, fault, 1);
          await other.goto(`${site.origin}/orders`);
          expect(await other.evaluate(async () => (await screens.orders()).text)).toBe('orders Host');
        }
      } finally {
        await Promise.all([browser.close(), site.close(), app.remove()]);
      }
    });
  }
});
