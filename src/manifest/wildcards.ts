/** Gives a test of whether a name fits a pattern, which may hold one `*`. */
export function matcherOf(pattern: string): (name: string) => boolean {
  const [head, tail] = pattern.split('*') as [string, string?];
  return (name) => (tail === undefined ? name === head : name.startsWith(head) && name.slice(head.length).endsWith(tail));
}

/** The other packages that a wildcard stands for, or else the name itself. */
export function expand(catalog: { names(): string[] }, pattern: string, self: string): string[] {
  const matches = matcherOf(pattern);
  return pattern.includes('*') ? catalog.names().filter((name) => name !== self && matches(name)) : [pattern];
}
