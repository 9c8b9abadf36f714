import { expect, test } from '../support/test.js';
import { begin, controller, FILES, finish, load, logOf, MANIFEST, publish, start } from './publish.js';

const colour = (value) => `h1 { color: ${value} }`;
const [RED, GREEN, BLUE, BLACK] = ['rgb(255, 0, 0)', 'rgb(0, 128, 0)', 'rgb(0, 0, 255)', 'rgb(0, 0, 0)'];

test.beforeEach(({ open }) => open('<h1>Host</h1>'));

test('asks for the whole closure at once, and runs dependencies first', async ({ page, site }) => {
  publish(site, { A: { requires: ['B'], css: '' }, B: { requires: ['C'] }, C: { requires: ['D'] }, D: { css: '' }, Other: {} });
  await start(page);
  const release = site.hold(FILES);
  await begin(page, 'A');
  await expect.poll(() => site.asked(FILES).length).toBe(6);
  expect(await page.evaluate(() => [...'ABCD', 'Other'].map(Package.status))).toEqual([...Array(4).fill('loading'), 'idle']);
  release();
  expect(await finish(page, 'A')).toBe('ok');
  expect(await logOf(page)).toEqual(['run D', 'run C', 'run B', 'run A']);
  expect(site.asked(FILES)).toHaveLength(6);
});

test('classic scripts run in their listed order, whichever arrives first', async ({ page, site }) => {
  site.put({ '/one.js': 'log.push(1); var Acme = { Old: { value: 1 } };', '/two.js': 'log.push(2); Acme.Old.value++;' });
  await start(page, { manifest: { packages: { Old: { type: 'script', js: ['one.js', 'two.js'], global: 'Acme.Old' } } } });
  const release = site.hold('/one.js');
  const arrived = page.waitForEvent('requestfinished', (request) => request.url().endsWith('/two.js'));
  await begin(page, 'Old');
  await arrived;
  release();
  expect(await page.evaluate(() => Package.load('Old'))).toEqual({ value: 2 });
  expect(await logOf(page)).toEqual([1, 2]);
});

test('add merges a manifest, and refuses a name that is listed already', async ({ page, site }) => {
  publish(site, { A: {} });
  site.put({ '/team/b.js': 'export const b = 1', '/team/manifest.json': { packages: { B: { js: 'b.js', requires: ['A'] } } } });
  await start(page);
  await page.evaluate(() => Package.add('/team/manifest.json'));
  expect(await page.evaluate(async () => (await Package.load('B')).b)).toBe(1);
  const error = await page.evaluate(() => outcome(Package.add({ packages: { B: {} } })));
  expect(error).toMatchObject({
    code: 'invalid-manifest',
    package: 'B',
    message: expect.stringContaining('/team/manifest.json'),
  });
});

test('a failed dependency keeps its dependent from running, and is not remembered', async ({ page, site }) => {
  publish(site, { A: { requires: ['B'], css: colour('red') }, B: {} });
  await start(page);
  const mend = site.fail('/packages/B.js', { status: 404 });
  expect(await load(page, 'A')).toMatchObject({
    name: 'PackageError',
    code: 'not-found',
    package: 'B',
    chain: ['A', 'B'],
    status: 404,
  });
  expect(await page.evaluate(() => [log, Package.isLoaded('A'), Package.status('A')])).toEqual([[], false, 'failed']);
  await expect(page.locator('link[rel=stylesheet]')).toHaveCount(0);
  mend();
  expect(await load(page, 'A')).toBe('ok');
  expect(await logOf(page)).toEqual(['run B', 'run A']);
  await expect(page.locator('h1')).toHaveCSS('color', RED);
});

for (const type of ['module', 'script']) {
  for (const [fault, js, cause] of [
    ['a syntax error', 'let let = ;', /SyntaxError/],
    ['a throw', 'throw new RangeError("out of coffee")', /RangeError: out of coffee/],
  ]) {
    test(`${fault} in a ${type} is an evaluation error, with no retry`, async ({ page, site, pageErrors }) => {
      publish(site, { A: { type, js, css: colour('red') } });
      await start(page);
      expect(await load(page, 'A')).toMatchObject({
        code: 'evaluation',
        url: `${site.origin}/packages/A.js`,
        cause: expect.stringMatching(cause),
      });
      expect(await page.evaluate(() => events.filter(({ type }) => type === 'retry'))).toEqual([]);
      await expect(page.locator('h1')).toHaveCSS('color', BLACK);
      // The browser may report the script's own error too.
      pageErrors.length = 0;
    });
  }
}

