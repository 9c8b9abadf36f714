import { ignore } from '../base/waiting.ts';
import { fileFailure, type FileRequest } from '../kernel/request.ts';
import type { Transport } from '../kernel/transport.ts';
import { isSameOrigin } from './diagnose.ts';
import { fetchManifest, type Send } from './manifest-file.ts';

const originOf = (url: string): string => new URL(url).origin;

/** The host's headers for one attempt at a manifest. There are none where `resolveUrl` has led to another origin. */
async function headersFor(request: FileRequest, url: string): Promise<Headers | undefined> {
  if (originOf(url) !== originOf(request.url)) return undefined;
  try {
    const headers = new Headers(await request.options.headers?.(request.url));
    return [...headers].length ? headers : undefined;
  } catch (cause) {
    // The cause's own text may quote a token.
    throw fileFailure(request, 'network', url, 'could not be requested: "headers" threw, or gave an invalid one. Fix it.', {
      cause,
    });
  }
}

/** Fetches with headers that no redirect takes to another origin. */
async function fetchWithHeaders(url: string, init: RequestInit, headers: Headers): Promise<Response> {
  // This is the one header that browsers drop there by themselves.
  if ([...headers.keys()].join() === 'authorization') return fetch(url, { ...init, headers });
  const direct = await fetch(url, { ...init, headers, redirect: 'manual' });
  if (direct.type !== 'opaqueredirect') return direct;
  const local = isSameOrigin(url) && (await fetch(url, { ...init, headers, mode: 'same-origin' }).catch(ignore));
  if (local) return local;
  // A page learns where a redirect leads only by following it.
  const bare = await fetch(url, init);
  const hasStayed = bare.redirected && originOf(bare.url) === originOf(url);
  return hasStayed ? fetch(bare.url, { ...init, headers, redirect: 'error' }) : bare;
}

/** Fetches a manifest with the host's `headers`, if it has any. */
export const fetchManifestWithHeaders: Transport['fetchManifest'] = (request) =>
  fetchManifest(
    request,
    request.options.headers &&
      (async (url): Promise<Send | undefined> => {
        const headers = await headersFor(request, url);
        return headers && ((address, init) => fetchWithHeaders(address, init, headers));
      }),
  );
