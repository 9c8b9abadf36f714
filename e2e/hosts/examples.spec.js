// The React and the Vue example have the same screens, so one set of tests drives both.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../scripts/run.js';
import { startDev, temporaryFolder } from '../support/project.js';
import { closePage, expect, test } from '../support/test.js';
import { complaintsOf, copyProject } from './support.js';

const script = (name) => new RegExp(`/${name}[^.]*\\.js$`);
const go = (page, name) => page.getByRole('link', { name, exact: true }).click();
const heading = (page) => page.getByRole('heading');

for (const host of ['react', 'vue']) {
  for (const oldest of [false, true]) {
    test.describe(`the ${host} example, built with the ${oldest ? 'oldest' : 'newest'} frameworks`, () => {
      let project;
      test.beforeAll(async () => {
        project = await copyProject(`examples/${host}`, { oldest });
        await project.build();
      });
      test.afterAll(() => project?.remove());
      test.beforeEach(({ site }) => site.mount('/', project.dist));

      test('loads a package on first activation, and gives its view the context, router and props', async ({ page, site }) => {
        await page.goto(site.origin);
        await expect(heading(page)).toHaveText('Home');
        expect(site.asked(/^\/packages\/.*\.(js|css)$/)).toEqual([]);
        await go(page, 'Users');
        await expect(heading(page)).toHaveText('User 1: Grace');
        await expect(heading(page)).toHaveCSS('color', 'rgb(0, 128, 128)');
        await expect(page.getByText('Signed in as Ada')).toBeVisible();
        await page.getByLabel('Note').fill('kept');
        await go(page, 'Next user');
        await expect(heading(page)).toHaveText('User 2: Alan');
        await expect(page.getByLabel('Note')).toHaveValue('kept');
        await go(page, 'Home');
        await go(page, 'Users');
        await expect(heading(page)).toHaveText('User 1: Grace');
        expect(site.asked(script('Users'))).toHaveLength(1);
      });

      test('opens a deep link', async ({ page, site }) => {
        await page.goto(`${site.origin}/users/3`);
        await expect(heading(page)).toHaveText('User 3: Edsger');
        expect(site.asked(script('Reports'))).toEqual([]);
      });

      test("shows the other framework's package under a mask, and keeps its props fresh", async ({ page, site }) => {
        const release = site.hold(script('Reports'));
        await page.goto(`${site.origin}/reports`);
        await expect(page.locator('[data-lading-mask]')).toBeVisible();
        await expect(page.locator('[data-lading-outlet]')).toHaveAttribute('aria-busy', 'true');
        release();
        await page.getByLabel('Comment').fill('kept');
        for (const year of [2026, 2027]) {
          await page.getByRole('button', { name: 'Next year' }).click();
          await expect(heading(page)).toHaveText(`Report ${year}`);
        }
        await expect(page.getByLabel('Comment')).toHaveValue('kept');
        await expect(page.locator('[data-lading-mask]')).toHaveCount(0);
      });

      test('lets the last of several quick choices win', async ({ page, site }) => {
        const [releaseUsers, releaseReports] = [site.hold(script('Users')), site.hold(script('Reports'))];
        await page.goto(site.origin);
        for (const name of ['Users', 'Reports', 'Users', 'Total']) await go(page, name);
        await expect(heading(page)).toHaveText('Total: €19.99');
        await expect(page.locator('[data-lading-mask]')).toHaveCount(0);
        await go(page, 'Reports');
        await go(page, 'Users');
        releaseReports();
        releaseUsers();
        await expect(heading(page)).toHaveText('User 1: Grace');
        await expect(page.locator('[data-lading-view]')).toHaveCount(1);
        expect([site.asked(script('Users')).length, site.asked(script('Reports')).length]).toEqual([1, 1]);
      });

      for (const [at, name, title] of [
        ['/users/1', 'Users', 'User 1: Grace'],
        ['/reports', 'Reports', 'Report 2025'],
        ['/total', 'Prices', 'Total: €19.99'],
      ]) {
        test(`shows a failure at ${at} in place, and retries`, async ({ page, site }) => {
          const mend = site.fail(script(name), { status: 403 });
          await page.goto(site.origin + at);
          await expect(page.getByRole('alert')).toContainText(`Package "${name}"`);
          mend();
          await page.getByRole('button', { name: 'Retry' }).click();
          await expect(heading(page)).toHaveText(title);
          await expect(page.getByRole('alert')).toHaveCount(0);
        });
      }

      test('takes the view and its styles away on unload, and loads again on the next visit', async ({ page, site }) => {
        await page.goto(`${site.origin}/users/1`);
        await expect(page.locator('link[href*=Users]')).toHaveCount(1);
        await expect(heading(page)).toHaveText('User 1: Grace');
        await page.getByRole('button', { name: 'Unload Users' }).click();
        await expect(heading(page)).toHaveCount(0);
        await expect(page.locator('link[href*=Users]')).toHaveCount(0);
        await go(page, 'Home');
        await go(page, 'Users');
        await expect(heading(page)).toHaveCSS('color', 'rgb(0, 128, 128)');
      });

      test("leaves the loader and the shared framework out of a package's bundle", async ({ page, site }) => {
        const response = page.waitForResponse(script('Users'));
        await page.goto(`${site.origin}/users/1`);
        const code = await (await response).text();
        expect(code).not.toContain('no manifest lists it');
        expect(code.length).toBeLessThan(8000);
      });
    });
  }

  // Where the frameworks check the most, and StrictMode runs every effect twice.
  test(`the ${host} example runs in place from the dev server, with a clean console`, async ({ page }) => {
    const cacheDir = temporaryFolder();
    const server = await startDev(path.join(ROOT, 'examples', host), { cacheDir });
    try {
      const complaints = complaintsOf(page);
      await page.goto(`${server.origin}/users/1`);
      await expect(page.getByText('Signed in as Ada')).toBeVisible();
      await go(page, 'Next user');
      await expect(heading(page)).toHaveText('User 2: Alan');
      await go(page, 'Reports');
      await page.getByRole('button', { name: 'Next year' }).click();
      await expect(heading(page)).toHaveText('Report 2026');
      await go(page, 'Total');
      await expect(heading(page)).toHaveText('Total: €19.99');
      await go(page, 'Users');
      await expect(heading(page)).toHaveText('User 1: Grace');
      await page.getByRole('button', { name: 'Unload Users' }).click();
      await expect(heading(page)).toHaveCount(0);
      expect(complaints).toEqual([]);
    } finally {
      await closePage(page);
      await server.close();
      rmSync(cacheDir, { recursive: true, force: true });
    }
  });
}
