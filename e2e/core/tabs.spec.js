// What needs real key presses. The other cases of tabs run on every engine, in e2e/faults.
import { expect, test } from '../support/test.js';
import { publish, start } from './publish.js';

test.beforeEach(async ({ page, site, open }) => {
  publish(site, { A: {}, B: {} });
  const tabs = [...'AB'].map((name) => `<button role="tab" aria-controls="${name}" data-package="${name}">${name}</button>`);
  const panels = ['home', 'A', 'B'].map((id) => `<div role="tabpanel" id="${id}" style="min-height: 120px"></div>`);
  const home = '<button role="tab" aria-controls="home" aria-selected="true">Home</button>';
  await open(`<div role="tablist">${home}${tabs.join('')}</div>${panels.join('')}`);
  await start(page);
  await page.evaluate(() => void bindTabs('[role=tablist]', { prefetch: false }));
});

test('Tab enters the list at the selected tab, and leaves it for the view', async ({ page }) => {
  await page.keyboard.press('Tab');
  await expect(page.getByRole('tab', { name: 'Home' })).toBeFocused();
  for (const key of ['ArrowRight', 'Space']) await page.keyboard.press(key);
  await expect(page.getByRole('heading')).toHaveText(['A screen']);
  await page.keyboard.press('Tab');
  await expect(page.getByLabel('A field')).toBeFocused();
});

test('Enter presses Retry, again and again', async ({ page, site }) => {
  const mend = site.fail('/packages/A.js', { status: 403 });
  const retry = page.locator('[data-lading-action=retry]');
  await page.getByRole('tab', { name: 'A' }).press('Enter');
  await retry.press('Enter');
  await expect(retry).toBeFocused();
  mend();
  await page.keyboard.press('Enter');
  await expect(page.locator('#A')).toHaveText('A screen');
  await expect(page.locator('#A')).toBeFocused();
});
