import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { pacing } from '../state/site.ts';
import { liveThrough } from './world.fake.ts';

/** `LADING_SEEDS=17` runs one seed, and `LADING_SEEDS=0-5000` searches further. */
const chosen = process.env.LADING_SEEDS?.split('-').map(Number);
const [first, last = first] = chosen ?? [0, 199];

/** How often the seeds must reach each state, so that the rules are not kept merely because nothing happens. */
const AT_LEAST = {
  interleaving: 2000,
  release: 2000,
  rollback: 250,
  removal: 100,
  refusal: 500,
  'refusal for a claim': 20,
  skip: 150,
  'dry run': 50,
  'entries for an earlier host': 500,
  'tab with an earlier release': 500,
  stamp: 1000,
  deletion: 2000,
  stall: 2000,
  failure: 300,
  'lost answer': 500,
  kill: 500,
  'repeat of a failed rollback': 20,
  'repeat of a killed rollback': 10,
};

beforeAll(() => {
  vi.useFakeTimers({ toFake: ['Date'] });
  vi.spyOn(pacing, 'pause').mockResolvedValue(undefined);
});

afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

test('a site keeps its rules while commands race, stall, fail and are killed', { timeout: chosen ? 0 : 600_000 }, async () => {
  const counts: Record<string, number> = {};
  for (let seed = first; seed <= last; seed++) await liveThrough(seed, (event) => (counts[event] = (counts[event] ?? 0) + 1));
  if (chosen) return;
  for (const [event, least] of Object.entries(AT_LEAST)) expect(counts[event], event).toBeGreaterThanOrEqual(least);
});
