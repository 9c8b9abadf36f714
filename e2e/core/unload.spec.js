import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { begin, controller, finish, load, logOf, publish, start } from './publish.js';

const logging = (name, more) => ({ js: `export default { controllers: { ${name}: ${controller(name)} } }`, ...more });

test.beforeEach(({ open }) => open('<h1>Host</h1><main></main>', '/a'));

test('views, controllers, stores, listeners, routes and styles go, in reverse', async ({ page, site }) => {
  const init = `
    context.getStore('Items');
    context.control({ h1: { click: () => log.push('click') } });
    context.on('ping', () => log.push('ping'));
    context.route('/b', () => log.push('route'));
    context.signal.onabort = () => log.push('abort');
    window.emit = context.emit;`;
  const js = `export default {
    controllers: { One: ${controller('One', { init })}, Two: ${controller('Two')} },
    stores: { Items: (context) => context.onDispose(() => log.push('dispose store')) },
    views: { Main: (element) => (element.append('View'), () => log.push('unmount in ' + getComputedStyle(document.querySelector('h1')).color)) },
  }`;
  publish(site, { A: { js, css: 'h1 { color: red }', routes: ['/a'] } });
  await start(page);
  await page.evaluate(() => void (window.router = createRouter({ outlet: 'main' })));
  await expect(page.locator('main')).toHaveText('View');
  await page.evaluate(() => ((log.length = 0), Package.unload('A')));
  await expect(page.locator('main')).toBeEmpty();
  await expect(page.locator('link[rel=stylesheet]')).toHaveCount(0);
  await page.click('h1');
  await page.evaluate(() => (emit('ping'), router.navigate('/b')));
  // The controller used the store, so the store outlives it.
  expect(await logOf(page)).toEqual(['unmount in rgb(255, 0, 0)', 'destroy Two', 'abort', 'destroy One', 'dispose store']);
});

test('an unload during the download ends the load, and the next starts afresh', async ({ page, site }) => {
  publish(site, { A: logging('A', { css: 'h1 { color: red }' }) });
  await start(page);
  const release = site.hold('/packages/A.js');
  await begin(page, 'A');
  await expect.poll(() => site.asked('/packages/A.js')).toHaveLength(1);
  await page.evaluate(() => Package.unload('A'));
  expect(await finish(page, 'A')).toMatchObject({ name: 'AbortError' });
  await expect(page.locator('link[rel=stylesheet], [data-lading-mask], [inert]')).toHaveCount(0);
  release();
  expect(await load(page, 'A')).toBe('ok');
  expect(await logOf(page)).toEqual(['init A', 'launch A']);
});

test('an unload during an async init leaves nothing of the controller', async ({ page, site }) => {
  const init = `await new Promise((resolve) => (window.resume = resolve)); context.control({ h1: { click: () => log.push('click') } })`;
  publish(site, {
    A: { js: `export default { controllers: { One: ${controller('One', { init })}, Two: ${controller('Two')} } }` },
  });
  await start(page);
  await begin(page, 'A');
  await page.waitForFunction(() => window.resume);
  await page.evaluate(() => Package.unload('A').then(resume));
  expect(await finish(page, 'A')).toMatchObject({ name: 'AbortError' });
  await page.click('h1');
  expect(await logOf(page)).toEqual(['init One', 'destroy One']);
});

test('200 loads and unloads leave listeners, nodes and heap level', async ({ page, site, project }) => {
  const app = project({
    'main.js': '',
    ...packageFiles('Base', {}, { 'index.js': 'export const make = () => new Array(25_000).fill(0.5);' }),
    ...packageFiles(
      'A',
      { requires: ['Base'], routes: ['/a'] },
      {
        'a.css': 'h1 { color: red }',
        'editor.js': `import { state } from './index.js'; export default class { init() { refs.push(new WeakRef(this)); this.state = state; } }`,
        'index.js': `
        import { lazy } from 'lading';
        import { make } from 'Base';
        import './a.css';
        export const state = { visits: 0, data: make() };
        class Main {
          init(context) {
            refs.push(new WeakRef(this), new WeakRef(state), new WeakRef(context.getStore('Items')));
            context.control({ h1: { click: () => state.visits++ } });
            context.on('ping', () => this);
            context.route('/a', () => state.visits++);
          }
        }
        export default {
          controllers: { Main, Editor: lazy(() => import('./editor.js')) },
          stores: { Items: make },
          views: { Main(element) { refs.push(new WeakRef(element)); element.append('View'); } },
        };`,
      },
    ),
  });
  await app.build();
  site.mount('/', app.dist);
  await start(page);
  await page.evaluate(() => {
    Object.assign(window, { refs: [], router: createRouter({ outlet: 'main' }) });
    return router.navigate('/nowhere');
  });
  const client = await page.context().newCDPSession(page);
  async function cycle(times) {
    const visits = await page.evaluate(async (times) => {
      const visits = new Set();
      while (times--) {
        await router.navigate('/a');
        await app.getController('A:Editor');
        visits.add((await Package.load('A')).state.visits);
        await Package.unload('A');
      }
      return [...visits];
    }, times);
    expect(visits, 'module state starts afresh').toEqual([1]);
    for (let round = 0; round < 3; round++) await client.send('HeapProfiler.collectGarbage');
    const { nodes, jsEventListeners } = await client.send('Memory.getDOMCounters');
    return { nodes, jsEventListeners, heap: (await client.send('Runtime.getHeapUsage')).usedSize };
  }
  const [before, after] = [await cycle(5), await cycle(200)];
  expect(await page.evaluate(() => [refs.length, refs.filter((ref) => ref.deref()).length])).toEqual([205 * 5, 0]);
  expect(after.jsEventListeners).toBeLessThanOrEqual(before.jsEventListeners);
  expect(after.nodes).toBeLessThanOrEqual(before.nodes);
  // Each cycle makes 400 KB.
  expect(after.heap - before.heap).toBeLessThan(1e6);
});
