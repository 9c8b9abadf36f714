import { expect, test } from 'vitest';
import { internalsOf } from '../features/internals.ts';
import { fileFailure, inTime } from './request.ts';
import { markPause, withRetries } from './retry.ts';
import { createWorld } from '../features/world.fake.ts';

test.each([
  [429, 5000, [0, 5150]],
  [503, 3_600_000, [0, 30_150]],
  [408, 0, [0, 150]],
  ...[400, 405, 414, 422, 451, 501].map((status): [number, number, number[]] => [status, 0, [0]]),
])('a %i that asks for %i ms is tried at %j', async (status, pause, expected) => {
  const { loader, outcome, now } = createWorld({}, { retries: 1 });
  const request = internalsOf(loader).requestFor('A', 'http://site/a.js');
  const times: number[] = [];
  await outcome(
    withRetries(request, async (url) => {
      times.push(now());
      throw markPause(fileFailure(request, 'network', url, 'failed.', { status }), pause);
    }),
  );
  expect(times).toEqual(expected);
});

test('code that waits for a download gets its whole timeout after that, and no more', async () => {
  const { loader, outcome, now } = createWorld({}, { timeout: 1000 });
  const request = internalsOf(loader).requestFor('A', 'http://site/a.js');
  const forEver = (): Promise<never> => new Promise(() => {});
  const run = inTime(request, 'run', () => withRetries(request, forEver).catch(forEver));
  expect(await outcome(run)).toMatchObject({ message: expect.stringContaining('did not run') });
  expect(now()).toBe(3 * 1000 + 150 + 300 + 1000);
});

test('progress counts bytes where the manifest has sizes', async () => {
  const { loader, outcome } = createWorld({ A: { js: { url: 'A-1.js', size: 900 }, css: { url: 'A-1.css', size: 100 } } });
  const seen: unknown[] = [];
  loader.events$.subscribe(
    (event) => event.type === 'progress' && seen.push([event.loaded, event.loadedBytes, event.totalBytes]),
  );
  await outcome(loader.load('A'));
  expect(seen).toEqual([
    [1, 900, 1000],
    [2, 1000, 1000],
  ]);
});
