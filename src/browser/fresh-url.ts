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
