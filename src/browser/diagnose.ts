import { keepAlive } from '../base/clock.ts';
import type { PackageError } from '../base/errors.ts';
import { isRefusal } from '../kernel/decide.ts';
import { faults, fileFailure, type FileRequest } from '../kernel/request.ts';
import { retryAfter } from './retry-after.ts';

export const SCRIPT_TYPE = /(java|ecma)script/i;
export const CSS_TYPE = /^text\/css/i;
export const NOT_HTML = /^(?!text\/html)/i;

export const isSameOrigin = (url: string): boolean => url.startsWith(`${location.origin}/`);

/** Fetches a file, and throws the true reason when the answer cannot be that file. */
export async function fetchChecked(
  request: FileRequest,
  url: string,
  init: RequestInit,
  type?: RegExp,
  send: (url: string, init: RequestInit) => Promise<Response> = fetch,
): Promise<Response> {
  const response = await send(url, { credentials: request.options.credentials, ...init }).catch((cause: unknown) => {
    if (url.startsWith('file:'))
      throw fileFailure(request, 'not-found', url, 'cannot be read. Check the path, or use a web server.', { cause });
    const text = !navigator.onLine
      ? 'the browser is offline. Reconnect.'
      : isSameOrigin(url)
        ? 'the connection failed. Try again.'
        : "its server is down, or CORS hides the answer. Check the server's CORS headers.";
    throw fileFailure(request, 'network', url, `did not load: ${text}`, { cause });
  });
  if (init.signal) keepAlive(init.signal);
  const { status } = response;
  const actual = response.headers.get('content-type') ?? '';
  const [code, text] =
    status === 401 || status === 403
      ? (['forbidden', 'Sign in, or ask for access.'] as const)
      : status === 404 || status === 410
        ? (['not-found', 'Deploy the file, or correct its URL.'] as const)
        : !response.ok
          ? ([
              'network',
              isRefusal(status) ? 'The server refuses this request. Check the URL, and its log.' : 'Try again later.',
            ] as const)
          : type && !type.test(actual)
            ? ([
                'wrong-content-type',
                `Its type is "${actual}": the file is probably missing, and the index page came instead. Deploy it, or correct its type.`,
              ] as const)
            : [];
  if (!code) return response;
  const error = fileFailure(request, code, url, `was answered with ${status}. ${text}`, { status });
  faults.set(error, { pause: retryAfter(response.headers, Date.now()) });
  throw error;
}

/** Reads a body, and puts off the attempt's deadline while it arrives. It stops beyond `limit`, since there may be no end. */
export async function readBody(request: FileRequest, response: Response, signal: AbortSignal, limit = Infinity): Promise<Blob> {
  const reader = response.body?.getReader();
  const chunks = [];
  try {
    for (let chunk, size = 0; size <= limit && (chunk = (await reader?.read())?.value); size += chunk.length) {
      chunks.push(chunk);
      keepAlive(signal);
    }
  } catch {
    throw interrupted(request, response.url);
  }
  void reader?.cancel();
  return new Blob(chunks);
}

/**
 * Finds out what is wrong with a file that an element refused, since elements do not say. Resolves to the file if
 * it is sound now. `reload` also replaces a bad answer in the browser's cache.
 */
export async function diagnose(request: FileRequest, url: string, signal: AbortSignal, type: RegExp): Promise<Blob> {
  const { integrity, options } = request;
  const response = await fetchChecked(request, url, { signal, cache: 'reload' }, type);
  const body = await readBody(request, response, signal);
  // `crypto.subtle` is missing on http pages, so the browser checks the hash, from its cache where it can.
  if (!integrity) return body;
  await fetch(url, { signal, integrity, cache: 'force-cache', credentials: options.credentials }).catch(() => {
    throw fileFailure(request, 'integrity', url, 'does not match its hash. Deploy it again, and let no proxy alter it.', {
      status: response.status,
    });
  });
  return body;
}

export const interrupted = (request: FileRequest, url: string): PackageError =>
  fileFailure(
    request,
    'network',
    url,
    'was interrupted or blocked. Try again, and check its imports and the Content-Security-Policy.',
  );

/** The type that the browser recorded for a request made after `since`. Absent once its buffer is full, and on WebKit. */
export function recordedType(url: string, since = 0): string | undefined {
  const timing: (PerformanceEntry & { contentType?: string }) | undefined = performance.getEntriesByName(url).at(-1);
  return timing && timing.startTime >= since ? timing.contentType : undefined;
}
