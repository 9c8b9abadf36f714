export const ignore = (): void => {};

export const delay = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Settles as `work` does, or rejects with the signal's reason. The work itself goes on. */
export function until<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    work.then(resolve, reject).then(() => signal?.removeEventListener('abort', abort));
  });
}

/** An unload ends a load with this. It is what someone wanted, not a failure. */
export const isAbort = (error: unknown): boolean => (error as Error | undefined)?.name === 'AbortError';
