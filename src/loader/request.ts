import { within, type Clock } from '../base/clock.ts';
import { failure, type PackageError, type PackageErrorCode, type ErrorDetails } from '../base/errors.ts';
import type { Asset } from '../manifest/entry.ts';

/** How files are asked for. */
export interface NetworkOptions {
  /** Milliseconds for each attempt at a file, and for running and for registering a package. Default: 30,000. */
  timeout?: number;
  /** Further attempts after a fault that can pass. Default: 2. */
  retries?: number;
  /** Rewrites a URL before each attempt, for signed URLs and a fallback CDN. `attempt` starts at 0; a manifest has no `package`. */
  resolveUrl?(url: string, request: { package?: string; attempt: number }): string | Promise<string>;
  /** `'include'` sends cookies to other origins. Default: `'same-origin'`. */
  credentials?: 'same-origin' | 'include';
  /** The CSP nonce. Default: that of the page's `csp-nonce` meta tag. */
  nonce?: string;
  /** A Trusted Types policy, or the name under which Lading makes one. Default: `'lading'`. */
  trustedTypes?: string | { createScriptURL(url: string): unknown };
}

/** Whose work has a deadline, and what sets it. */
export interface Timed {
  readonly options: NetworkOptions;
  readonly clock: Clock;
  readonly package?: string;
  readonly url?: string;
}

/** One file to get, with all that its attempts need to know. */
export interface FileRequest extends Asset, Omit<Timed, 'url'> {
  isOnline(): boolean;
  /** Tells apart two contents that were served under one URL. */
  readonly version?: string;
  /** A prefetch, which should yield to everything else. */
  readonly low?: boolean;
  /** Stops further attempts. */
  readonly signal?: AbortSignal;
  onRetry?(error: PackageError, attempt: number): void;
  /** Whether a deploy has replaced this file, which makes further attempts useless. */
  isReplaced?(): Promise<boolean>;
}

/** Equal for two requests for the same content. */
export const keyOf = (request: FileRequest): string => [request.url, request.integrity ?? request.version].join(' ');

/** Gives one stage of a load the configured deadline. */
export function inTime<T>(timed: Timed, stage: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const { options, clock, url } = timed;
  const { timeout = 30_000 } = options;
  const text = `${url ?? 'it'} did not ${stage} in ${timeout} ms. Try again, or raise "timeout".`;
  return within(clock, timeout, () => failure('timeout', timed.package, text, { url }), work);
}

/** The error for a file. It gives the URL as users know it, without a retry's mark. */
export function fileFailure(
  request: FileRequest,
  code: PackageErrorCode,
  url: string,
  text: string,
  details?: ErrorDetails,
): PackageError {
  url = url.replace(/(\?|&*#)retry=\w*$/, '');
  return failure(code, request.package, `${url} ${text}`, { url, ...details });
}
