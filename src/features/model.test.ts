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

/** Loads `Top` while each request reaches the old or the new server, by a pattern that repeats. */
async function roll(pattern) {
  const world = createWorld(Object.fromEntries(NAMES.map((one) => [one, { requires: REQUIRES[one] }])));
  let turn = 0;
  NAMES.forEach((one) => world.deploy(one));
  world.network.isOld = () => pattern[turn++ % pattern.length];
  const { code } = await world.outcome(world.loader.load('Top'));
  const { ran, applied } = world.page;
  const whole = ['Base', 'Left', 'Right', 'Top'].map((one) => `${one}-${ran[0]?.at(-4)}`);
  if (code) return { code, builds: new Set(world.page.asked.map((file) => /-(\d)/.exec(file)?.[1]).filter(Boolean)).size };
  expect([ran.toSorted(), [...applied].sort()]).toEqual(['js', 'css'].map((kind) => whole.map((file) => `${file}.${kind}`)));
}

test.each(['on', 'no', 'oon', 'ono', 'noo', 'nno', 'oonn', 'onno'])(
  'old and new servers in the turns %s give one build, once',
  async (turns) => {
    expect(await roll([...turns].map((server) => server === 'o'))).toBeUndefined();
  },
);

test('old and new servers in 100 random orders give one build, once, unless every read of the manifest hides the deploy', async () => {
  const failures = [];
  for (const pattern of fc.sample(fc.array(fc.boolean(), { minLength: 400, maxLength: 400 }), {
    seed: 11,
    numRuns: 100,
    unbiased: true,
  }))
    failures.push(await roll(pattern));
  expect(failures.filter((failure) => failure?.builds > 1)).toEqual([]);
  expect(failures.filter(Boolean).length).toBeLessThanOrEqual(1);
});

test('in 2,000 orders of events, every load settles, is whole or nothing, and never fails for an earlier request', async () => {
  await fc.assert(fc.asyncProperty(steps, fc.nat(2), play), { seed: 14, numRuns: 2000 });
});
