import { ignore } from '../base/waiting.ts';
import { MAX_BYTES } from '../manifest/decode.ts';
import { COPY_ATTRIBUTE } from '../manifest/page-copy.ts';
import { readManifest, readManifestBytes, type Listing } from '../manifest/read.ts';
import { fetchChecked, interrupted, readBody } from './diagnose.ts';
import { isWebKit } from './engine.ts';
import type { FileRequest } from '../kernel/request.ts';
import { withRetries } from '../kernel/retry.ts';
import { freshUrl } from './fresh-url.ts';
import { fetchWithHeaders, headersFor } from './with-headers.ts';

const asked = new Set<string>();

/** Fetches and reads a manifest. It is always revalidated, whatever its cache headers say. */
export function fetchManifest(request: FileRequest): Promise<Listing> {
  const isFirst = !asked.has(request.url);
  asked.add(request.url);
  return withRetries(request, async (url, signal, attempt) => {
    const headers = request.options.headers && (await headersFor(request, url));
    const send = headers && ((address: string, init: RequestInit) => fetchWithHeaders(address, init, headers));
    const read = async (init: RequestInit): Promise<Listing> => {
      const address = attempt ? freshUrl(url) : url;
      const response = await fetchChecked(request, address, { signal, ...init }, /^(?!text\/html)/i, send);
      const bytes = await readBody(response, signal, MAX_BYTES).catch(() => Promise.reject(interrupted(request, url)));
      const hasMoved = response.redirected || (send && response.url && response.url !== address.split('#')[0]);
      // Files resolve against where a redirect led, but not against `resolveUrl`'s answer: it sees them again.
      return readManifestBytes(bytes, hasMoved ? response.url : request.url);
    };
    // A server may give two builds one ETag, so a read that looks for a deploy trusts no 304. The page's preload had no headers.
    if (attempt || !isFirst || headers) return read({ cache: 'reload' });

    // Only a request just like the page's preload gets its answer.
    const link = [...(globalThis.document?.querySelectorAll<HTMLLinkElement>('link[as=fetch]') ?? [])].find(
      ({ href }) => href === url,
    );
    const first = read(!link ? { cache: 'no-cache' } : link.crossOrigin ? {} : { mode: 'no-cors', credentials: 'include' });
    const listing = await first.catch(ignore);
    const timing = performance.getEntriesByName(url)[0] as PerformanceResourceTiming | undefined;
    if (!link && timing?.initiatorType !== 'link') return first;
    // That may have come from before a login, or from the cache unasked, for which WebKit counts 300 bytes.
    return listing && timing && timing.transferSize > (isWebKit() ? 300 : 0) ? listing : read({ cache: 'no-cache' });
  });
}

/** The page's copy of a manifest. It is as old as the page, so only the first reader gets it. */
export function copyOf(url: string): Listing | undefined {
  const copy = globalThis.document?.querySelector<HTMLScriptElement>(`script[${COPY_ATTRIBUTE}]`);
  if (!copy || asked.has(url)) return undefined;
  // A router may have changed the address since the page was asked for.
  const page = document.querySelector('base[href]')
    ? document.baseURI
    : (performance.getEntriesByType('navigation')[0]?.name ?? document.baseURI);
  return new URL(copy.getAttribute(COPY_ATTRIBUTE)!, page).href === url
    ? readManifest(JSON.parse(copy.text), url, url)
    : undefined;
}
