import { memo } from '../base/memo.ts';
import type { Entry } from '../manifest/entry.ts';
import { matcherOf } from '../manifest/wildcards.ts';
import type { Report, Source } from './manifests.ts';
import { matchWildcards } from './wildcards.ts';

/** An enabled package, with as much of its entry as is valid. */
export interface Checked {
  readonly entry: Entry;
  readonly source: Source;
  /** Takes keys within its entry. */
  readonly report: Report;
}

/**
 * What requires what, among the enabled packages. A wildcard is a vertex of its own, between those that require it and
 * those that it matches. Spelt out, a thousand of each would make a million edges.
 */
export interface Requirements {
  /** The packages in manifest order, then the wildcards. */
  readonly vertices: readonly Vertex[];
  /** The names that each wildcard matches. */
  readonly matches: ReadonlyMap<string, readonly string[]>;
}

export interface Vertex {
  readonly name: string;
  /** A wildcard has none. */
  readonly checked?: Checked;
  /** The indexes of what it requires, each once. */
  readonly edges: readonly number[];
}

export const isWildcard = (pattern: string): boolean => pattern.includes('*');

/** What is loaded for an entry. One that is in the host's bundle brings its own. */
export const requiresOf = ({ entry }: Checked): Checked['entry']['requires'] => (entry.included ? [] : entry.requires);

export function linkRequirements(packages: ReadonlyMap<string, Checked>): Requirements {
  const all = [...packages.values()];
  const wildcards = new Set(all.flatMap((checked) => requiresOf(checked).map(([pattern]) => pattern)).filter(isWildcard));
  const matches = matchWildcards(
    wildcards,
    all.flatMap(({ entry }) => (entry.parent ? [] : entry.name)),
  );
  const indexes = new Map(all.map(({ entry }, index) => [entry.name, index]));
  const hubs = new Map([...wildcards].map((pattern, index) => [pattern, all.length + index]));
  const indexesOf = (pattern: string): number[] => matches.get(pattern)!.map((name) => indexes.get(name)!);
  const firstInsiders = new Map<string, number>();

  function edgesFor(pattern: string, name: string, self: number): number[] {
    if (!isWildcard(pattern)) return indexes.has(pattern) ? [indexes.get(pattern)!] : [];
    if (!matcherOf(pattern)(name)) return [hubs.get(pattern)!];
    // A wildcard never stands for the package that has it, so that one cannot use the shared vertex.
    // A second such package forms a cycle with the first, and reaches all the others through it.
    const first = memo(firstInsiders, pattern, () => self);
    return first === self ? indexesOf(pattern).filter((index) => index !== self) : [first];
  }

  const vertices: Vertex[] = all.map((checked, index) => {
    const { name } = checked.entry;
    return { name, checked, edges: [...new Set(requiresOf(checked).flatMap(([pattern]) => edgesFor(pattern, name, index)))] };
  });
  for (const pattern of wildcards) vertices.push({ name: pattern, edges: indexesOf(pattern) });
  return { vertices, matches };
}
