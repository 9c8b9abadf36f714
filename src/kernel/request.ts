import { keepAlive, within, type Clock } from '../base/clock.ts';
import { failure, type PackageError, type PackageErrorCode, type ErrorDetails } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import { ignore } from '../base/waiting.ts';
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
  /** Whether old and new servers may be answering side by side, so that a missing file is worth asking for again and again. */
  mayBeRolling?(): boolean;
  /** Reads the manifest again. */
  reread?(): Promise<unknown>;
}

/** Equal for two requests for the same content. */
export const keyOf = (request: FileRequest): string => [request.url, request.integrity ?? request.version].join(' ');

export const timeoutOf = ({ timeout = 30_000 }: NetworkOptions): number => timeout;

/** Gives one attempt at a file its deadline. The transport puts that off with `keepAlive` while bytes arrive. */
export function whileHeard<T>(request: FileRequest, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const { options, clock, url } = request;
  const timeout = timeoutOf(options);
  const text = `${url} did not arrive: nothing came for ${timeout} ms. Try again, or raise "timeout".`;
  return within(clock, timeout, () => failure('timeout', request.package, text, { url }), work);
}

/** A stage of a load that is under way, and the downloads that it may be waiting for. */
interface Stage {
  readonly package?: string;
  readonly signal: AbortSignal;
  readonly downloads: Set<Promise<void>>;
}

/** What is under way in one page. Each download stands with its package's name. */
const pages = /* @__PURE__ */ new WeakMap<Clock, { stages: Set<Stage>; downloads: Map<Promise<void>, string> }>();
const pageOf = (clock: Clock) => memo(pages, clock, () => ({ stages: new Set<Stage>(), downloads: new Map() }));

/** Keeps the time that a file takes, with all its attempts, from counting against code that may be waiting for it. */
export function excuseStages({ clock, package: name, low }: FileRequest, attempts: Promise<unknown>): void {
  if (!name) return;
  const { stages, downloads } = pageOf(clock);
  const download: Promise<void> = attempts.then(ignore, ignore).then(() => {
    downloads.delete(download);
    for (const stage of stages) if (stage.downloads.delete(download) && stage.package === name) keepAlive(stage.signal);
  });
  downloads.set(download, name);
  // Code may also import another package.
  for (const stage of stages) if (!low || stage.package === name) stage.downloads.add(download);
}

/** Gives one stage of a load the configured deadline. It waits for a lazy import, whose files have deadlines of their own. */
export function inTime<T>(timed: Timed, doing: string, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const { options, clock, url, package: name } = timed;
  const timeout = timeoutOf(options);
  const text = `${url ?? 'it'} did not ${doing} in ${timeout} ms. Try again, or raise "timeout".`;
  const page = pageOf(clock);
  const downloads = new Set([...page.downloads].flatMap(([download, owner]) => (owner === name ? [download] : [])));
  let stage: Stage;
  return within(
    clock,
    timeout,
    () => failure('timeout', name, text, { url }),
    (signal) => {
      page.stages.add((stage = { package: name, signal, downloads }));
      return work(signal);
    },
    () => (downloads.size ? Promise.all(downloads) : undefined),
  ).finally(() => page.stages.delete(stage));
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
