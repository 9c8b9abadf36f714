import { describe, expect, test } from 'vitest';
import { prune } from '../prune.ts';
import { publish } from '../publish.ts';
import { rollBack } from '../rollback.ts';
import { HOST } from '../state/ledger.ts';
import { liveRelease } from '../state/lines.ts';
import { readSite } from '../state/site.ts';
import { HOST_KEY, MANIFEST_KEY } from '../store.ts';
import { hostScriptOf, MODEL, MODULES, scriptOf, SHELL, shipmentOf, USERS } from './shipments.fake.ts';
import { expectWhole, hostIdOn, isChange, killedAt, liveSite, memoryStore, pageScriptOf } from './site.fake.ts';
import { passDays, ship, stalledAt, textOf, versionsOf } from './site.fake.ts';

const WIDER = { ...SHELL, edit: 2, modules: { ...MODULES, 'host:store.js': { names: ['count', 'reset'] } } };
const RESETTING = { ...USERS, version: '1.1.0', needs: [['host:store.js', ['count', 'reset']]] };

test('of two hosts at once, one wins and the ledger agrees with the page, wherever the first stalls', async () => {
  const [first, second] = [2, 3].map((edit) => ({ ...SHELL, edit, fixed: { 'robots.txt': `${edit}` } }));
  const alone = memoryStore((await liveSite()).files);
  await ship(alone, {}, first);
  const winners = new Set();
  for (const step of alone.requests.keys()) {
    const store = await liveSite();
    let count = 0;
    const stalled = stalledAt(store, () => count++ === step);
    const slow = ship(stalled.store, {}, first);
    await stalled.reached;
    await ship(store, {}, second);
    stalled.resume();
    await slow;

    const winner = await textOf(store, 'robots.txt');
    winners.add(winner);
    expect(await pageScriptOf(store), alone.requests[step]).toBe(hostScriptOf(winner));
    expect(liveRelease((await readSite(store)).ledger, HOST).files).toContain(hostScriptOf(winner));
    passDays(31);
    expect(await prune(store, { days: 30 })).toContain(hostScriptOf(1));
    await expectWhole(store);
  }
  expect(winners).toEqual(new Set(['2', '3']));
});

describe('a package takes a new name from a new host', () => {
  test('a page that a cache still serves gets the earlier release, and later releases that fit it', async () => {
    const store = await liveSite();
    const stale = await hostIdOn(store);
    await ship(store, { Users: RESETTING }, WIDER);
    await ship(store, { Model: { ...MODEL, version: '1.2.0' } });
    expect(await versionsOf(store, await hostIdOn(store))).toEqual({ Model: '1.2.0', Users: '1.1.0' });
    expect(await versionsOf(store, stale)).toEqual({ Model: '1.2.0', Users: '1.0.0' });
    await ship(store, { Users: { ...USERS, version: '1.2.0' } });
    expect(await versionsOf(store, stale)).toEqual({ Model: '1.2.0', Users: '1.2.0' });
  });

  test('a new package that needs the name is absent for that page', async () => {
    const store = await liveSite();
    const stale = await hostIdOn(store);
    await ship(store, { Audit: { needs: RESETTING.needs } }, WIDER);
    expect(Object.keys(await versionsOf(store, stale))).toEqual(['Model', 'Users']);
  });

  test.each(['index.html', HOST_KEY])('where %s gets 503, the old page keeps its release for good', async (key) => {
    const store = await liveSite();
    const old = await hostIdOn(store);
    const failing = memoryStore(store.files, (request) => {
      if (request === `replace ${key}`) throw new Error('503');
    });
    await expect(ship(failing, { Users: RESETTING }, WIDER)).rejects.toThrow('503');
    passDays(31);
    await prune(store, { days: 30 });
    expect([await pageScriptOf(store), await versionsOf(store, old)]).toMatchObject([hostScriptOf(1), { Users: '1.0.0' }]);
    expect(await store.list('')).toEqual(expect.arrayContaining([hostScriptOf(1), scriptOf('Users', USERS)]));

    await ship(store, { Users: RESETTING }, WIDER);
    expect([await pageScriptOf(store), await versionsOf(store)]).toMatchObject([hostScriptOf(2), { Users: '1.1.0' }]);
  });

  test('the earlier release goes when its host is pruned, and not before', async () => {
    const store = await liveSite();
    await ship(store, { Users: RESETTING }, WIDER);
    passDays(29);
    expect(await prune(store, { days: 30 })).toEqual([]);
    passDays(2);
    expect(await prune(store, { days: 30 })).toEqual(expect.arrayContaining([hostScriptOf(1), scriptOf('Users', USERS)]));
    expect(await textOf(store, MANIFEST_KEY)).not.toContain('lading:hosts');
    await expectWhole(store);
  });
});

test('a publisher that is killed at any step leaves the site whole, and running it again finishes', async () => {
  const shipment = shipmentOf({ Users: RESETTING, New: {} }, WIDER);
  const whole = memoryStore((await liveSite()).files);
  await publish(whole, shipment);
  const steps = whole.requests.filter(isChange).length;
  expect(steps).toBeGreaterThan(6);
  for (let limit = 0; limit < steps; limit++) {
    const store = await liveSite();
    const old = await hostIdOn(store);
    await expect(publish(killedAt(store, limit), shipment)).rejects.toThrow('killed');
    await prune(store, { days: 0 });
    await expectWhole(store);
    if ((await pageScriptOf(store)) === hostScriptOf(1)) expect(await versionsOf(store, old)).toMatchObject({ Users: '1.0.0' });
    await publish(store, shipment);
    await expectWhole(store);
    expect([await pageScriptOf(store), await versionsOf(store)]).toEqual([
      hostScriptOf(2),
      { Model: '1.0.0', Users: '1.1.0', New: '1.0.0' },
    ]);
  }
});

test('a rollback of the host brings back its page and its other files, and no package', async () => {
  const store = memoryStore();
  await ship(store, { A: {} }, { fixed: { 'robots.txt': 'one' } });
  await ship(store, { A: { version: '2.0.0' } }, { edit: 2, fixed: { 'robots.txt': 'two' } });
  await rollBack(store, [HOST]);
  expect([await pageScriptOf(store), await textOf(store, 'robots.txt')]).toEqual([hostScriptOf(1), 'one']);
  expect(await versionsOf(store)).toEqual({ A: '2.0.0' });
});

test("the page's copy of the manifest follows each publish and rollback", async () => {
  const store = memoryStore();
  const copy = (json) =>
    `<p>é</p><script type="application/json" data-lading-manifest="/packages/manifest.json">${json}</script>`;
  const expectCurrent = async () =>
    expect(await textOf(store, 'index.html')).toContain(copy((await textOf(store, MANIFEST_KEY)).replace('<', '\\u003c')));
  await ship(store, { A: {} }, { html: copy('{}') });
  await expectCurrent();
  await ship(store, { A: { version: '1.1.0', meta: { title: '</script>' } } });
  await expectCurrent();
  await rollBack(store, ['A']);
  await expectCurrent();
});
