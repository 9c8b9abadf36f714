import { PackageError } from '../base/errors.ts';
import { delay } from '../base/waiting.ts';
import { fileFailure, inTime, type FileRequest } from './request.ts';

/** One try at a file. It must undo its work when `signal` aborts. */
type Attempt<T> = (url: string, signal: AbortSignal, attempt: number) => Promise<T>;

export const retriesOf = ({ options }: FileRequest): number => options.retries ?? 2;

/** Whether a deploy could be the cause. It also shows as 403 (object stores answer so for a missing file), or as a 404 that CORS hides. */
export const mayBeGone = ({ code, status }: PackageError): boolean =>
  code === 'network' ? !status && navigator.onLine : code !== 'timeout' && code !== 'evaluation';

let attemptsBegun = 0;
const attemptOf = new WeakMap<PackageError, number>();

/** Gives a test of whether a file's failure comes from an attempt that has begun by now. */
export function earlierFailures(): (error: PackageError) => boolean {
  const now = attemptsBegun;
  return (error) => (attemptOf.get(error) ?? Infinity) <= now;
}

/** Runs attempts, each with its own deadline, until one succeeds or the fault is known to last. */
export async function withRetries<T>(request: FileRequest, run: Attempt<T>): Promise<T> {
  const { options } = request;
  for (let attempt = 0; ; attempt++) {
    const number = ++attemptsBegun;
    let { url } = request;
    try {
      return await inTime(request, 'arrive', async (signal) => {
        if (options.resolveUrl) url = new URL(await options.resolveUrl(url, { package: request.package, attempt }), url).href;
        signal.throwIfAborted();
        return run(url, signal, attempt);
      });
    } catch (cause) {
      const error =
        cause instanceof PackageError
          ? cause
          : fileFailure(
              request,
              'network',
              url,
              `could not be requested (${cause}). Check "resolveUrl" and the page's policies.`,
              { cause },
            );
      const { code } = error;
      if (code === 'evaluation' || code === 'invalid-manifest' || request.signal?.aborted) throw error;
      attemptOf.set(error, number);
      const last = code === 'forbidden' || attempt >= retriesOf(request);
      const maybeDeployed = mayBeGone(error) && (last || code !== 'network');
      if ((maybeDeployed && (await request.isReplaced?.())) || last) throw error;
      request.onRetry?.(error, attempt + 1);
      // Jitter keeps many tabs from coming back in step.
      await delay(Math.min(100 * 2 ** attempt, 2000) * (1 + Math.random()));
    }
  }
}

/** URLs whose request got no answer. Engines join a new request to such a one, whatever its fragment. */
export const hanging = new Set<string>();
let detours = 0;

/**
 * A URL for the same file that no cache and no module map has seen. A query may be signed, so it gains no parameter:
 * only empty ones, and only to get past a request that hangs.
 */
export function freshUrl(address: string): string {
  const url = address.split('#')[0]!;
  const mark = url.includes('?') ? `${hanging.delete(url) ? '&'.repeat(++detours) : ''}#` : '?';
  return `${url}${mark}retry=${Math.random().toString(36).slice(2)}`;
}
