// Drives a loader through random orders of loads, answers, faults, deploys and unloads, and checks its promises.
import fc from 'fast-check';
import { beforeEach, expect, test, vi } from 'vitest';
import { createWorld, flush } from './world.fake.ts';

beforeEach(() => void vi.spyOn(console, 'error').mockImplementation(() => {}));

const REQUIRES = { Base: [], Left: ['Base'], Right: ['Base'], Top: ['Left', 'Right'], Alone: [] };
const NAMES = Object.keys(REQUIRES);

const name = fc.constantFrom(...NAMES);
const index = fc.nat(20);
const step = (weight, kind, fields = {}) => ({ weight, arbitrary: fc.record({ kind: fc.constant(kind), ...fields }) });
const steps = fc.array(
  fc.oneof(
    step(5, 'load', { name }),
    step(2, 'prefetch', { name }),
    step(1, 'abort', { index }),
    step(1, 'unload', { name }),
    step(1, 'deploy', { name }),
    step(1, 'refresh'),
    step(3, 'break', { name, index, fault: fc.constantFrom('network', 'not-found', 'forbidden', 'hang') }),
    step(3, 'mend'),
    step(12, 'deliver', { index }),
    step(3, 'wait'),
    step(1, 'rest'),
  ),
  { maxLength: 50, size: 'max' },
);

async function play(steps, retries) {
  const entries = Object.fromEntries(NAMES.map((one) => [one, { requires: REQUIRES[one] }]));
  const world = createWorld(entries, { retries });
  const { loader, page, faults, pending } = world;
  const calls = [];
  /** Whatever happens to the server or the package while a load is under way may make it fail. */
  const excuse = () => calls.forEach((call) => (call.isExcused ||= !call.outcome));

  function load(name) {
    const call = { name, controller: new AbortController(), isExcused: faults.size > 0, outcome: undefined };
    calls.push(call);
    loader.load(name, { signal: call.controller.signal }).then(
      () => (call.outcome = 'loaded'),
      (error) => (call.outcome = error.name === 'AbortError' ? 'aborted' : error.code),
    );
  }

  const actions = {
    load: ({ name }) => load(name),
    prefetch: ({ name }) => void loader.prefetch(name).catch(() => {}),
    refresh: () => void loader.refresh().catch(() => {}),
    abort({ index }) {
      const call = calls[index % calls.length];
      if (call && !call.outcome) Object.assign(call, { isExcused: true }).controller.abort();
    },
    unload({ name }) {
      excuse();
      return loader.unload(name, { cascade: true });
    },
    deploy({ name }) {
      excuse();
      world.deploy(name);
    },
    break({ name, index, fault }) {
      excuse();
      faults.set([...world.filesOf(name), 'manifest.json'][index % 3], fault);
    },
    mend: () => faults.clear(),
    deliver: ({ index }) => pending.length && world.deliver(index % pending.length),
    wait: () => world.wait(500),
    rest: () => world.drain(),
  };

  for (const action of steps) {
    await actions[action.kind](action);
    await flush();
    // A controller starts once, and after those that it requires.
    const { registered } = page;
    const isInOrder = (one, at) =>
      registered.indexOf(one) === at && REQUIRES[one].every((other) => registered.slice(0, at).includes(other));
    if (!registered.every(isInOrder)) throw new Error(`Registered out of order: ${registered}`);
  }
  await world.drain();
  expectRest();

  // Whatever has happened, the tab recovers.
  faults.clear();
  NAMES.forEach(load);
  await world.drain();
  expectRest();
  expect(page.registered).toHaveLength(NAMES.length);

  function expectRest() {
    const loaded = NAMES.filter(loader.isLoaded).sort();
    expect({
      stuck: calls.filter(({ outcome }) => !outcome),
      failedForTheirPast: calls.filter(({ outcome, isExcused }) => !isExcused && outcome !== 'loaded'),
      masks: page.masks,
      loading: NAMES.filter((one) => loader.status(one) === 'loading'),
      registered: page.registered.toSorted(),
      styled: [...page.applied].map((file) => file.split('-')[0]).sort(),
    }).toEqual({ stuck: [], failedForTheirPast: [], masks: 0, loading: [], registered: loaded, styled: loaded });
    // A package's script and sheet are of one build.
    for (const sheet of page.applied) expect(page.ran).toContain(sheet.replace('.css', '.js'));
  }
}

test('in 2,000 orders of events, every load settles, is whole or nothing, and never fails for an earlier request', async () => {
  await fc.assert(fc.asyncProperty(steps, fc.nat(2), play), { seed: 14, numRuns: 2000 });
});
