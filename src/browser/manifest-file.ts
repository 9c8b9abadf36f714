import { ignore } from '../base/waiting.ts';
import { MAX_BYTES } from '../manifest/decode.ts';
import { readManifestBytes, type Listing } from '../manifest/read.ts';
import { fetchChecked, interrupted } from './diagnose.ts';
import { isWebKit } from './engine.ts';
import type { FileRequest } from '../loader/request.ts';
import { withRetries } from '../loader/retry.ts';
import { freshUrl } from './fresh-url.ts';

const asked = new Set<string>();

/** Fetches and reads a manifest. It is always revalidated, whatever its cache headers say. */
export function fetchManifest(request: FileRequest): Promise<Listing> {
  const isFirst = !asked.has(request.url);
  asked.add(request.url);
  return withRetries(request, async (url, signal, attempt) => {
    const read = async (init: RequestInit): Promise<Listing> => {
      const response = await fetchChecked(request, attempt ? freshUrl(url) : url, { signal, ...init }, /^(?!text\/html)/i);
      const bytes = await readBody(response).catch(() => Promise.reject(interrupted(request, url)));
      // Files resolve against where a redirect led, but not against `resolveUrl`'s answer: it sees them again.
      return readManifestBytes(bytes, response.redirected ? response.url : request.url);
    };
    // A server may give two builds one ETag, so a read that looks for a deploy trusts no 304.
    if (attempt || !isFirst) return read({ cache: 'reload' });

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

/** Stops reading once the body is too large, since it may have no end. */
async function readBody(response: Response): Promise<Uint8Array> {
  const reader = response.body?.getReader();
  const chunks = [];
  let size = 0;
  for (let chunk; size <= MAX_BYTES && (chunk = (await reader?.read())?.value); size += chunk.length) chunks.push(chunk);
  void reader?.cancel();
  const bytes = new Uint8Array(size);
  for (const chunk of chunks.reverse()) bytes.set(chunk, (size -= chunk.length));
  return bytes;
}
