import { memo } from '../base/memo.ts';
import type { BareImport } from './factory.ts';

/** What some code takes from one module of the host. `true` stands for all its exports. */
export type Need = readonly [source: string, names: readonly string[], members?: readonly string[] | true];

/** One need for each module, in the order of their first imports. */
export function needsOf(imports: readonly BareImport[]): Need[] {
  const taken = new Map<string, BareImport[]>();
  for (const one of imports) memo(taken, one.source, () => []).push(one);
  return [...taken].map(([source, all]) => {
    const names = [...new Set(all.flatMap((one) => one.names))].sort();
    if (all.some(({ members }) => members === true)) return [source, names, true];
    const members = [...new Set(all.flatMap((one) => one.members as string[]))].filter((name) => !names.includes(name)).sort();
    return members.length ? [source, names, members] : [source, names];
  });
}

/** Every name in a need, or nothing for a whole module. */
export const namesIn = ([, names, members = []]: Need): string[] | undefined => (members === true ? undefined : [...names, ...members]);
