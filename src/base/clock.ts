import { until } from './waiting.ts';

/** All that a loader knows of time and chance. */
export interface Clock {
  /** Returns a function that cancels it. */
  after(ms: number, action: () => void): () => void;
  /** From 0 up to 1. */
  random(): number;
  /** A number greater than any that it gave before. It tells which of two things began first. */
  tick(): number;
}

export const sleep = (clock: Clock, ms: number): Promise<void> => new Promise((resolve) => clock.after(ms, resolve));

const restarts = /* @__PURE__ */ new WeakMap<AbortSignal, () => void>();

/** Reports a sign of life from the work that `within` gave this signal. Its deadline starts again. */
export const keepAlive = (signal: AbortSignal): void => restarts.get(signal)?.();

/**
 * Gives `work` a deadline, at which its signal aborts with `expired()`. If that gives nothing, the work goes on until
 * `keepAlive` sets a new deadline. Zero and Infinity mean no deadline.
 */
export function within<T>(
  clock: Clock,
  ms: number,
  expired: () => Error | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const { signal } = controller;
  let cancel: (() => void) | undefined;

  function restart(): void {
    cancel?.();
    cancel = clock.after(ms || Infinity, () => {
      const error = expired();
      if (error) controller.abort(error);
    });
  }

  restart();
  restarts.set(signal, restart);
  return until(work(signal), signal).finally(() => {
    restarts.delete(signal);
    cancel!();
  });
}
