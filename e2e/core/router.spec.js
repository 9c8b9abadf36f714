// What needs real key presses. The router's other cases run on every engine, in e2e/faults.
import { expect, test } from '../support/test.js';
import { publish, start } from './publish.js';

test('Enter on a link navigates, and the focus moves to the view', async ({ page, site, open }) => {
  publish(site, { Users: { routes: ['/users'], meta: { title: 'All users' } }, Groups: { routes: ['/groups'] } });
  await open('<a href="/users">Link</a><main id="outlet"></main>', '/groups');
  await start(page);
  await page.evaluate(() => void createRouter({ outlet: '#outlet', prefetch: false }));
  await expect(page.getByRole('heading')).toHaveText(['Groups screen']);
  await page.getByRole('link').press('Enter');
  await expect(page.locator('[aria-live]')).toHaveText('All users');
  await expect(page.locator('main')).toBeFocused();
});
