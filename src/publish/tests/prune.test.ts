import { describe, expect, test } from 'vitest';
import { prune } from '../prune.ts';
import { remove } from '../remove.ts';
import { rollBack } from '../rollback.ts';
import { HOST_KEY, MANIFEST_KEY } from '../store.ts';
import { hostScriptOf, MODEL, packageOf, scriptOf, SHELL } from './shipments.fake.ts';
import { editLedger, expectWhole, isChange, killedAt, liveSite, memoryStore, passDays } from './site.fake.ts';
import { ship, stalledAt, versionsOf } from './site.fake.ts';

const MONTH = { days: 30 };
const OLD = scriptOf('Model', MODEL);

/** A site whose first release of `Model` was replaced 31 days ago. */
async function agedSite() {
  const store = await liveSite();
  await ship(store, { Model: { ...MODEL, version: '1.1.0' } });
  passDays(31);
  return store;
}

test('it keeps for 30 days what was live, and never touches what it did not publish', async () => {
  const store = await liveSite();
  store.put('packages/Model/own-12345678.js', '');
  passDays(100);
  await ship(store, { Model: { ...MODEL, version: '1.1.0' } }, { ...SHELL, edit: 2 });
  passDays(29);
  expect(await prune(store, MONTH)).toEqual([]);
  passDays(2);
  const removed = await prune(store, MONTH);
  expect(removed.filter((key) => !key.startsWith('.lading/'))).toEqual([hostScriptOf(1), OLD]);
  expect([store.files.has(OLD), store.files.has('packages/Model/own-12345678.js')]).toEqual([false, true]);
  await expectWhole(store);
  await expect(rollBack(store, ['Model'])).rejects.toThrow('has been pruned');
});

describe('it spares a file that an old release shares', () => {
  // No page or entry names this file, so only the ledger can tell that it is in use.
  const release = (edit) => ({ A: { asset: '<svg/>', edit } });
  const [script, asset] = packageOf('A', release(1).A).files.map(({ key }) => key);

  test('with the live one', async () => {
    const store = memoryStore();
    for (const edit of [1, 2]) await ship(store, release(edit));
    expect(await prune(store, { days: 0 })).toEqual([script]);
    expect(store.files.has(asset)).toBe(true);
  });

  test('with one to which a rollback still leads', async () => {
    const store = memoryStore();
    for (const edit of [1, 2]) await ship(store, release(edit));
    passDays(31);
    await ship(store, { A: {} });
    expect(await prune(store, MONTH)).toEqual([script]);
    expect(await rollBack(store, ['A'])).toMatchObject({ ok: true });
  });
});

describe('it deletes no path that leaves the site', () => {
  const paths = [
    '../outside.js',
    'packages/../../outside.js',
    'packages\\..\\..\\outside.js',
    '/outside.js',
    'assets/../index.html',
  ];
  test.each([
    [
      'among the files of a release',
      (ledger) => Object.values(ledger.releases).forEach(({ files }) => files.includes(OLD) && files.push(...paths)),
    ],
    ['on the list of what is left to delete', (ledger) => ledger.garbage.push(...paths)],
  ])('%s', async (_, edit) => {
    const store = await agedSite();
    await editLedger(store, edit);
    await prune(store, MONTH);
    expect(store.requests.filter((request) => request.startsWith('remove'))).toEqual([`remove ${OLD}`]);
  });
});

describe('a prune stalls, a second finishes, and the old build comes back', () => {
  const comebacks = {
    'by a publish': (store) => ship(store, { Model: MODEL }),
    'by a rollback': (store) => rollBack(store, ['Model']),
  };
  test.each(Object.keys(comebacks))('%s: the first deletes nothing live, wherever it stalled', async (way) => {
    const alone = memoryStore((await agedSite()).files);
    await prune(alone, MONTH);
    expect(alone.requests).toContain(`remove ${OLD}`);
    for (const step of alone.requests.keys()) {
      const store = await agedSite();
      let count = 0;
      const stalled = stalledAt(store, () => count++ === step);
      const slow = prune(stalled.store, MONTH);
      await stalled.reached;
      await prune(store, MONTH);
      await comebacks[way](store).catch((error) => expect(error.message).toMatch(/A prune is removing|has been pruned/));
      stalled.resume();
      await slow;
      await expectWhole(store);
      expect(await ship(store, { Model: MODEL })).toMatchObject({ ok: true });
      await expectWhole(store);
    }
  });
});

