/** A URL for the same file that no module map has seen, and no cache either unless it has a query: that may be signed. */
export function freshUrl(address: string): string {
  const url = address.split('#')[0]!;
  return `${url}${url.includes('?') ? '#' : '?'}retry=${Math.random().toString(36).slice(2)}`;
}
