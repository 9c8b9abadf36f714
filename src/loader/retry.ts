import { sleep } from '../base/clock.ts';
import { PackageError } from '../base/errors.ts';
import { fileFailure, inTime, type FileRequest } from './request.ts';

/** One try at a file. It must undo its work when `signal` aborts. */
export type Attempt<T> = (url: string, signal: AbortSignal, attempt: number) => Promise<T>;

const BEGAN = /* @__PURE__ */ Symbol();

/** The tick at which the request behind a failure began. Other failures have none. */
export const beganAt = (error: unknown): number | undefined => (error as { [BEGAN]?: number } | undefined)?.[BEGAN];

export const markBegan = (error: PackageError, tick: number | undefined): PackageError =>
  Object.defineProperty(error, BEGAN, { value: tick, configurable: true });

export const retriesOf = ({ options }: FileRequest): number => options.retries ?? 2;

/** Whether a deploy could be the cause. It also shows as 403 (object stores answer so for a missing file), or as a 404 that CORS hides. */
export const mayBeGone = ({ code, status }: PackageError, isOnline: boolean): boolean =>
  code === 'network' ? !status && isOnline : code !== 'timeout' && code !== 'evaluation';

/** Runs attempts, each with its own deadline, until one succeeds or the fault is known to last. */
export async function withRetries<T>(request: FileRequest, run: Attempt<T>): Promise<T> {
  const { clock } = request;
  for (let attempt = 0; ; attempt++) {
    const began = clock.tick();
    try {
      return await attemptOnce(request, run, attempt);
    } catch (thrown) {
      const error = thrown as PackageError;
      // The file has arrived, and has run.
      if (error.code === 'evaluation') throw error;
      markBegan(error, began);
      if (await isFinal(request, error, attempt)) throw error;
      request.onRetry?.(error, attempt + 1);
      // Jitter keeps many tabs from coming back in step.
      await sleep(clock, Math.min(100 * 2 ** attempt, 2000) * (1 + clock.random()));
    }
  }
}

async function attemptOnce<T>(request: FileRequest, run: Attempt<T>, attempt: number): Promise<T> {
  const { options } = request;
  let { url } = request;
  try {
    return await inTime(request, 'arrive', async (signal) => {
      if (options.resolveUrl) url = new URL(await options.resolveUrl(url, { package: request.package, attempt }), url).href;
      signal.throwIfAborted();
      return run(url, signal, attempt);
    });
  } catch (cause) {
    if (cause instanceof PackageError) throw cause;
    const text = `could not be requested (${cause}). Check "resolveUrl" and the page's policies.`;
    throw fileFailure(request, 'network', url, text, { cause });
  }
}

/** Whether another attempt would be of no use. */
async function isFinal(request: FileRequest, error: PackageError, attempt: number): Promise<boolean> {
  const { code } = error;
  if (code === 'invalid-manifest' || request.signal?.aborted) return true;
  const isLast = code === 'forbidden' || attempt >= retriesOf(request);
  // A lost connection usually passes, so the manifest is read for it only in the end.
  const suspectsDeploy = mayBeGone(error, request.isOnline()) && (isLast || code !== 'network');
  if (suspectsDeploy && (await request.isReplaced?.())) return true;
  return isLast;
}
