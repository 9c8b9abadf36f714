import { keepAlive, within, type Clock } from '../base/clock.ts';
import { failure, PackageError, type ErrorDetails, type PackageErrorCode } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import type { Asset } from '../manifest/entry.ts';

/** How files are asked for. */
export interface NetworkOptions {
  /** Milliseconds for which a file may be silent, and a package may run or register, apart from downloads. Default: 30,000. */
  timeout?: number;
  /** Further attempts after a fault that can pass. Default: 2. */
  retries?: number;
  /** Rewrites a URL before each attempt, for signed URLs and a fallback CDN. `attempt` starts at 0; a manifest has no `package`. */
  resolveUrl?(url: string, request: { package?: string; attempt: number }): string | Promise<string>;
  /** Headers for each request for the manifest at `url`, such as a bearer token. They go to that manifest's origin alone. */
  headers?(url: string): HeadersInit | undefined | Promise<HeadersInit | undefined>;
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

/** How often one piece of work has asked for each URL. */
export type Tries = Map<string, number>;

/** A build that a deploy has replaced. */
export interface Replaced {
  readonly build: string;
  /** Whether its code is in the page, so that the new build cannot take its place. */
  readonly isRunning: boolean;
}

/** One file to get. */
export interface FileRequest extends Asset, Omit<Timed, 'url'> {
  readonly tries: Tries;
  /** Tells apart two contents that were served under one URL. */
  readonly version?: string;
  /** A prefetch, which should yield to everything else. */
  readonly low?: boolean;
  /** Looks for a deploy, by a request that began after `since`. Gives `false` if there was none, and nothing if it cannot tell. */
  findDeploy?(since: number): Promise<Replaced | false | undefined>;
}

/** What is known of a failure that may pass. */
export interface Fault {
  /** The tick at which the request behind it began. */
  readonly began?: number;
  /** Absent once it has been given up. */
  readonly request?: FileRequest;
  /** Counts from 0. */
  readonly attempt?: number;
  /** The milliseconds for which the server asked to be left alone. */
  readonly pause?: number;
}

export const faults = /* @__PURE__ */ new WeakMap<object, Fault>();

/** Equal for two requests for the same content. */
export const keyOf = (request: FileRequest): string => [request.url, request.integrity ?? request.version].join(' ');

export const timeoutOf = ({ timeout = 30_000 }: NetworkOptions): number => timeout;

/**
 * Makes one try at a file, with a deadline that `run` puts off with `keepAlive` while bytes arrive. It must undo its work
 * when its signal aborts. Give `number` to go on with an earlier try.
 */
export function attempt<T>(
  request: FileRequest,
  run: (url: string, signal: AbortSignal, attempt: number) => Promise<T>,
  number = request.tries.get(request.url) ?? 0,
): Promise<T> {
  const { options, clock, tries } = request;
  const began = clock.tick();
  const timeout = timeoutOf(options);
  let { url } = request;
  tries.set(url, number + 1);
  const expired = (): Error =>
    fileFailure(
      request,
      'timeout',
      request.url,
      `did not arrive: nothing came for ${timeout} ms. Try again, or raise "timeout".`,
    );
  const trying = within(clock, timeout, expired, async (signal) => {
    if (options.resolveUrl) url = new URL(await options.resolveUrl(url, { package: request.package, attempt: number }), url).href;
    signal.throwIfAborted();
    return run(url, signal, number);
  });
  return excusing(request, trying).catch((cause: unknown) => {
    const text = `could not be requested (${cause}). Check "resolveUrl" and the page's policies.`;
    const error = cause instanceof PackageError ? cause : fileFailure(request, 'network', url, text, { cause });
    // A file that has arrived and has run is not asked for again.
    if (error.code !== 'evaluation') faults.set(error, { ...faults.get(error), began, request, attempt: number });
    throw error;
  });
}

/** What is under way in one page: the waits for packages' files, and the stages of loads that run code. */
const pages = /* @__PURE__ */ new WeakMap<Clock, { waits: Set<unknown>; stages: Set<AbortSignal> }>();
const pageOf = (clock: Clock) => memo(pages, clock, () => ({ waits: new Set(), stages: new Set<AbortSignal>() }));

/** Keeps the time that a package's file takes from counting against code that may be waiting for it. */
export function excusing<T>({ clock, package: name }: Timed, wait: Promise<T>): Promise<T> {
  if (!name) return wait;
  const { waits, stages } = pageOf(clock);
  waits.add(wait);
  return wait.finally(() => {
    waits.delete(wait);
    stages.forEach(keepAlive);
  });
}

/** Gives one stage of a load the configured deadline. It waits for a lazy import, whose files have deadlines of their own. */
export function inTime<T>(timed: Timed, doing: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const { options, clock, url } = timed;
  const { waits, stages } = pageOf(clock);
  const timeout = timeoutOf(options);
  const text = `${url ?? 'it'} did not ${doing} in ${timeout} ms. Try again, or raise "timeout".`;
  let stage: AbortSignal;
  return within(
    clock,
    timeout,
    () => (waits.size ? undefined : failure('timeout', timed.package, text, { url })),
    (signal) => {
      stages.add((stage = signal));
      return work(signal);
    },
  ).finally(() => stages.delete(stage));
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
