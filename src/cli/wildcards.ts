import { memo } from '../base/memo.ts';

/**
 * The names that each wildcard matches, in the order given. Each name looks up its own beginnings and endings,
 * so the cost does not grow with the number of wildcards.
 */
export function matchWildcards(patterns: Iterable<string>, names: Iterable<string>): Map<string, string[]> {
  const matches = new Map<string, string[]>();
  const heads = new Map<string, { lengths: Set<number>; tails: Map<string, string[]> }>();
  const headLengths = new Set<number>();
  for (const pattern of patterns) {
    const [head, tail] = pattern.split('*') as [string, string];
    const { lengths, tails } = memo(heads, head, () => ({ lengths: new Set<number>(), tails: new Map<string, string[]>() }));
    headLengths.add(head.length);
    lengths.add(tail.length);
    matches.set(
      pattern,
      memo(tails, tail, () => []),
    );
  }

  const shortestFirst = [...headLengths].sort((a, b) => a - b);
  for (const name of names) {
    for (const headLength of shortestFirst) {
      if (headLength > name.length) break;
      const head = heads.get(name.slice(0, headLength));
      for (const length of head?.lengths ?? [])
        if (headLength + length <= name.length) head!.tails.get(name.slice(name.length - length))?.push(name);
    }
  }
  return matches;
}
