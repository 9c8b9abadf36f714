// The demo's screens as a visitor meets them. demo.spec.js tests what it loads, and when.
import { startDemo } from './support/demo.js';
import { expect, test } from './support/test.js';

const tab = (page, name) => page.getByRole('tab', { name });
const button = (within, name) => within.getByRole('button', { name });
const title = (page) => page.getByRole('heading', { level: 2 }).first();

let demo;
test.describe.configure({ mode: 'default' });
test.beforeAll(async () => (demo = await startDemo('built')));
test.afterAll(() => demo.close());
test.beforeEach(({ context }) => context.addCookies([{ name: 'slow', value: 'false', url: demo.origin }]));

test('saved operations outlive a change of language and a reload', async ({ page }) => {
  await page.goto(`${demo.origin}/operations/2/edit`);
  await page.getByLabel('Cargo').fill('Towers');
  await button(page, 'Save').click();
  await tab(page, 'Settings').click();
  await page.getByLabel('Language').selectOption('de');
  await expect(tab(page, 'Operations')).toHaveAttribute('data-status', 'idle');
  await tab(page, 'Operations').click();
  await expect(page.getByRole('link', { name: 'Bearbeiten: Towers' })).toBeVisible();
  await expect(page).toHaveTitle('Vorgänge · Harbour');
  await page.reload();
  await expect(page.getByRole('link', { name: 'Bearbeiten: Towers' })).toBeVisible();
});

test('each screen has its own title, also one that fails or is missing', async ({ page }) => {
  await page.route('**/packages/Settings/*', (route) => route.fulfill({ status: 403 }));
  await page.goto(`${demo.origin}/nowhere`);
  await expect(page).toHaveTitle('Page not found · Harbour');
  for (const name of ['Dashboard', 'Users', 'Groups', 'Reports', 'Settings', 'Operations']) {
    await tab(page, name).click();
    await expect(page).toHaveTitle(`${name} · Harbour`);
  }
  await page.getByRole('link', { name: 'Edit: Timber' }).click();
  await expect(page).toHaveTitle('Edit: Timber · Harbour');
  await tab(page, 'Home').click();
  await expect(page).toHaveTitle('Harbour: the Lading demo');
});

test('an unknown operation leads back to the list', async ({ page }) => {
  await page.goto(`${demo.origin}/operations/99/edit`);
  await expect(title(page)).toHaveText('No such operation: 99');
  await page.getByRole('link', { name: 'Show all operations' }).click();
  await expect(title(page)).toHaveText('Operations');
});

test('Deploy says that it failed, when offline and when the build fails', async ({ page, context }) => {
  await page.goto(demo.origin);
  await expect(tab(page, 'Users')).toBeVisible();
  await context.setOffline(true);
  await button(page, 'Deploy').click();
  await expect(page.locator('#deploy-status')).toContainText('The deploy failed: the server could not be reached');
  await context.setOffline(false);
  await page.route('**/deploy', (route) => route.fulfill({ status: 500 }));
  await button(page, 'Deploy').click();
  await expect(page.locator('#deploy-status')).toContainText('The deploy failed. The terminal');
});

test('a blank field is not saved, by the button or by Enter', async ({ page }) => {
  await page.goto(`${demo.origin}/users`);
  await button(page, 'Edit Night shift').click();
  const name = page.getByLabel('Name', { exact: true });
  await name.fill('   ');
  await name.press('Enter');
  await expect(page.locator('dialog input:invalid')).toBeFocused();
  await name.fill(' Day shift ');
  await name.press('Enter');
  await expect(button(page, 'Edit Day shift')).toHaveAttribute('aria-label', 'Edit Day shift');

  await page.goto(`${demo.origin}/operations/2/edit`);
  await page.getByLabel('Berth').fill(' ');
  await button(page, 'Save').click();
  await expect(page.locator('form input:invalid')).toBeFocused();
});

test('a search looks in every column, and it and a group say when they are empty', async ({ page }) => {
  await page.goto(`${demo.origin}/users`);
  await page.getByRole('searchbox').fill('zzz');
  await expect(page.getByText('No user matches “zzz”.')).toBeVisible();
  await page.getByRole('searchbox').fill(' finance ');
  await expect(page.locator('main tbody tr')).toHaveText([/Invoicing/]);
  await button(page, 'Edit Invoicing').click();
  await page.getByRole('combobox').selectOption('Customs');
  await button(page, 'Save').click();
  await expect(page.getByRole('searchbox')).toBeFocused();
  await tab(page, 'Groups').click();
  await expect(page.locator('.card', { hasText: 'Finance' })).toContainText('No members.');
});

for (const width of [320, 760]) {
  test(`every screen fits ${width} px, even with a long name`, async ({ page }) => {
    await page.setViewportSize({ width, height: 780 });
    await page.goto(`${demo.origin}/users`);
    await expect(button(page, 'Edit Berth planner')).toBeInViewport({ ratio: 1 });
    await button(page, 'Edit Berth planner').click();
    await page.getByLabel('Name', { exact: true }).fill('W'.repeat(60));
    await button(page, 'Save').click();
    for (const name of ['Dashboard', 'Users', 'Groups', 'Operations', 'Reports', 'Settings']) {
      await tab(page, name).click();
      await expect(title(page)).toHaveText(name);
      const cut = await page
        .locator('html, #center, .card')
        .evaluateAll((all) => all.filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.id || one.className));
      expect(cut, name).toEqual([]);
    }
  });
}

