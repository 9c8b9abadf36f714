import { memo } from '../../base/memo.ts';
import { exportOf } from '../../manifest/entry.ts';
import type { BuiltPackage } from '../built-package.ts';
import { namesIn, type Need } from '../format/needs.ts';

const quote = JSON.stringify;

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
  /** The lazy modules of the host that wait for packages. Their files are asked for beside those packages'. */
  readonly gates?: readonly string[];
}

/** The name of such a module among the parts. No package's name starts with a dot. */
export const gatePart = (index: number): string => `.${index}`;

/** A build of a package, for which the host provides. */
export interface Taker extends Pick<BuiltPackage, 'name' | 'needs' | 'lazyNeeds'> {
  /** A part that takes nothing is listed only where it would be taken for one from elsewhere, which needs libraries whole. */
  readonly listsEmptyParts: boolean;
  /** Whether another build of the package will be live with this host. This one has to run, but may take longer to load. */
  readonly isSpare?: boolean;
}

export const takerOf = ({ name, needs, lazyNeeds, entry }: BuiltPackage): Taker => ({
  name,
  needs,
  lazyNeeds,
  listsEmptyParts: !!entry.shared,
});

/**
 * Gives each part of each package a group with just the names that it takes. The bundler then splits and shakes the
 * host's modules as it would for a lazy route. `listed` are provided whole; `isAtHand` tells what the first page has.
 */
export function planProvision(
  takers: readonly Taker[],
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
  const lateOf = (needs: readonly Need[]): Need[] => needs.filter(([source]) => !isAtHand(source));
  for (const { name, needs, lazyNeeds, listsEmptyParts, isSpare } of takers) {
    for (const [part, all] of isSpare ? [] : needs) {
      const late = lateOf(all);
      if (autoShare && late.length) parts.set(part, [numberOf(late, name)]);
      else if (autoShare && listsEmptyParts) parts.set(part, []);
      else if (late.some(([source]) => wholes.has(source)))
        parts.set(
          part,
          late.flatMap(([source]) => wholes.get(source) ?? []),
        );
    }
    for (const source of lazyNeeds) if (autoShare && !isAtHand(source)) wholeOf(source, name);
  }
  // The first page lists every group, so a spare build gets one only for what no other has. It finds them by the index.
  const takeFresh = trackProvided(groups.flatMap(({ needs }) => needs));
  for (const { name, needs } of autoShare ? takers.filter(({ isSpare }) => isSpare) : []) {
    const fresh = lateOf([...needs.values()].flat()).flatMap(takeFresh);
    if (fresh.length) numberOf(fresh, name);
  }
  return { groups, wholes, parts };
}

/** Gives the part of a need that neither `provided` nor an earlier need has. */
function trackProvided(provided: readonly Need[]): (need: Need) => Need[] {
  const namesBySource = new Map<string, Set<string>>();
  function takeFresh(need: Need): Need[] {
    const [source, names, members = []] = need;
    const isNew = !namesBySource.has(source);
    const known = memo(namesBySource, source, () => new Set());
    const isFresh = (name: string): boolean => !['*', name, exportOf(name)].some((one) => known.has(one));
    const fresh = (namesIn(need) ?? ['*']).filter(isFresh);
    const freshMembers = members === true || members.filter(isFresh);
    const rest: Need =
      freshMembers === true || freshMembers.length
        ? [source, names.filter(isFresh), freshMembers]
        : [source, names.filter(isFresh)];
    for (const name of fresh) known.add(name);
    return fresh.length || isNew ? [rest] : [];
  }
  provided.forEach(takeFresh);
  return takeFresh;
}

/** The code of a module whose default export is a group. Getters keep the bindings live. `note` ends each import's line. */
export function groupCode(needs: readonly Need[], specifierOf: (source: string) => string, note = ''): string {
  const exportsIn = (names: readonly string[]): string[] => [...new Set(names.map(exportOf))];
  const imports = needs.map(([source, names, members], at) => {
    const from = quote(specifierOf(source));
    const named = exportsIn(names).map((name, index) => `${quote(name)} as name${at}_${index}`);
    return `import { ${named} } from ${from};${members ? ` import * as all${at} from ${from};` : ''}${note}`;
  });
  const rows = needs.map(([source, names, members = []], at) => {
    if (members === true) return `[${quote(source)}, {}, all${at}]`;
    const getters = [
      ...names.map((name) => {
        const member = name.includes('.') ? `[${quote(name.slice(name.indexOf('.') + 1))}]` : '';
        return `[${quote(name)}]: () => name${at}_${exportsIn(names).indexOf(exportOf(name))}${member}`;
      }),
      ...members.map((name) => `[${quote(name)}]: () => all${at}[${quote(name)}]`),
    ];
    return `[${quote(source)}, { ${getters} }]`;
  });
  return `${imports.join('\n')}\nexport default [${rows}];`;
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
