export const withoutFragment = (url: string): string => url.split('#')[0]!;

/** A URL for the same file that no module map has seen, and no cache either unless it has a query: that may be signed. */
export function freshUrl(address: string): string {
  const url = withoutFragment(address);
  return `${url}${url.includes('?') ? '#' : '?'}retry=${Math.random().toString(36).slice(2)}`;
}

// This mirrors the page's module map, so all loaders share it.
const requested = new Set<string>();

/** A module map keeps a failure, or an old build, for the life of the page: no URL is used twice. */
export function unusedUrl(url: string): string {
  if (requested.has(url)) return freshUrl(url);
  requested.add(url);
  return url;
}