test('the inspector follows the theme, and asks before it unloads unsaved work', async ({ page }) => {
  await page.goto(`${demo.origin}/settings`);
  await page.getByLabel('Theme').selectOption('dark');
  await tab(page, 'Operations').click();
  await page.getByRole('link', { name: 'Edit: Timber' }).click();
  await page.getByLabel('Cargo').fill('Towers');
  await button(page, 'Packages').click();
  await expect(page.locator('#panel')).toHaveCSS('background-color', 'rgb(23, 27, 34)');
  const asked = page.waitForEvent('dialog').then((dialog) => dialog.dismiss());
  await button(page, 'Unload Operations').click();
  await asked;
  await expect(page.getByLabel('Cargo')).toHaveValue('Towers');
});

for (const [path, heading] of [
  ['/', 'Follow a deep link'],
  ['/dashboard', 'Shipments by group'],
  ['/users', 'Users'],
]) {
  test(`a manifest that fails at the start is reported at ${path}, and Retry fills the menu and the screen`, async ({
    page,
  }, info) => {
    await page.route('**/manifest.json*', (route) => route.fulfill({ status: 403 }));
    await page.goto(demo.origin + path);
    const retry = button(page.getByRole('alert'), 'Retry').first();
    await expect(retry).toBeInViewport();
    await page.screenshot({ path: info.outputPath('manifest.png') });
    await page.unrouteAll();
    await retry.click();
    await expect(tab(page, 'Users')).toBeVisible();
    await expect(page.getByRole('heading', { name: heading })).toBeVisible();
    await expect(page.getByRole('alert')).toHaveCount(0);
  });
}

test('a lazy controller that is refused shows the failure panel, and Retry opens its screen', async ({ page }) => {
  await page.goto(`${demo.origin}/operations`);
  await expect(title(page)).toHaveText('Operations');
  await page.getByLabel('No access').check();
  await page.getByRole('link', { name: 'Edit: Timber' }).click();
  await expect(page.getByRole('alert')).toContainText('You do not have access to this screen');
  await page.getByLabel('No access').uncheck();
  await button(page, 'Retry').click();
  await expect(page.getByLabel('Cargo')).toHaveValue('Timber');
});

test('a failed card says which it is, in the chosen language', async ({ page }, info) => {
  await page.goto(`${demo.origin}/settings`);
  await page.getByLabel('Language').selectOption('de');
  await page.route('**/packages/Groups/*', (route) => route.fulfill({ status: 403 }));
  await tab(page, 'Dashboard').click();
  await expect(page.getByRole('alert')).toContainText('Groups konnte nicht angezeigt werden.');
  await page.screenshot({ path: info.outputPath('card.png') });
});

test('the screen on show comes back when the inspector unloads and loads its package', async ({ page }) => {
  await page.goto(`${demo.origin}/operations`);
  await expect(title(page)).toHaveText('Operations');
  await button(page, 'Packages').click();
  await button(page, 'Unload Operations').click();
  await page.getByRole('button', { name: 'Load Operations', exact: true }).click();
  await expect(page.getByRole('link', { name: 'Edit: Timber' })).toBeAttached();
});

// Last, because it replaces the release that the other tests use.
test('a lazy controller that a deploy has removed offers Reload, which keeps what was saved', async ({ page }) => {
  await page.goto(`${demo.origin}/operations/2/edit`);
  await page.getByLabel('Cargo').fill('Towers');
  await button(page, 'Save').click();
  await expect(title(page)).toHaveText('Operations');
  // The new page has not fetched the form.
  await page.reload();
  await expect(title(page)).toHaveText('Operations');
  await button(page, 'Deploy').click();
  await expect(page.locator('#deploy-status')).toHaveText('Release 2 is live', { timeout: 90_000 });
  await page.getByRole('link', { name: 'New operation' }).click();
  await button(page, 'Reload').click();
  await expect(title(page)).toHaveText('New operation');
  await page.getByRole('link', { name: 'Cancel' }).click();
  await expect(page.getByRole('link', { name: 'Edit: Towers' })).toBeVisible();
});

test('a preview shows the next release with a badge, and a rollout gives it to some browsers', async ({ page }, info) => {
  const release = async () => Number(/\d+/.exec(await page.getByText(/^Release \d+$/i).textContent())[0]);
  await page.goto(`${demo.origin}/reports`);
  const live = await release();
  await page.goto(demo.origin);
  await page.screenshot({ path: info.outputPath('home.png') });
  await button(page, 'Ship a preview').click();
  await page.waitForURL(/lading-preview=next/, { timeout: 90_000 });
  expect(await release()).toBe(live + 1);
  await expect(button(page, 'Leave preview')).toBeVisible();
  await page.screenshot({ path: info.outputPath('preview.png') });
  await button(page, 'Leave preview').click();
  await page.waitForURL(/lading-preview=off/);
  expect(await release()).toBe(live);

  await page.goto(demo.origin);
  await button(page, 'Roll out to 50%').click();
  await expect(page.locator('#deploy-status')).toContainText('Half of all browsers', { timeout: 90_000 });
  const seen = new Set();
  // Forty browsers on one side would be one chance in 500 billion.
  for (let visits = 0; seen.size < 2 && visits < 40; visits++) {
    await page.goto(demo.origin);
    await button(page, 'Visit as another browser').click();
    seen.add(await release());
  }
  expect(seen).toEqual(new Set([live, live + 1]));
});
