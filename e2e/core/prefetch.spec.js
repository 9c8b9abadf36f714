import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { FILES, load, logOf, publish, start } from './publish.js';

const BODY = `<h1>Host</h1><div role="tablist">${[...'AB'].map((name) => `<button role="tab" aria-controls="panel" data-package="${name}">${name}</button>`).join('')}</div>
  <div id="panel"></div><a href="/a">Link</a>`;
const asked = (site) => site.asked(FILES).map((path) => path.slice('/packages/'.length));
/** Resolves after every idle callback that is waiting now. */
const idle = (page) => page.evaluate(() => new Promise((resolve) => requestIdleCallback(() => resolve(), { timeout: 5000 })));

test.beforeEach(({ open }) => open(BODY));

for (const type of ['module', 'script', 'bundle']) {
  test(`a prefetched ${type} runs nothing and styles nothing, and its load makes no request`, async ({ page, site, project }) => {
    const [js, css] = [`log.push('run A')`, 'h1 { color: red }'];
    if (type === 'bundle') {
      const app = project({
        'main.js': '',
        'packages/A/package.json': { name: 'A', version: '1.0.0', lading: { entry: 'index.js' } },
        'packages/A/index.js': `import './a.css'; ${js}`,
        'packages/A/a.css': css,
      });
      await app.build();
      site.mount('/', app.dist);
    } else publish(site, { A: { type, js, css } });
    await start(page);
    const masked = await page.evaluate(async () => [Package.prefetch('A').then(() => {}), document.body.inert][1]);
    await page.evaluate(() => Package.prefetch('A'));
    expect([masked, await logOf(page), await page.evaluate(() => Package.status('A'))]).toEqual([false, [], 'idle']);
    await expect(page.locator('h1')).toHaveCSS('color', 'rgb(0, 0, 0)');
    expect(asked(site)).toHaveLength(2);
    expect(await load(page, 'A')).toBe('ok');
    await expect(page.locator('h1')).toHaveCSS('color', 'rgb(255, 0, 0)');
    expect(await logOf(page)).toEqual(['run A']);
    expect(asked(site)).toHaveLength(2);
  });
}

test('what a package uses is fetched when idle, at low priority, and never waited for', async ({ page, site }) => {
  publish(site, { A: { uses: ['B'] }, B: { requires: ['C'], css: '' }, C: {} });
  await start(page);
  const client = await page.context().newCDPSession(page);
  const priorities = {};
  client.on('Network.requestWillBeSent', ({ request }) => (priorities[request.url.split('/').pop()] = request.initialPriority));
  await client.send('Network.enable');
  site.hold(/[BC]\./);
  expect(await load(page, 'A')).toBe('ok');
  const low = expect.stringMatching(/Low$/);
  await expect.poll(() => priorities).toEqual({ 'A.js': 'High', 'B.js': low, 'B.css': low, 'C.js': low });
  expect(await logOf(page)).toEqual(['run A']);
});

test('nothing is fetched on a guess under Save-Data', async ({ page, site }) => {
  publish(site, { A: {}, B: { uses: ['A'] }, C: {} });
  await page.evaluate(() => void Object.defineProperty(navigator.connection, 'saveData', { value: true }));
  await start(page);
  await page.evaluate(() => void bindTabs('[role=tablist]'));
  await page.keyboard.press('Tab');
  await load(page, 'B');
  await idle(page);
  await load(page, 'C');
  expect(asked(site)).toEqual(['B.js', 'C.js']);
});

for (const [intent, show] of Object.entries({
  hover: (target) => target.hover(),
  focus: (target) => target.press('Shift'),
  touch: (target) => target.dispatchEvent('touchstart'),
})) {
  for (const [kind, name] of [
    ['tab', 'A'],
    ['link', 'Link'],
  ]) {
    test(`${intent} on a ${kind} prefetches, so the click makes no request`, async ({ page, site }) => {
      publish(site, { A: { routes: ['/a'], requires: ['C'], css: '' }, B: {}, C: {} });
      await start(page);
      await page.evaluate(
        (kind) => void (kind === 'tab' ? bindTabs('[role=tablist]') : createRouter({ outlet: '#panel' })),
        kind,
      );
      await show(page.getByRole(kind, { name }));
      await expect.poll(() => asked(site).sort()).toEqual(['A.css', 'A.js', 'C.js']);
      expect(await logOf(page)).toEqual([]);
      await page.getByRole(kind, { name }).click();
      await expect(page.locator('h2')).toHaveText('A screen');
      expect(asked(site)).toHaveLength(3);
    });
  }
}

test('a real load is not queued behind prefetches, even of its own files', async ({ page, site }) => {
  const slow = Array.from({ length: 12 }, (_, index) => `Slow${index}`);
  publish(site, { A: {}, B: {}, ...Object.fromEntries(slow.map((name) => [name, {}])) });
  await start(page);
  site.hold(/Slow/);
  await page.evaluate((names) => names.forEach((name) => Package.prefetch(name).catch(() => {})), [...slow, 'B']);
  await expect.poll(() => asked(site).length).toBeGreaterThan(0);
  expect([await load(page, 'A'), await load(page, 'B')]).toEqual(['ok', 'ok']);
});

test("a link's lazy view is prefetched, also when its package is loaded", async ({ page, site, project }) => {
  const views = `Main: () => {}, Edit: { lazy: () => import('./edit.js') }`;
  const app = project({
    'main.js': '',
    ...packageFiles(
      'A',
      { routes: { '/': 'Main', '/a': 'Edit' } },
      {
        'index.js': `export default { views: { ${views} } };`,
        'edit.js': `log.push('run edit'); export default (element) => void element.append('Editor');`,
      },
    ),
  });
  await app.build();
  site.mount('/', app.dist);
  await start(page);
  await page.evaluate(() => void createRouter({ outlet: '#panel' }));
  await page.waitForFunction(() => Package.isLoaded('A'));
  await page.getByRole('link').hover();
  await expect.poll(() => asked(site)).toHaveLength(2);
  expect(await logOf(page)).toEqual([]);
  await page.getByRole('link').click();
  await expect(page.locator('#panel')).toHaveText('Editor');
  expect(asked(site)).toHaveLength(2);
});

test('what a user opened before is prefetched after a deploy, and then loads with no request', async ({ page, site }) => {
  publish(site, { A: { requires: ['B'] }, B: {}, C: {} });
  await start(page);
  await page.evaluate(() => void prefetchRecent());
  expect(await load(page, 'A')).toBe('ok');
  await page.reload();
  publish(site, { A: { requires: ['D'] }, D: {}, C: {} });
  const before = asked(site).length;
  await start(page);
  await page.evaluate(() => void prefetchRecent());
  await expect.poll(() => asked(site).slice(before).sort()).toEqual(['A.js', 'D.js']);
  expect(await load(page, 'A')).toBe('ok');
  expect(asked(site)).toHaveLength(before + 2);
});
