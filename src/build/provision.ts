import { memo } from '../base/memo.ts';
import type { BuiltPackage } from './built-package.ts';
import { namesIn, type Need } from './needs.ts';

/** Modules of the host that are loaded together: some names of several, or the whole of one. */
export interface Group {
  readonly needs: readonly Need[];
  /** The first package that takes them, for messages. */
  readonly taker?: string;
}

/** How the host provides its modules to packages, late. */
export interface Provision {
  /** Numbered from 1, since the index of them all comes first. */
  readonly groups: readonly Group[];
  readonly parts: ReadonlyMap<string, readonly number[]>;
  readonly wholes: ReadonlyMap<string, number>;
}

/**
 * Gives each part of each package a group with just the names that it takes. The bundler then splits and shakes the
 * host's modules as it would for a lazy route. `listed` are provided whole; `isAtHand` tells what the first page has.
 */
export function planProvision(
  built: readonly BuiltPackage[],
  listed: readonly string[],
  isAtHand: (source: string) => boolean,
  autoShare: boolean,
): Provision {
  const groups: Group[] = [];
  const numbers = new Map<string, number>();
  const numberOf = (needs: readonly Need[], taker?: string): number =>
    memo(numbers, JSON.stringify(needs), () => groups.push({ needs, taker }));
  const wholes = new Map<string, number>();
  const wholeOf = (source: string, taker?: string): number => memo(wholes, source, () => numberOf([[source, [], true]], taker));
  const parts = new Map<string, number[]>();

  for (const source of listed) wholeOf(source);
  for (const { name, needs, lazyNeeds } of built) {
    for (const [part, all] of needs) {
      const late = all.filter(([source]) => !isAtHand(source));
      if (autoShare) parts.set(part, late.length ? [numberOf(late, name)] : []);
      else
        parts.set(
          part,
          late.flatMap(([source]) => wholes.get(source) ?? []),
        );
    }
    for (const source of lazyNeeds) if (autoShare && !isAtHand(source)) wholeOf(source, name);
  }
  // A part that takes nothing is listed only where it would be taken for one from elsewhere, which needs libraries whole.
  const mayMislead = new Set(autoShare ? built.flatMap(({ entry, needs }) => (entry.shared ? [...needs.keys()] : [])) : []);
  return { groups, wholes, parts: new Map([...parts].filter(([part, taken]) => taken.length || mayMislead.has(part))) };
}

/** For each module, the groups that have it, with their names. `*` stands for all. */
export function indexOf({ groups }: Provision): Map<string, [group: number, names: string[]][]> {
  const index = new Map<string, [number, string[]][]>();
  // A small group brings less with it.
  for (const group of groups.toSorted((one, other) => one.needs.length - other.needs.length)) {
    for (const need of group.needs) {
      const holders = memo(index, need[0], () => []);
      const fresh = (namesIn(need) ?? ['*']).filter((name) => !holders.some(([, names]) => names.includes(name)));
      if (fresh.length || !holders.length) holders.push([groups.indexOf(group) + 1, fresh]);
    }
  }
  return index;
}