test('when the third of five controllers throws, the first two and the styles go', async ({ page, site }) => {
  const hooks = (n) => ({
    init: `context.control({ h1: { click: () => log.push('click ${n}') } }); if (${n === 3} && !window.mended) throw new Error('no')`,
  });
  const controllers = [1, 2, 3, 4, 5].map((n) => `C${n}: ${controller(n, hooks(n))}`);
  publish(site, { A: { css: colour('red'), js: `export default { controllers: { ${controllers} } }` } });
  await start(page);
  expect(await load(page, 'A')).toMatchObject({
    code: 'registration',
    package: 'A',
    cause: 'Error: no',
    message: expect.stringContaining('"C3"'),
  });
  await page.locator('h1').click();
  expect(await logOf(page)).toEqual(['init 1', 'init 2', 'init 3', 'destroy 2', 'destroy 1']);
  await expect(page.locator('h1')).toHaveCSS('color', BLACK);
  await page.evaluate(() => Object.assign(window, { mended: true, log: [] }) && 0);
  expect(await load(page, 'A')).toBe('ok');
  expect(await logOf(page)).toEqual(['init', 'launch'].flatMap((hook) => [1, 2, 3, 4, 5].map((n) => `${hook} ${n}`)));
});

for (const visits of ['ABC', 'BAC', 'CBA', 'BCA']) {
  test(`styles stand in one order after visits ${visits}`, async ({ page, site }) => {
    // C is listed last, but B requires it, so B wins over both.
    publish(site, { A: { css: colour('red') }, B: { css: colour('green'), requires: ['C'] }, C: { css: colour('blue') } });
    await page.addStyleTag({ content: colour('gray') });
    await start(page);
    for (const name of visits) await load(page, name);
    await expect(page.locator('h1')).toHaveCSS('color', GREEN);
    await page.evaluate(() => Package.unload('B'));
    await expect(page.locator('h1')).toHaveCSS('color', BLUE);
  });
}

test('no controller starts before late styles apply', async ({ page, site }) => {
  const init = `log.push(getComputedStyle(document.querySelector('h1')).color)`;
  publish(site, { A: { css: colour('red'), js: `export default { controllers: { A: ${controller('A', { init })} } }` } });
  await start(page);
  const release = site.hold('/packages/A.css');
  await begin(page, 'A');
  await page.waitForFunction(() => events.some(({ type }) => type === 'progress'));
  expect(await logOf(page)).toEqual([]);
  release();
  await finish(page, 'A');
  expect(await logOf(page)).toEqual(['init A', RED, 'launch A']);
});

test('a relative manifest URL is fixed when it is configured', async ({ page, site }) => {
  publish(site, { A: { css: colour('red') } });
  await page.evaluate(() => {
    Package.configure({ manifest: 'packages/manifest.json' });
    history.pushState(null, '', '/a/b/c');
  });
  expect(await load(page, 'A')).toBe('ok');
  await page.evaluate(() => Package.refresh());
  expect(site.asked(/^\/a\//)).toEqual([]);
});

test('names of built-in properties are just names, and URLs that hold code are refused', async ({ page, site }) => {
  site.put({
    '/x.js': 'export const x = 1',
    [MANIFEST]: `{ "packages": { "__proto__": { "js": "/x.js" }, "constructor": { "requires": ["__proto__"] },
      "Code": { "js": "javascript:log.push(1)" }, "Data": { "js": "data:text/javascript,log.push(2)" } } }`,
  });
  await start(page);
  expect(await load(page, 'constructor')).toBe('ok');
  expect(await page.evaluate(async () => (await Package.load('__proto__')).x)).toBe(1);
  expect(await load(page, 'toString')).toMatchObject({ code: 'unknown-package' });
  for (const name of ['Code', 'Data']) expect(await load(page, name)).toMatchObject({ code: 'invalid-manifest', package: name });
  expect(await logOf(page)).toEqual([]);
});

test('two loaders know nothing of each other', async ({ page, site }) => {
  publish(site, { A: {} });
  await start(page);
  const statuses = await page.evaluate(async (manifest) => {
    const other = createLoader({ manifest });
    await other.load('A');
    return [other.status('A'), Package.status('A')];
  }, MANIFEST);
  expect(statuses).toEqual(['loaded', 'idle']);
});
