import AxeBuilder from '@axe-core/playwright';
import { createProject } from '../support/project.js';
import { expect, test } from '../support/test.js';

const html = (body = '') =>
  `<!doctype html><html lang="en"><title>Host</title><link rel="icon" href="data:,"><main><h1>Host</h1>${body}</main><script type="module" src="/main.js"></script>`;

let app;
test.beforeAll(async () => {
  app = createProject({
    'vite.config.js': 'export default {}',
    'index.html': html('<div id="slot"></div>'),
    'main.js': `import { Application, Package } from 'lading'; import { mountInspector } from 'lading/inspector';
      Object.assign(window, { Application, Package, mountInspector, violations: [] });
      document.addEventListener('securitypolicyviolation', (event) => violations.push(event.violatedDirective));`,
  });
  await app.build();
});
test.afterAll(() => app.remove());

const HOSTILE = '<img src=x onerror=alert(1)>';
const PACKAGES = {
  Model: { version: '2.1.0', js: { url: '/model.js', size: 48200 } },
  Users: { version: '1.4.0', js: '/users.js', requires: ['Model'] },
  Reports: { version: '0.9.2', js: '/reports.js', requires: ['Charts'] },
  Charts: { version: '3.0.0', js: '/missing.js' },
  Shell: { included: true },
  [HOSTILE]: { require: [] },
};

async function start({ page, site }, packages = PACKAGES, options = { open: true }) {
  site.mount('/', app.dist);
  site.put({
    '/model.js': 'export {}',
    '/users.js': `//${'x'.repeat(1498)}`,
    '/reports.js': 'export {}',
    '/m.json': { packages },
  });
  await page.goto(site.origin);
  await page.evaluate((options) => {
    Package.configure({ manifest: '/m.json', retries: 1, mask: false });
    window.unmount = mountInspector(options);
  }, options);
  return (name) => page.locator(`tbody[data-package="${name}"]`);
}
const cells = (row) => row.locator('tr:first-child > *');

test('shows status, version, size, who asked, and the wait for a dependency', async ({ page, site }) => {
  const row = await start({ page, site });
  const release = site.hold('/model.js');
  await row('Users').getByRole('button', { name: 'Load Users' }).click();
  await expect(cells(row('Model'))).toHaveText(['Model', '2.1.0', 'loading', '48.2 kB', 'Users', /\d/, '', 'Unload +1']);
  const share = (name) =>
    row(name)
      .locator('.bar')
      .evaluate((bar) => bar.firstChild.offsetWidth / bar.offsetWidth);
  await expect.poll(() => share('Users')).toBeLessThan(0.5);
  release();
  await expect(cells(row('Users'))).toHaveText(['Users', '1.4.0', 'loaded', '1.5 kB', 'the inspector', /\d/, '', 'Unload']);
  expect(await share('Model')).toBeGreaterThan(await share('Users'));
  await expect(page.locator('.summary')).toHaveText('3 of 6 loaded · 49.7 kB');
  await expect(row('Users').getByRole('button')).toBeFocused();
  await expect(row('Shell').getByRole('button')).toBeHidden();

  await page.getByRole('button', { name: 'Unload +1 Model, with Users' }).click();
  await expect(row('Users')).toHaveAttribute('data-status', 'idle');
  expect(await page.evaluate(() => Package.status('Model'))).toBe('idle');
});

test('shows errors as text, where they arose, until a load succeeds', async ({ page, site }) => {
  const row = await start({ page, site });
  await page.evaluate(() => Promise.allSettled([Package.load('Reports'), Package.load('Nobody')]));
  await expect(row('Charts').locator('.error')).toContainText(/not-found.*missing\.js/);
  await expect(row('Reports').locator('.error')).toContainText('It needs Charts');
  await expect(row('Nobody').locator('.error')).toContainText('unknown-package');
  await expect(row(HOSTILE).locator('.error')).toContainText(HOSTILE);
  await expect(page.locator('img')).toHaveCount(0);
  await expect(page.locator('.toggle')).toContainText('3 failed');
  site.put({ '/missing.js': 'export {}' });
  await page.getByRole('button', { name: 'Load Reports' }).click();
  await expect(row('Reports')).toHaveAttribute('data-status', 'loaded');
  await expect(row('Charts').locator('.note')).toHaveCount(0);
});

test("shows a manifest's failure until it is read", async ({ page, site }) => {
  const mend = site.fail('/m.json', { status: 403 });
  await start({ page, site });
  await expect(page.locator('.general')).toContainText('forbidden');
  mend();
  await page.evaluate(() => Package.refresh());
  await expect(page.locator('.general')).toBeEmpty();
});

for (const colorScheme of ['light', 'dark']) {
  test(`passes axe in ${colorScheme}`, async ({ page, site }, info) => {
    await page.emulateMedia({ colorScheme });
    const row = await start({ page, site });
    await page.evaluate(async () => {
      await Package.load('Users');
      await Package.load('Reports').catch(() => {});
    });
    await expect(row('Reports')).toHaveAttribute('data-status', 'failed');
    await page.screenshot({ path: info.outputPath('inspector.png') });
    expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
  });
}

test('opens and closes by keyboard, draws nothing while closed, and leaves nothing', async ({ page, site }) => {
  const row = await start({ page, site }, PACKAGES, {});
  await page.evaluate(() => Package.load('Users'));
  await expect(page.locator('tbody')).toHaveCount(0);
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await expect(cells(row('Users')).nth(4)).toHaveText('a direct call');
  await page.keyboard.press('Tab');
  await expect(page.getByRole('searchbox')).toBeFocused();
  await page.keyboard.press('Escape');
  await expect(page.getByRole('button', { name: 'Packages', expanded: false })).toBeFocused();
  await page.evaluate(() => unmount());
  await expect(page.locator('[data-lading-inspector]')).toHaveCount(0);
});

