import { ignore } from '../base/waiting.ts';
import { attempt, type FileRequest } from '../kernel/request.ts';
import type { Transport } from '../kernel/transport.ts';
import { MAX_BYTES } from '../manifest/listing.ts';
import { fetchChecked, NOT_HTML, readBody } from './diagnose.ts';
import { isWebKit } from './engine.ts';
import { freshUrl, withoutFragment } from './fresh-url.ts';

type Answer = ReturnType<Transport['fetchManifest']>;

/** What takes the place of `fetch`. */
export type Send = (url: string, init: RequestInit) => Promise<Response>;

/** The URLs of the manifests that this page has asked for. */
export const asked = new Set<string>();

/** Fetches a manifest. It is always revalidated, whatever its cache headers say. */
export function fetchManifest(request: FileRequest, senderFor?: (url: string) => Promise<Send | undefined>): Answer {
  const isFirst = !asked.has(request.url);
  asked.add(request.url);
  return attempt(request, async (url, signal, number) => {
    const send = senderFor && (await senderFor(url));
    const read = async (init: RequestInit): Answer => {
      const address = number ? freshUrl(url) : url;
      const response = await fetchChecked(request, address, { signal, ...init }, NOT_HTML, send);
      const body = await readBody(request, response, signal, MAX_BYTES);
      const hasMoved = response.redirected || (send && response.url && response.url !== withoutFragment(address));
      // Files resolve against where a redirect led, but not against `resolveUrl`'s answer: it sees them again.
      return [new Uint8Array(await body.arrayBuffer()), hasMoved ? response.url : request.url];
    };
    // A server may give two builds one ETag, so a read that looks for a deploy trusts no 304. The page's preload had no headers.
    if (!isFirst || send) return read({ cache: 'reload' });

    // Only a request just like the page's preload gets its answer.
    const link = [...(globalThis.document?.querySelectorAll<HTMLLinkElement>('link[as=fetch]') ?? [])].find(
      ({ href }) => href === url,
    );
    const first = read(!link ? { cache: 'no-cache' } : link.crossOrigin ? {} : { mode: 'no-cors', credentials: 'include' });
    const answer = await first.catch(ignore);
    const timing = performance.getEntriesByName(url)[0] as PerformanceResourceTiming | undefined;
    if (!link && timing?.initiatorType !== 'link') return first;
    // That may have come from before a login, or from the cache unasked, for which WebKit counts 300 bytes.
    return answer && timing && timing.transferSize > (isWebKit() ? 300 : 0) ? answer : read({ cache: 'no-cache' });
  });
}
