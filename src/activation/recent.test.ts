import { afterEach, expect, test, vi } from 'vitest';
import { createWorld } from '../features/world.fake.ts';
import { prefetchRecent } from './recent.ts';

afterEach(() => void vi.unstubAllGlobals().useRealTimers());

/** Opens the application, waits until it is idle, and loads a package. Gives the scripts that came unasked. */
async function visit(opened?: string, { savesData = false } = {}) {
  const { loader, page, network, deploy, drain, outcome } = createWorld({ A: { requires: ['Base'] }, B: {}, Base: {} });
  network.savesData = savesData;
  deploy('A');
  prefetchRecent({ loader });
  await drain();
  const prefetched = page.asked.filter((file) => file.endsWith('.js')).sort();
  expect(page.ran).toEqual([]);
  if (opened) await outcome(loader.load(opened));
  return prefetched;
}

test('what the user opened on recent days is prefetched, in its newest build', async () => {
  const stored = new Map();
  vi.stubGlobal('localStorage', { getItem: (key) => stored.get(key), setItem: (key, value) => stored.set(key, value) });
  vi.useFakeTimers({ toFake: ['Date'] });
  const wait = (days) => vi.setSystemTime(Date.now() + days * 86_400_000);
  expect(await visit('A')).toEqual([]);
  wait(5);
  // The deploy came after the manifest was asked for, so the old file is tried first.
  expect(await visit('B')).toEqual(['A-1.js', 'A-2.js', 'Base-1.js']);
  expect(await visit(undefined, { savesData: true })).toEqual([]);
  wait(5);
  expect(await visit()).toEqual(['B-1.js']);
  stored.set('lading.recent', '{"not": "ours"}');
  expect(await visit()).toEqual([]);
});
