import { complaintsOf } from '../hosts/support.js';
import { expect, test } from '../support/test.js';
import { packedExample } from './packed.js';

let project;
test.beforeAll(async () => {
  test.setTimeout(300_000);
  project = await packedExample('examples/svelte');
  await project.node('node_modules/vite/bin/vite.js', 'build');
});
test.afterAll(() => project?.remove());

test("a Svelte view has the host's runtime and context, follows its props, and is cleaned up", async ({ page, site }) => {
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  const heading = page.getByRole('heading');
  const complaints = complaintsOf(page);
  site.mount('/', project.dist);
  await page.goto(site.origin);
  await press('Users');
  await expect(heading).toHaveText('User 1: Grace');
  await expect(heading).toHaveCSS('color', 'rgb(0, 128, 128)');
  await expect(page.getByText('Signed in as Ada')).toBeVisible();
  await page.getByLabel('Note').fill('kept');
  await press('Next user');
  await expect(heading).toHaveText('User 2: Alan');
  await expect(page.getByLabel('Note')).toHaveValue('kept');
  await expect(page.getByText('Open views: 1')).toBeVisible();
  await press('Home');
  await expect(page.getByText('Open views: 0')).toBeVisible();
  await press('Users');
  await expect(page.getByText('Open views: 1')).toBeVisible();
  await press('Unload');
  await expect(page.getByText('Open views: 0')).toBeVisible();
  await expect(heading).toHaveCount(0);
  // A slot has no Svelte tree to offer.
  await press('Cards');
  await expect(heading).toHaveText('User 3: Edsger');
  await expect(page.getByText('Signed in')).toHaveCount(0);
  expect(complaints).toEqual([]);
});
