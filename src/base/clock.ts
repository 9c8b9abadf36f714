import { until } from './waiting.ts';

/** All that a loader knows of time and chance. */
export interface Clock {
  /** Returns a function that cancels it. */
  after(ms: number, action: () => void): () => void;
  whenIdle(action: () => void): void;
  /** From 0 up to 1. */
  random(): number;
  /** A number greater than any that it gave before. It tells which of two things began first. */
  tick(): number;
}

export const sleep = (clock: Clock, ms: number): Promise<void> => new Promise((resolve) => clock.after(ms, resolve));

/** Gives `work` a deadline, at which its signal aborts with `expired()`. Zero and Infinity mean no deadline. */
export function within<T>(clock: Clock, ms: number, expired: () => Error, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const cancel = clock.after(ms || Infinity, () => controller.abort(expired()));
  return until(work(controller.signal), controller.signal).finally(cancel);
}
