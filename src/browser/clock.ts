import type { Clock } from '../base/clock.ts';

/** Timers overflow at 2^31 ms, and then fire at once. */
const LONGEST_MS = 2e9;

// One count for the page, since its loaders share their requests for scripts.
let ticks = 0;

export const browserClock: Clock = {
  after(ms, action) {
    const timer = setTimeout(action, Math.min(ms, LONGEST_MS));
    return () => clearTimeout(timer);
  },
  random: () => Math.random(),
  tick: () => ++ticks,
};