describe('the claim of a killed prune holds up the files that it names', () => {
  async function claimedSite() {
    const store = await agedSite();
    await expect(prune(killedAt(store, 1), MONTH)).rejects.toThrow('killed');
    await expect(ship(store, { Model: MODEL })).rejects.toThrow(/A prune is removing.*wait 15 minutes.*--force/);
    return store;
  }

  test.each([
    ['until it ends', () => passDays(15 / (24 * 60)), {}],
    ['unless the publish is forced', () => {}, { force: true }],
  ])('%s', async (_, wait, settings) => {
    const store = await claimedSite();
    wait();
    expect(await ship(store, { Model: MODEL }, undefined, settings)).toMatchObject({ ok: true });
    await prune(store, MONTH);
    await expectWhole(store);
  });

  test('and no others', async () => {
    expect(await ship(await claimedSite(), { Model: { ...MODEL, version: '1.2.0' } })).toMatchObject({ ok: true });
  });
});

describe('without a manifest', () => {
  test.each([false, true])('it is refused (dry run: %s), and a publish writes the manifest again', async (dryRun) => {
    const store = await agedSite();
    store.files.delete(MANIFEST_KEY);
    const before = new Map(store.files);
    await expect(prune(store, { days: 0, dryRun })).rejects.toThrow(/manifest.json is missing.*ship a package/);
    expect(store.files).toEqual(before);
    await ship(store, { New: {} });
    expect(await versionsOf(store)).toEqual({ Model: '1.1.0', Users: '1.0.0', New: '1.0.0' });
    expect(await prune(store, MONTH)).toEqual([OLD]);
  });

  test('the same release, published again, writes it too', async () => {
    const store = await liveSite();
    store.files.delete(MANIFEST_KEY);
    await ship(store, { Model: MODEL });
    expect(await versionsOf(store)).toEqual({ Model: '1.0.0', Users: '1.0.0' });
  });

  test.each(['', '{', '{"packages":{"Model":{"ver', 'null', '[]', '<html>'])(
    'one that reads %j is refused as well',
    async (text) => {
      const store = await agedSite();
      store.put(MANIFEST_KEY, text);
      const before = new Map(store.files);
      await expect(prune(store, { days: 0 })).rejects.toThrow('memory/packages/manifest.json');
      expect(store.files).toEqual(before);
    },
  );

  test('one that was emptied starts the 30 days anew', async () => {
    const store = await agedSite();
    store.put(MANIFEST_KEY, '{"packages":{}}');
    expect(await prune(store, MONTH)).toEqual([OLD]);
    expect(await rollBack(store, ['Model', 'Users'])).toMatchObject({ ok: true });
  });
});

test.each([
  ['is missing', (store) => store.files.delete(HOST_KEY)],
  ['is cut short', (store) => store.put(HOST_KEY, '{"form')],
])('where host.json %s, the files of the live page stay', async (_, damage) => {
  const store = await liveSite();
  damage(store);
  for (const days of [0, 31]) {
    passDays(days);
    await prune(store, { days: 0 });
    expect(await store.list('assets')).toEqual([hostScriptOf(1), 'assets/vendor-00000000.js']);
  }
});

test('a page that was put back by hand keeps its scripts', async () => {
  const store = await liveSite();
  const page = store.files.get('index.html');
  await ship(store, {}, { ...SHELL, edit: 2 });
  store.files.set('index.html', page);
  await prune(store, { days: 0 });
  await expectWhole(store);
});

test('the files of a removed package go after 30 days', async () => {
  const store = memoryStore();
  await ship(store, { A: {}, B: {} });
  passDays(100);
  await remove(store, ['B']);
  expect(await prune(store, MONTH)).toEqual([]);
  passDays(31);
  expect(await prune(store, MONTH)).toEqual([scriptOf('B')]);
});

test('the uploads of a killed publish go once no publisher can be at work on them', async () => {
  const store = await liveSite();
  await expect(ship(killedAt(store, 2), { New: {} })).rejects.toThrow('killed');
  expect(await prune(store, { days: 0 })).toEqual([]);
  passDays(1);
  expect(await prune(store, { days: 0 })).toEqual([scriptOf('New')]);
});

test('a dry run lists what a prune removes, and writes nothing', async () => {
  const store = memoryStore((await agedSite()).files);
  const listed = await prune(store, { ...MONTH, dryRun: true });
  expect(store.requests.filter(isChange)).toEqual([]);
  expect([listed, await prune(store, MONTH)]).toEqual([[OLD], [OLD]]);
});
