import { expect, test } from 'vitest';
import { internalsOf } from '../features/internals.ts';
import { attempt, faults, fileFailure, inTime } from './request.ts';
import { createWorld } from '../features/world.fake.ts';

const tryFile = (loader, run) =>
  internalsOf(loader).withRetries('A', (requestFor) => {
    const request = requestFor('http://site/a.js');
    return attempt(request, () => run(request));
  });

test.each([
  [429, 5000, [0, 5150]],
  [408, 0, [0, 150]],
  ...[400, 405, 414, 422, 451, 501].map((status): [number, number, number[]] => [status, 0, [0]]),
])('a %i that asks for %i ms is tried at %j', async (status, pause, expected) => {
  const { loader, outcome, now } = createWorld({}, { retries: 1 });
  const times: number[] = [];
  await outcome(
    tryFile(loader, async (request) => {
      times.push(now());
      const error = fileFailure(request, 'network', request.url, 'failed.', { status });
      faults.set(error, { pause });
      throw error;
    }),
  );
  expect(times).toEqual(expected);
});

test('code that waits for a download gets its whole timeout after that, and no more', async () => {
  const { loader, outcome, now } = createWorld({}, { timeout: 1000 });
  const { options, clock } = internalsOf(loader);
  const forEver = (): Promise<never> => new Promise(() => {});
  const run = inTime({ options, clock, package: 'A' }, 'run', () => tryFile(loader, forEver).catch(forEver));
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
