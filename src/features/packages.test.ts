import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import type { LoaderEvent } from './types.ts';
import { createWorld, flush, type World } from './world.fake.ts';

beforeEach(() => {
  for (const level of ['error', 'warn'] as const) vi.spyOn(console, level).mockImplementation(() => {});
});
afterEach(() => void vi.restoreAllMocks());

async function started(entries, options?) {
  const world = createWorld(entries, options);
  const events: LoaderEvent[] = [];
  world.loader.events$.subscribe((event) => events.push(event));
  await world.drain();
  world.page.asked.length = 0;
  const eventsOf = <T extends LoaderEvent['type']>(type: T) =>
    events.filter((event) => event.type === type) as Extract<LoaderEvent, { type: T }>[];
  return { ...world, eventsOf, load: (name: string) => world.outcome(world.loader.load(name)) };
}

const scriptsAsked = ({ asked }: World['page']) => asked.filter((file) => file.endsWith('.js')).sort();
const refusal = (code: string, message: RegExp) => ({ code, message: expect.stringMatching(message) });

test('callers share one load, and an abort rejects its caller alone', async () => {
  const { loader, page, drain } = await started({ A: { requires: ['C'] }, B: { requires: ['C'] }, C: {} });
  const stop = new AbortController();
  const aborted = loader.load('A', { signal: stop.signal }).catch((reason) => reason);
  const loads = Promise.all(['A', 'A', 'B'].map((name) => loader.load(name)));
  stop.abort('no longer wanted');
  await drain();
  const [first, second] = await loads;
  expect([await aborted, first]).toEqual(['no longer wanted', { url: 'http://site/A-1.js' }]);
  expect(second).toBe(first);
  expect(await loader.load('A')).toBe(first);
  expect(page.ran.sort()).toEqual(['A-1.js', 'B-1.js', 'C-1.js']);
  expect(page.asked).toHaveLength(6);
});

test('lists, wildcards, ranges, and disabled and included packages', async () => {
  const { loader, page, load } = await started({
    A: { version: '1.0.0', requires: ['Widgets.*', 'Core'], routes: ['/a'], meta: { title: 'First' } },
    'Widgets.Grid': { version: '2.1.0' },
    'Widgets.Off': { enabled: false },
    Core: { included: true },
    Picky: { requires: { 'Widgets.Grid': '^3' } },
  });
  const list = loader.list();
  expect(list[0]).toEqual({ name: 'A', version: '1.0.0', status: 'idle', routes: ['/a'], meta: { title: 'First' } });
  expect(list.map(({ name, status }) => `${name} ${status}`)).toEqual([
    'A idle',
    'Widgets.Grid idle',
    'Core loaded',
    'Picky idle',
  ]);
  expect(await load('A')).toEqual({ url: 'http://site/A-1.js' });
  expect(page.ran).toEqual(['Widgets.Grid-1.js', 'A-1.js']);
  expect(await load('Widgets.Off')).toMatchObject({ code: 'disabled', package: 'Widgets.Off' });
  expect(await load('Picky')).toMatchObject(refusal('version-mismatch', /\^3.*2\.1\.0/));
});

test('events tell of the manifest, each status and the progress', async () => {
  const { load, eventsOf } = await started({ A: { requires: ['B'] }, B: { css: [] } });
  await load('A');
  expect(eventsOf('manifest')).toEqual([{ type: 'manifest', url: 'http://site/manifest.json' }]);
  expect(eventsOf('status').map((event) => [event.package, event.status, event.requestedBy])).toEqual([
    ['A', 'loading', undefined],
    ['B', 'loading', 'A'],
    ['B', 'loaded', undefined],
    ['A', 'loaded', undefined],
  ]);
  expect(eventsOf('progress').map(({ loaded, total }) => `${loaded}/${total}`)).toEqual(['1/3', '2/3', '3/3']);
});

test('a cycle is spelt out before any request', async () => {
  const { load, page } = await started({ A: { requires: ['B'] }, B: { requires: ['C'] }, C: { requires: ['B'] } });
  expect(await load('A')).toMatchObject(refusal('dependency-cycle', /B\W+C\W+B/));
  expect(page.asked).toEqual([]);
});

test('a misspelt name or key gets a suggestion, and spoils no other package', async () => {
  const { load } = await started({ Users: {}, Groups: { require: ['Users'] }, Roles: { JS: 'roles.js' } });
  expect(await load('users')).toMatchObject(refusal('unknown-package', /"Users"/));
  expect(await load('Groups')).toMatchObject(refusal('invalid-manifest', /"require".*"requires"/));
  expect(await load('Roles')).toMatchObject(refusal('invalid-manifest', /"JS".*"js"/));
  expect(await load('Users')).toEqual({ url: 'http://site/Users-1.js' });
});

test('a "global" without the type "script" gets a warning', async () => {
  const { load, loader, globals, eventsOf } = await started({ A: { global: 'A' }, B: { global: 'B', type: 'script' } });
  globals.B = {};
  for (const name of 'AB') await load(name);
  expect([...'AB'].map(loader.status)).toEqual(['loaded', 'loaded']);
  expect(eventsOf('warning')).toMatchObject([{ package: 'A', message: expect.stringContaining('"type": "script"') }]);
});

test('any object with register can be the application', async () => {
  const log: string[] = [];
  let finish!: (value?: unknown) => void;
  async function register({ name, exports, meta, signal }) {
    await new Promise((resolve) => (finish = resolve));
    log.push([...page.ran, name, exports.url, meta.title].join());
    signal.onabort = () => log.push('aborted');
  }
  const { loader, page, deliver } = await started({ A: { meta: { title: 'First' } } }, { application: { register } });
  void loader.load('A').then(() => log.push('loaded'));
  for (const file of ['A-1.js', 'A-1.css']) await deliver(file);
  finish();
  await flush();
  await loader.unload('A');
  expect(log).toEqual(['A-1.js,A,http://site/A-1.js,First', 'loaded', 'aborted']);
});

test('guesses stay within their budget', async () => {
  const sized = (name: string, size: number) => ({ js: { url: `${name}-1.js`, size } });
  const { load, page } = await started({
    A: { uses: ['X', 'Y', 'Z'] },
    X: sized('X', 2e6),
    Y: sized('Y', 2e6),
    Z: sized('Z', 1e3),
  });
  await load('A');
  expect(scriptsAsked(page)).toEqual(['A-1.js', 'X-1.js', 'Z-1.js']);
});
