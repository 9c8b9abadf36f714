// Part of the host's index, which is fetched only for a package that the host's build did not know.
import { own } from '../base/records.ts';
import { exportOf } from '../manifest/entry.ts';
import type { Index } from './host-modules.ts';

/** For each module, the groups that have it, each with the names that it has. `*` stands for all. */
type Holders = Record<string, readonly (readonly [group: number, names: readonly string[]])[]>;

export const indexOf =
  (table: Holders): Index =>
  (source, names) => {
    const holders = own(table, source) ?? [];
    const holderOf = (name: string): number | undefined => holders.find(([, held]) => held.includes(name))?.[0];
    return names.length ? names.map((name) => holderOf(name) ?? holderOf(exportOf(name)) ?? holderOf('*')) : [holders[0]?.[0]];
  };
