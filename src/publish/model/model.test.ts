import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { RUNS_ALL } from '../../../scripts/slow.js';
import { pacing } from '../state/site.ts';
import { liveThrough } from './world.fake.ts';

/** `LADING_SEEDS=17` runs one seed, and `LADING_SEEDS=0-5000` searches further. */
const chosen = process.env.LADING_SEEDS?.split('-').map(Number);
const [first, last = first] = chosen ?? [0, RUNS_ALL ? 299 : 99];

/** How often the seeds must reach each state, so that the rules are not kept merely because nothing happens. */
const AT_LEAST = {
  interleaving: 1000,
  release: 1000,
  rollback: 100,
  removal: 40,
  refusal: 400,
  'refusal for a claim': 15,
  skip: 100,
  'change to a preview': 100,
  'preview made live': 10,
  'preview that gave way': 20,
  'page with a preview': 500,
  'dry run': 30,
  'entries for an earlier host': 150,
  'tab with an earlier release': 200,
  stamp: 700,
  deletion: 1400,
  stall: 700,
  failure: 120,
  'lost answer': 250,
  kill: 250,
  'repeat of a failed rollback': 5,
  'repeat of a killed rollback': 5,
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
