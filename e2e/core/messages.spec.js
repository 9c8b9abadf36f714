import { expect, test } from '../support/test.js';
import { begin, publish, start } from './publish.js';

const configure = (page, messages) => page.evaluate((messages) => Package.configure({ messages }), messages);
const navigate = (page, path) =>
  page.evaluate((path) => (window.router ??= createRouter({ outlet: 'main' })).navigate(path), path);

test.beforeEach(async ({ page, site, open }) => {
  publish(site, { A: { routes: ['/a'] } });
  await open('<main style="height: 300px"></main>');
  await start(page, { retries: 0 });
});

test("a failure is told in plain words, with the developer's message folded away", async ({ page, site }) => {
  site.fail('/packages/A.js', { status: 403 });
  await navigate(page, '/a');
  await expect(page.getByText('You do not have access')).toBeVisible();
  await expect(page.getByText('Package "A"')).toBeHidden();
  await page.getByText('Technical details').click();
  await expect(page.getByText('Package "A"')).toBeVisible();
});

test('messages are merged, stay text, and go again with null', async ({ page, site }) => {
  site.fail('/packages/A.js', { status: 403 });
  await configure(page, { forbidden: '<b>Nein</b>', retry: 'Nochmal' });
  await configure(page, { details: 'Mehr' });
  await navigate(page, '/a');
  await expect(page.getByRole('alert')).toHaveText('<b>Nein</b> Nochmal Mehr', { useInnerText: true });
  await configure(page, null);
  await page.getByRole('button', { name: 'Nochmal' }).click();
  await expect(page.getByRole('button', { name: 'Retry' })).toBeVisible();
});

test("the router's words are replaced", async ({ page }) => {
  await page.evaluate(() => Package.configure({ messages: { noRoute: (path) => `${path} fehlt`, noRouteTitle: 'Unbekannt' } }));
  await navigate(page, '/a');
  await navigate(page, '/b');
  await expect(page.getByRole('alert')).toHaveText('/b fehlt');
  await expect(page.locator('[aria-live]')).toHaveText('Unbekannt');
});

test("the mask moves, says that a load is slow, and does so in the host's words", async ({ page, site }) => {
  const mask = page.locator('[data-lading-mask]');
  const animations = () => page.evaluate(() => document.getAnimations().length);
  await page.evaluate(() =>
    Package.configure({ messages: { loading: (title) => `${title} lädt`, slow: 'Zäh', progress: 'Stand' } }),
  );
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 60_000);
  site.hold('/packages/A.js');
  await begin(page, 'A');
  await page.clock.runFor(4900);
  await expect(mask).toHaveText('A lädt');
  await expect(mask.getByRole('progressbar', { name: 'Stand' })).toBeVisible();
  expect(await animations()).toBe(1);
  await page.emulateMedia({ reducedMotion: 'reduce' });
  await page.clock.runFor(400);
  await expect(mask.getByText('Zäh')).toBeVisible();
  expect(await animations()).toBe(0);
});

test('a message that throws gives way to the English one', async ({ page, site }) => {
  await page.evaluate(() => Package.configure({ messages: { loading: (title) => title.missing() } }));
  site.hold('/packages/A.js');
  await begin(page, 'A');
  await expect(page.getByRole('status')).toHaveText('Loading A…');
});
