import { sleep } from '../base/clock.ts';
import { PackageError } from '../base/errors.ts';
import { excuseStages, fileFailure, whileHeard, type FileRequest } from './request.ts';

/** One try at a file. It must undo its work when `signal` aborts. */
export type Attempt<T> = (url: string, signal: AbortSignal, attempt: number) => Promise<T>;

const BEGAN = /* @__PURE__ */ Symbol();

/** The tick at which the request behind a failure began. Other failures have none. */
export const beganAt = (error: unknown): number | undefined => (error as { [BEGAN]?: number } | undefined)?.[BEGAN];

export const markBegan = (error: PackageError, tick: number | undefined): PackageError =>
  Object.defineProperty(error, BEGAN, { value: tick, configurable: true });

/** The longest that a server's `Retry-After` makes a load wait. */
const MAX_PAUSE_MS = 30_000;

/** During a rolling deploy, each retry that is configured counts for this many. */
const ROLLING_FACTOR = 6;

const pauses = /* @__PURE__ */ new WeakMap<PackageError, number>();

/** Notes how long the server asked to be left alone after this failure. */
export function markPause(error: PackageError, ms: number): PackageError {
  pauses.set(error, Math.min(ms, MAX_PAUSE_MS));
  return error;
}

/** Whether the server will give the same request the same refusal. A missing file may be one that is still being deployed. */
export const isRefusal = (status = 0): boolean =>
  status < 500 ? status >= 400 && ![404, 408, 410, 421, 425, 429].includes(status) : status === 501 || status === 505;

export const retriesOf = ({ options }: FileRequest): number => options.retries ?? 2;

/** Whether a deploy could be the cause. It also shows as 403 (object stores answer so for a missing file), or as a 404 that CORS hides. */
export const mayBeGone = ({ code, status }: PackageError, isOnline: boolean): boolean =>
  code === 'network' ? !status && isOnline : code !== 'timeout' && code !== 'evaluation';

/** Runs attempts, each with its own deadline, until one succeeds or the fault is known to last. */
export function withRetries<T>(request: FileRequest, run: Attempt<T>): Promise<T> {
  const attempts = attemptAll(request, run);
  excuseStages(request, attempts);
  return attempts;
}

async function attemptAll<T>(request: FileRequest, run: Attempt<T>): Promise<T> {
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
      // A search for the server that has the file gains nothing by waiting longer.
      const backOff = attempt < retriesOf(request) ? Math.min(100 * 2 ** attempt, 2000) : 100;
      // Jitter keeps many tabs from coming back in step.
      await sleep(clock, (pauses.get(error) ?? 0) + backOff * (1 + clock.random()));
    }
  }
}

async function attemptOnce<T>(request: FileRequest, run: Attempt<T>, attempt: number): Promise<T> {
  const { options } = request;
  let { url } = request;
  try {
    return await whileHeard(request, async (signal) => {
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
  const isLast = code === 'forbidden' || isRefusal(error.status) || attempt >= retriesOf(request);
  // A lost connection usually passes, so the manifest is read for it only in the end.
  const isMissing = mayBeGone(error, request.isOnline());
  const isReplaced = isMissing && (isLast || code !== 'network') && (await request.isReplaced?.());
  if (!isMissing || code === 'forbidden' || !request.mayBeRolling?.()) return isReplaced || isLast;
  // One request more, now and then, falls out of step with servers that answer in strict turns.
  if (attempt % 3 === 1) await request.reread?.();
  return attempt >= retriesOf(request) * ROLLING_FACTOR;
}