test('pages and filters 600 packages, in a target, under a strict policy', async ({ page, site }) => {
  site.headers['content-security-policy'] = "default-src 'self'; img-src data:; require-trusted-types-for 'script'";
  const packages = Object.fromEntries(Array.from({ length: 600 }, (_, index) => [`Screen${index}`, {}]));
  const row = await start({ page, site }, packages, { target: '#slot' });
  await expect(page.getByRole('status')).toHaveText('100 of 600 packages');
  await expect(page.locator('#slot #panel')).toHaveCSS('border-top-width', '1px');
  await page.getByRole('button', { name: 'Show more' }).click();
  await expect(page.locator('tbody')).toHaveCount(200);
  await expect(row('Screen100').getByRole('button')).toBeFocused();
  await page.getByRole('searchbox').fill('n599');
  await page.getByRole('button', { name: 'Load Screen599' }).click();
  await page.getByRole('searchbox').fill('');
  await page.getByRole('combobox').selectOption('loaded');
  await expect(page.locator('tbody th')).toHaveText(['Screen599']);
  expect(await page.evaluate(() => violations)).toEqual([]);
});

test('shows who fills which slot, and follows the conditions', async ({ page, site }, info) => {
  const slots = { menu: {}, cards: [{ view: 'Balance', when: { role: 'accountant' } }] };
  const row = await start(
    { page, site },
    { Billing: { slots }, Users: { slots: { menu: {} } }, Broken: { slots: { menu: null } } },
  );
  await expect(row('Billing').locator('.slots')).toHaveText('Fills menu · cards (Balance, hidden)');
  await page.evaluate(() => Package.configure({ conditions: { role: 'accountant' } }));
  await expect(row('Billing').locator('.slots')).toHaveText('Fills menu · cards (Balance)');
  await page.screenshot({ path: info.outputPath('slots.png') });
  await page.getByRole('searchbox').fill('cards');
  await expect(page.getByRole('rowheader')).toHaveText(['Billing']);
});

for (const filter of ['', 'loaded']) {
  test(`a double click on Unload unloads one package, and moves no row, among ${filter || 'all'} packages`, async ({
    page,
    site,
  }) => {
    const row = await start({ page, site }, { A: {}, B: {}, C: {} });
    await page.evaluate(async () => {
      for (const name of ['C', 'B', 'A']) await Package.load(name);
    });
    await page.getByRole('combobox').selectOption(filter);
    await expect(page.getByRole('rowheader')).toHaveText(['C', 'B', 'A']);
    await row('C').getByRole('button').click();
    await expect(row('C')).toHaveAttribute('data-status', 'idle');
    await page.mouse.down({ clickCount: 2 });
    await page.mouse.up({ clickCount: 2 });
    expect(await page.evaluate(() => Package.list().map(({ status }) => status))).toEqual(['loaded', 'loaded', 'idle']);
    await expect(page.getByRole('rowheader')).toHaveText(['C', 'B', 'A']);
    await page.getByRole('heading', { name: 'Host' }).click();
    await expect(page.getByRole('rowheader')).toHaveText(filter ? ['B', 'A'] : ['B', 'A', 'C']);
  });
}

test('Unload asks a dependent that has unsaved work, and obeys its answer', async ({ page, site }) => {
  const row = await start({ page, site });
  site.put({
    '/users.js': `export default { controllers: { Form: class { init(context) { context.beforeLeave(() => answers.shift()) } } } }`,
  });
  await page.evaluate(async () => {
    window.answers = [false, true];
    const application = new Application();
    Package.configure({ application });
    await application.launch();
    await Package.load('Users');
  });
  await page.getByRole('button', { name: 'Unload +1 Model' }).click();
  expect(await page.evaluate(() => [answers, Package.status('Users')])).toEqual([[true], 'loaded']);
  await page.getByRole('button', { name: 'Unload +1 Model' }).click();
  await expect(row('Users')).toHaveAttribute('data-status', 'idle');
});

test("follows the page's colour scheme, or else the system's", async ({ page, site }) => {
  const colors = { light: 'rgb(255, 255, 255)', dark: 'rgb(23, 27, 34)' };
  await start({ page, site });
  for (const [system, declared] of [
    ['dark', ''],
    ['dark', 'light'],
    ['light', 'dark'],
    ['light', ''],
  ]) {
    await page.emulateMedia({ colorScheme: system });
    await page.evaluate((scheme) => (document.documentElement.style.colorScheme = scheme), declared);
    await expect(page.locator('#panel')).toHaveCSS('background-color', colors[declared || system]);
  }
});

test("fits a phone's width, and says when a filter finds nothing", async ({ page, site }, info) => {
  await page.setViewportSize({ width: 320, height: 700 });
  const row = await start({ page, site });
  await page.evaluate(() => Package.load('Users').then(() => Package.load('Reports').catch(() => {})));
  await expect(row('Reports')).toHaveAttribute('data-status', 'failed');
  await page.screenshot({ path: info.outputPath('phone.png') });
  await expect(row('Users').getByRole('button')).toBeInViewport({ ratio: 1 });
  expect(await page.locator('.list').evaluate((list) => list.scrollWidth - list.clientWidth)).toBe(0);
  await page.getByRole('searchbox').fill('zzz');
  await expect(page.getByRole('status')).toHaveText('No package matches the filter.');
});
