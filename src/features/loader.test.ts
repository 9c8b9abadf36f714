import { beforeEach, describe, expect, test, vi } from 'vitest';
import { internalsOf } from './internals.ts';
import { createWorld, flush } from './world.fake.ts';

beforeEach(() => {
  for (const level of ['error', 'warn'] as const) vi.spyOn(console, level).mockImplementation(() => {});
});

const CHAIN = () => ({ A: { requires: ['B'] }, B: { requires: ['C'] }, C: {} });

async function started(entries, options?) {
  const world = createWorld(entries, options);
  await world.drain();
  world.page.asked.length = 0;
  return world;
}

test('a cold load asks for every file at once, and runs none until all have arrived', async () => {
  const { loader, page, deliver, drain } = await started(CHAIN());
  void loader.load('A');
  for (const file of ['C-1.js', 'C-1.css', 'B-1.js', 'B-1.css', 'A-1.js']) await deliver(file);
  expect(page).toMatchObject({ ran: [], masks: 1 });
  expect(page.asked).toHaveLength(6);
  await drain();
  expect(page).toMatchObject({ ran: ['C-1.js', 'B-1.js', 'A-1.js'], registered: ['C', 'B', 'A'], masks: 0 });
});

test('a prefetch and any number of loads fetch each file once', async () => {
  const { loader, page, outcome } = await started(CHAIN());
  await outcome(Promise.all([loader.prefetch('A'), loader.load('A'), loader.load('B'), loader.load('A')]));
  expect(page.asked.toSorted()).toEqual(['A-1.css', 'A-1.js', 'B-1.css', 'B-1.js', 'C-1.css', 'C-1.js']);
});

test('a failure names the way to the package at fault, after its retries', async () => {
  const { loader, page, faults, outcome } = await started(CHAIN());
  faults.set('C-1.css', 'network');
  expect(await outcome(loader.load('A'))).toMatchObject({ code: 'network', package: 'C', chain: ['A', 'B', 'C'] });
  expect(page.asked.filter((file) => file === 'C-1.css')).toHaveLength(3);
  expect(['A', 'B', 'C'].map(loader.status)).toEqual(['failed', 'failed', 'failed']);
});

test('a forbidden file is not asked for again, and a silent one ends with the timeout', async () => {
  const { loader, page, faults, outcome } = await started({ A: {}, B: {} });
  faults.set('A-1.js', 'forbidden').set('B-1.js', 'hang');
  expect(await outcome(loader.load('A'))).toMatchObject({ code: 'forbidden' });
  expect(page.asked.filter((file) => file === 'A-1.js')).toHaveLength(1);
  expect(await outcome(loader.load('B'))).toMatchObject({ code: 'timeout' });
});

test('a tab that outlives a deploy loads the new build, and refresh names what is stale', async () => {
  const { loader, page, deploy, outcome } = await started(CHAIN());
  await outcome(loader.load('C'));
  ['B', 'C'].forEach((name) => deploy(name));
  await outcome(loader.load('A'));
  expect(page.ran).toEqual(['C-1.js', 'B-2.js', 'A-1.js']);
  expect(await outcome(loader.refresh())).toEqual(['C']);
});

test('a package that another requires goes only with cascade', async () => {
  const { loader, page, outcome } = await started(CHAIN());
  await outcome(loader.load('A'));
  expect(await outcome(loader.unload('B'))).toMatchObject({ code: 'in-use' });
  await loader.unload('B', { cascade: true });
  expect(page).toMatchObject({ registered: ['C'], applied: new Set(['C-1.css']) });
});

test('a registration that throws leaves no style, and is not remembered', async () => {
  const register = vi.fn().mockRejectedValueOnce(new Error('boom'));
  const { loader, page, outcome } = await started({ A: {} }, { application: { register } });
  expect(await outcome(loader.load('A'))).toMatchObject({ code: 'registration', cause: new Error('boom') });
  expect(page.applied.size).toBe(0);
  await outcome(loader.load('A'));
  expect(loader.isLoaded('A')).toBe(true);
});

test('guesses keep to Save-Data and to the budget', async () => {
  const large = (name) => ({ js: { url: `${name}-1.js`, size: 2e6 } });
  const { loader, page, network, drain } = await started({ A: large('A'), B: large('B'), C: {} });
  for (const name of ['A', 'B', 'C']) {
    network.savesData = name === 'C';
    internalsOf(loader).speculate(name);
    await drain();
  }
  expect(page.asked).toEqual(['A-1.js', 'A-1.css']);
});

describe('a load does not fail for a request that began before it', () => {
  for (const [earlier, begin] of Object.entries({
    'a prefetch': (loader) => loader.prefetch('B'),
    "a dependent's load": (loader) => loader.load('A'),
    'its own earlier call': (loader) => loader.load('B'),
  })) {
    test(earlier, async () => {
      const { loader, faults, outcome } = await started(CHAIN(), { retries: 0 });
      faults.set('B-1.js', 'not-found');
      begin(loader).catch(() => {});
      await flush();
      faults.clear();
      expect(await outcome(loader.load('B'))).toHaveProperty('url', 'http://site/B-1.js');
      expect(loader.isLoaded('B')).toBe(true);
    });
  }

  test('a look for a deploy that came too early', async () => {
    const { loader, page, faults, deliver, deploy, outcome } = await started({ A: {} });
    faults.set('A-1.js', 'not-found');
    loader.prefetch('A').catch(() => {});
    for (const file of ['A-1.css', 'A-1.js', 'manifest.json']) await deliver(file);
    deploy('A');
    await outcome(loader.load('A'));
    expect(page.ran).toEqual(['A-2.js']);
  });

  test('a read of the manifest from before the package was deployed', async () => {
    const { loader, deploy, outcome } = await started({ A: {} });
    void loader.refresh();
    await flush();
    deploy('New', {});
    await outcome(loader.load('New'));
    expect(loader.isLoaded('New')).toBe(true);
  });
});
