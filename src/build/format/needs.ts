import { memo } from '../../base/memo.ts';
import { exportOf } from '../../manifest/entry.ts';
import type { BareImport } from './factory.ts';

/** What some code takes from one module of the host. `true` stands for all its exports. Of an export that is a namespace, a name may take one member: `z.string`. */
export type Need = readonly [source: string, names: readonly string[], members?: readonly string[] | true];

/** One need for each module, in the order of their first imports. */
export function needsOf(imports: readonly BareImport[], isNamespace: (source: string, name: string) => boolean): Need[] {
  const taken = new Map<string, BareImport[]>();
  for (const one of imports) memo(taken, one.source, () => []).push(one);
  return [...taken].map(([source, all]) => {
    const pathsOf = (name: string, members: readonly string[] = []): string[] =>
      members.length && isNamespace(source, name) ? members.map((member) => `${name}.${member}`) : [name];
    const paths = new Set(all.flatMap((one) => one.names.flatMap((name) => pathsOf(name, one.opened.get(name)))));
    const names = [...paths].filter((name) => name === exportOf(name) || !paths.has(exportOf(name))).sort();
    if (all.some(({ members }) => members === true)) return [source, names, true];
    const members = [...new Set(all.flatMap((one) => one.members as string[]))].filter((name) => !names.includes(name)).sort();
    return members.length ? [source, names, members] : [source, names];
  });
}

/** Every name in a need, or nothing for a whole module. */
export const namesIn = ([, names, members = []]: Need): string[] | undefined =>
  members === true ? undefined : [...names, ...members];
