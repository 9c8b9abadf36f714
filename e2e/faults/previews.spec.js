import { applicationFiles, screenOf, withSite } from '../carrying/site.js';
import { createProject } from '../support/project.js';
import { expect, onEveryEngine } from './harness/suite.js';

const HOST = `import { packageOf } from 'lading';
  window.fail = () => { throw new Error('from the host'); };
  window.blame = (action) => Promise.resolve().then(action).catch((error) => [packageOf(error) ?? null, error.release ?? null]);`;

const orders = (text) => ({
  ...screenOf(
    'orders',
    `export const run = () => '${text}';
    export const fail = () => { null.text; };
    export const failInHost = () => [window.fail(), '${text}'];
    export const failLater = () => import('./later.js').then(({ fail }) => fail());
`,
  ),
  'features/orders/later.js': `export async function fail() { await 0; throw new RangeError('${text}'); }`,
});

async function shipPreview() {
  const app = withSite(createProject({ ...applicationFiles(HOST), ...orders('live') }));
  await app.ship();
  app.write(orders('new'));
  await app.ship('orders', '--preview', 'pr-1');
  return Object.assign(app, JSON.parse(await app.command('releases', 'orders', '--json')));
}

const run = async () => (await window.screens.orders()).run();

onEveryEngine((test) => {
  let app;
  test.beforeAll(async () => (app = await shipPreview()));
  test.afterAll(() => app.remove());
  test.beforeEach(({ site }) => site.mount('/', app.folder));
  const open = (tab, at) => tab.open({ at, head: /<script.*<\/script>/.exec(app.read('site/index.html'))[0] });

  test('a browser keeps the preview that it has asked for, with a badge, until it is switched off', async ({ tab }) => {
    const badge = () => tab.run(() => $('[data-lading-preview] [role=status]')?.textContent ?? null);
    for (const [at, text] of [
      ['/', 'live'],
      ['/?lading-preview=pr-1', 'new'],
      ['/orders', 'new'],
      ['/?lading-preview=off', 'live'],
      ['/', 'live'],
    ]) {
      await open(tab, at);
      expect(await tab.run(run), at).toBe(text);
      await expect.poll(badge).toBe(text === 'new' ? 'Preview: pr-1' : null);
    }
  });

  test("packageOf finds the release in the engine's stack, in a host that has the kernel alone", async ({ site, tab }) => {
    const [live, previewed] = [app.releases[0].id, app.previews[0].releases[0].id];
    for (const [at, release] of [
      ['/', live],
      ['/?lading-preview=pr-1', previewed],
    ]) {
      await open(tab, at);
      const found = await tab.run(async () => {
        const screen = await window.screens.orders();
        const raise = (...parts) => Promise.reject(new Error(...parts));
        const actions = [
          screen.fail,
          screen.failInHost,
          screen.failLater,
          () => screen.failLater().catch((cause) => raise('wrapped', { cause })),
          window.fail,
          () =>
            raise(
              `It was\n    at ${performance.getEntriesByType('resource').find(({ name }) => name.includes('/orders/')).name}:1:1`,
            ),
          () => Promise.reject('a text'),
        ];
        return (await Promise.all(actions.map(window.blame))).map(([owner]) => owner);
      });
      expect(found).toEqual([...Array(4).fill({ name: 'orders', release }), null, null, null]);
    }
    expect(site.asked(/assets\/lading-/)).toEqual([]);
  });

  test('a failed load, and a failed chunk, name their release, also after a retry', async ({ site, tab }) => {
    const release = app.releases[0].id;
    await open(tab, '/');
    const mend = site.fail(/\/orders\//, { status: 403 });
    expect(await tab.run(() => window.blame(window.screens.orders))).toEqual([{ name: 'orders', release }, release]);
    mend();
    site.fail(/\/later/, { status: 403 });
    const blame = (key) => window.screens.orders().then((screen) => window.blame(screen[key]));
    expect(await tab.run(blame, 'failLater')).toEqual([{ name: 'orders', release }, release]);
    expect(await tab.run(blame, 'fail')).toEqual([{ name: 'orders', release }, null]);
  });
});
