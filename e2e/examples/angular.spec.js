import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../../scripts/run.js';
import { complaintsOf, installOnce } from '../hosts/support.js';
import { expect, test } from '../support/test.js';

const EXAMPLE = path.join(ROOT, 'examples/angular');

test('an Angular CLI host shows packages as routes and in an outlet, and retries both', async ({ page, site }) => {
  test.setTimeout(600_000);
  await installOnce(EXAMPLE);
  await promisify(execFile)(process.execPath, ['build.js'], { cwd: EXAMPLE });
  site.mount('/', path.join(EXAMPLE, 'dist'));
  const complaints = complaintsOf(page);
  const click = (role, name) => page.getByRole(role, { name, exact: true }).click();
  const [order, basket] = [page.locator('h1'), page.locator('h2')];

  async function retryAfterFailure(name, open) {
    const mend = site.fail(new RegExp(`^/packages/${name}/`), { status: 500 });
    await open();
    await expect(page.getByRole('alert')).toContainText('could not be loaded');
    mend();
    await click('button', 'Retry');
    await expect(page.getByRole('alert')).toHaveCount(0);
  }

  await page.goto(site.origin);
  await expect(page.getByText('Signed in as Ada')).toBeVisible();
  expect(site.asked(/^\/packages\/.*\.js$/)).toEqual([]);

  await test.step('routes', async () => {
    await retryAfterFailure('Orders', () => click('link', 'Orders'));
    await expect(order).toHaveText('Order 1 for Ada');
    await expect(order).toHaveCSS('color', 'rgb(0, 128, 128)');
    await expect(page.getByText('Total: €19.99')).toBeVisible();
    await click('link', 'Next order');
    await expect(order).toHaveText('Order 2 for Ada');
  });

  await test.step('the outlet', async () => {
    await retryAfterFailure('Basket', () => click('button', 'Add to basket'));
    await expect(basket).toHaveText('1 in the basket of Ada');
    await page.getByLabel('Note').fill('kept');
    await expect(page.getByText('4 characters')).toBeVisible();
    await click('button', 'Add to basket');
    await expect(basket).toHaveText('2 in the basket of Ada');
    await expect(page.getByLabel('Note')).toHaveValue('kept');
  });

  await test.step("both follow a signal of the host's service", async () => {
    await click('button', 'Switch user');
    await expect(order).toHaveText('Order 2 for Grace');
    await expect(basket).toHaveText('2 in the basket of Grace');
  });

  await test.step('a lazy chunk, and a deep link', async () => {
    expect(site.asked(/archive/)).toEqual([]);
    await click('link', 'Archive');
    await expect(order).toHaveText('Old orders');
    await page.goto(`${site.origin}/orders/7`);
    await expect(order).toHaveText('Order 7 for Ada');
  });
  expect(complaints).toEqual([]);
});
