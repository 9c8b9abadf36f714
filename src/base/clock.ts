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

const restarts = /* @__PURE__ */ new WeakMap<AbortSignal, () => void>();

/** Reports a sign of life from the work that `within` gave this signal. Its deadline starts again. */
export const keepAlive = (signal: AbortSignal): void => restarts.get(signal)?.();

/**
 * Gives `work` a deadline, at which its signal aborts with `expired()`. Zero and Infinity mean no deadline.
 * If `excuse` then names something that the work may be waiting for, the deadline starts again after that.
 */
export function within<T>(
  clock: Clock,
  ms: number,
  expired: () => Error,
  work: (signal: AbortSignal) => Promise<T>,
  excuse?: () => Promise<unknown> | undefined,
): Promise<T> {
  const controller = new AbortController();
  const { signal } = controller;
  const start = (): (() => void) => clock.after(ms || Infinity, expire);
  let cancel = start();

  function expire(): void {
    const awaited = excuse?.();
    if (awaited) void awaited.then(() => keepAlive(signal));
    else controller.abort(expired());
  }

  restarts.set(signal, () => {
    cancel();
    cancel = start();
  });
  return until(work(signal), signal).finally(() => {
    restarts.delete(signal);
    cancel();
  });
}
