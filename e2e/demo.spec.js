import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { AxeBuilder } from '@axe-core/playwright';
import { ROOT } from '../scripts/run.js';
import { startDemo } from './support/demo.js';
import { createProject } from './support/project.js';
import { expect, test } from './support/test.js';

const tab = (page, name) => page.getByRole('tab', { name });
const title = (page) => page.getByRole('heading', { level: 2 });
const maskOf = (page) => page.locator('[data-lading-mask]');

/** The paths of packages' files that the page asks for from now on, as built or as source. */
function watch(page) {
  const paths = [];
  page.on('request', (request) => {
    const { pathname } = new URL(request.url());
    if (/^\/(packages|@lading)\/[^/]+\//.test(pathname)) paths.push(pathname);
  });
  return { paths, packages: () => [...new Set(paths.map((file) => /^\/[^/]+\/([a-z]+)/i.exec(file)[1].toLowerCase()))].sort() };
}

for (const mode of ['built', 'dev']) {
  test.describe(mode, () => {
    test.describe.configure({ mode: 'default' });
    let demo;
    test.beforeAll(async () => (demo = await startDemo(mode)));
    test.afterAll(() => demo.close());
    test.beforeEach(({ context }) => context.addCookies([{ name: 'slow', value: 'false', url: demo.origin }]));

    test('nothing of a package is asked for before its tab is used, and each file once after', async ({ page }) => {
      const asked = watch(page);
      await page.goto(demo.origin);
      await expect(title(page)).toHaveText('Each screen arrives when you open it');
      await expect(page.locator('#activity')).toContainText('Manifest read');
      expect(asked.paths).toEqual([]);
      await tab(page, 'Users').click();
      await expect(title(page)).toContainText('Users');
      expect(asked.packages()).toEqual(['model', 'storage', 'users', 'widgets']);
      for (const name of ['Reports', 'Users', 'Groups', 'Settings', 'Reports']) {
        await tab(page, name).click();
        await expect(title(page)).toContainText(name);
      }
      expect(asked.paths).toEqual([...new Set(asked.paths)]);
    });

    test('every file of a four-deep chain is asked for before any is answered', async ({ page }) => {
      const asked = watch(page);
      let release;
      const gate = new Promise((resolve) => (release = resolve));
      await page.route(/\/(packages|@lading)\/[^/]+\//, (route) => gate.then(() => route.continue()));
      await page.goto(`${demo.origin}/reports`);
      await expect.poll(asked.packages).toEqual(['charts', 'model', 'reports', 'storage', 'widgets']);
      await expect(maskOf(page)).toBeVisible();
      const before = asked.paths.length;
      release();
      await expect(title(page)).toContainText('Reports');
      // The dev server's entries go on to import the sources.
      expect(asked.paths.slice(before).filter((file) => mode === 'built' || !/\/src\/|\.source\.js$/.test(file))).toEqual([]);
    });

    test('Users shows the mask, then a styled view whose controller answers and whose state is kept', async ({ page }) => {
      await page.goto(demo.origin);
      await page.getByLabel('Slow server').check();
      await page.evaluate(() => {
        const observer = new MutationObserver(() => (window.said ||= document.querySelector('[data-lading-mask]')?.textContent));
        observer.observe(document.body, { subtree: true, childList: true });
      });
      await tab(page, 'Users').dispatchEvent('click');
      await expect(page.locator('.avatar').first()).toHaveCSS('border-radius', '50%');
      expect(await page.evaluate(() => said)).toBe('Loading Users…');
      await page.getByRole('button', { name: /^Edit/ }).first().click();
      await page.getByLabel('Name', { exact: true }).fill('Tug crew');
      await page.getByRole('button', { name: 'Save' }).click();
      await page.getByRole('searchbox', { name: 'Search users' }).fill('tug');
      await tab(page, 'Home').click();
      await tab(page, 'Users').click();
      await expect(page.locator('main tbody tr')).toHaveText([/Tug crew/]);
    });

    test('Operations fetches each sub-controller for its route, and only the matching variants', async ({ page }) => {
      const asked = watch(page);
      await page.goto(`${demo.origin}/operations/2/edit`);
      await expect(page.getByLabel('Cargo')).toHaveValue('Rotor blades');
      await expect(tab(page, 'Operations')).toHaveAttribute('aria-selected', 'true');
      expect(asked.paths.filter((file) => /\/(list|create|de|phone|dark)[.-]/.test(file))).toEqual([]);
      await page.getByLabel('Cargo').fill('Towers');
      await page.getByRole('button', { name: 'Save' }).click();
      await expect(page.getByRole('row', { name: /Towers/ })).toBeVisible();

      await tab(page, 'Settings').click();
      await page.getByLabel('Theme').selectOption('dark');
      await page.getByLabel('Language').selectOption('de');
      await expect(page.locator('html')).toHaveAttribute('data-theme', 'dark');
      await expect(tab(page, 'Operations')).toHaveAttribute('data-status', 'idle');
      await tab(page, 'Operations').click();
      await expect(page.getByRole('columnheader').first()).toHaveText('Ladung');
    });

    test('the form asks before unsaved work is left', async ({ page }) => {
      const answers = ['dismiss', 'accept'];
      page.on('dialog', (dialog) => dialog[answers.shift()]());
      await page.goto(`${demo.origin}/operations/2/edit`);
      await page.getByLabel('Cargo').fill('Towers');
      await tab(page, 'Users').click();
      await expect.poll(() => answers).toEqual(['accept']);
      await expect(page.getByLabel('Cargo')).toHaveValue('Towers');
      await expect(tab(page, 'Operations')).toHaveAttribute('aria-selected', 'true');
      await page.getByRole('link', { name: 'Cancel' }).click();
      await expect(page.getByRole('row', { name: /Rotor blades/ })).toBeVisible();
      expect(answers).toEqual([]);
    });

    test("the language switch changes Lading's own words, both ways", async ({ page }) => {
      await page.goto(demo.origin);
      await page.route(/\/(packages|@lading)\/Groups\//, (route) => route.fulfill({ status: 403 }));
      for (const [locale, name] of Object.entries({ de: 'Erneut versuchen', en: 'Retry' })) {
        await tab(page, 'Settings').click();
        await page.getByLabel('Language').selectOption(locale);
        await tab(page, 'Groups').click();
        await expect(page.getByRole('button', { name })).toBeVisible();
      }
    });

    test('a phone gets its own variant, and a disabled package has no route', async ({ page }) => {
      await page.setViewportSize({ width: 390, height: 780 });
      const asked = watch(page);
      await page.goto(`${demo.origin}/billing`);
      await expect(page.getByRole('alert')).toHaveAttribute('data-lading-error', 'no-route');
      expect(asked.paths).toEqual([]);
      await tab(page, 'Operations').click();
      await expect(page.getByText('Rotor blades')).toBeVisible();
      await expect(page.locator('main table')).toHaveCount(0);
    });

    test('the switches show a 403 that fails in place and a 503 that passes', async ({ page }) => {
      await page.goto(demo.origin);
      await page.getByLabel('No access').check();
      await tab(page, 'Groups').click();
      await expect(page.getByRole('alert')).toHaveAttribute('data-lading-error', 'forbidden');
      await page.getByLabel('No access').uncheck();
      await page.getByLabel('Busy').check();
      const busy = page.waitForResponse((response) => response.status() === 503);
      await page.getByRole('button', { name: 'Retry' }).click();
      await busy;
      await expect(title(page)).toContainText('Groups');
    });

    if (mode === 'dev') return;

    test("no package's code is in the shell", () => {
      const textOf = (folder) =>
        readdirSync(path.join(demo.dist, folder), { recursive: true })
          .filter((file) => /\.(js|css)$/.test(file))
          .map((file) => readFileSync(path.join(demo.dist, folder, file), 'utf8'))
          .join();
      for (const marker of ['Search users', 'Rotor blades', '.avatar'])
        expect([textOf('packages').includes(marker), textOf('assets').includes(marker)], marker).toEqual([true, false]);
    });

    for (const colorScheme of ['light', 'dark']) {
      test(`axe finds nothing in ${colorScheme}: idle, masked, failed and on every screen`, async ({ page }) => {
        const check = async (state) => {
          const { violations } = await new AxeBuilder({ page }).analyze();
          expect(
            violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target)}`),
            state,
          ).toEqual([]);
        };
        await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
        await page.goto(demo.origin);
        await expect(title(page)).toBeVisible();
        await check('idle');
        let release;
        const gate = new Promise((resolve) => (release = resolve));
        await page.route('**/packages/Users/*.js*', (route) => gate.then(() => route.fulfill({ status: 403 })));
        await tab(page, 'Users').click();
        await expect(maskOf(page)).toBeVisible();
        await check('masked');
        release();
        await expect(page.getByRole('alert')).toBeVisible();
        await check('failed');
        await page.unrouteAll();
        for (const name of ['Users', 'Groups', 'Operations', 'Reports', 'Settings', 'Dashboard']) {
          await tab(page, name).click();
          await expect(title(page)).toContainText(name);
          await check(name);
        }
      });
    }

    test('after Deploy a new tab opens from the new release, with no reload', async ({ page }) => {
      await page.goto(`${demo.origin}/users`);
      await page.getByRole('searchbox', { name: 'Search users' }).fill('typed');
      await page.getByRole('button', { name: 'Deploy' }).click();
      await expect(page.locator('#activity')).toContainText('Release 2 is live', { timeout: 90_000 });
      await tab(page, 'Groups').click();
      await expect(page.locator('main')).toContainText(/Groups.*release 2/i);
      await tab(page, 'Users').click();
      await expect(page.locator('main')).toContainText(/Users.*release 1/i);
      await expect(page.getByRole('searchbox', { name: 'Search users' })).toHaveValue('typed');
    });

    test('the application of 600 packages opens by a deep link and from Home, and outlives a deploy', async ({ page }, info) => {
      test.slow();
      await page.goto(`${demo.origin}/many#/sales/order-list`);
      await expect(page.getByText('Building 600 packages')).toBeVisible();
      await expect(page.locator('#count')).toContainText('3 of 600 packages loaded', { timeout: 300_000 });
      await expect(page).toHaveTitle('Order list · Sales');
      expect((await page.request.post(`${demo.origin}/deploy`, { timeout: 90_000 })).ok()).toBe(true);
      await page.locator('nav a').last().click();
      await expect(page.locator('#count')).toContainText('5 of 600 packages loaded');

      await page.setViewportSize({ width: 390, height: 780 });
      await page.getByRole('searchbox').fill('zzz');
      await expect(page.locator('nav')).toHaveText('No screen matches “zzz”.');
      expect((await page.locator('main').boundingBox()).width).toBe(390);
      await page.screenshot({ path: info.outputPath('many.png') });

      await page.route('**/many/packages/manifest.json*', (route) => route.fulfill({ status: 403 }));
      await page.goto(demo.origin);
      await page.getByRole('link', { name: 'Open 600 packages' }).click();
      await expect(page.locator('#count')).toContainText('could not be listed');
      await page.unrouteAll();
      await page.getByRole('button', { name: 'Retry' }).click();
      await expect(page.locator('#count')).toContainText('0 of 600 packages loaded');
    });
  });
}

test('adding a folder adds a menu item, a route and a card', async ({ page, site }, info) => {
  const root = path.join(ROOT, 'demo');
  const sources = ['shell', 'packages']
    .flatMap((folder) => readdirSync(path.join(root, folder), { recursive: true }).map((file) => path.join(folder, file)))
    .filter((file) => path.extname(file));
  const slots = { menu: { order: 25, meta: { title: 'Tides', href: '/tides' } }, dashboard: { view: 'Card', order: 25 } };
  const app = createProject({
    ...Object.fromEntries(['index.html', ...sources].map((file) => [file, readFileSync(path.join(root, file), 'utf8')])),
    'vite.config.js': `import { lading } from 'lading/vite'; export default { define: { RELEASE: 1 }, plugins: [lading()] };`,
    'packages/Tides/package.json': JSON.stringify({
      name: 'Tides',
      lading: { requires: ['Widgets'], routes: ['/tides'], slots },
    }),
    'packages/Tides/src/index.js': `import { figureCard, heading } from 'Widgets';
      export default { views: {
        Main: (element) => element.append(heading('Tides', RELEASE)),
        Card: (element) => element.append(figureCard('Tides', '/tides', 4, 'metres')),
      } };`,
  });
  try {
    await app.build();
    site.mount('/', app.dist);
    await page.goto(site.origin);
    await expect(page.getByRole('tab')).toHaveText([
      'Home',
      'Dashboard',
      'Users',
      'Groups',
      'Tides',
      'Operations',
      'Reports',
      'Settings',
    ]);
    await tab(page, 'Dashboard').click();
    await expect(page.getByRole('heading', { level: 3 })).toHaveText(['Users', 'Groups', 'Tides', 'Shipments by group']);
    await page.screenshot({ path: info.outputPath('dashboard.png') });
    await page.getByRole('link', { name: 'Tides' }).click();
    await expect(title(page)).toHaveText('Tides');
    await expect(tab(page, 'Tides')).toHaveAttribute('aria-selected', 'true');
  } finally {
    app.remove();
  }
});
