// Part of the host's index, which is fetched only for a package that the host's build did not know.
import { mismatch, type PackageError } from '../base/errors.ts';
import { own } from '../base/records.ts';
import { exportOf } from '../manifest/entry.ts';
import type { Index } from './host-modules.ts';

/** For each module, the groups that have it, each with the names that it has. `*` stands for all. */
type Holders = Record<string, readonly (readonly [group: number, names: readonly string[]])[]>;

export const indexOf =
  (table: Holders): Index =>
  (name, [source, names], opened) => {
    const holders = own(table, source) ?? [];
    const holderOf = (one: string): number | undefined => holders.find(([, held]) => held.includes(one))?.[0];
    return (names.length ? names : [undefined]).map((one) => {
      const group = one === undefined ? holders[0]?.[0] : (holderOf(one) ?? holderOf(exportOf(one)) ?? holderOf('*'));
      if (group === undefined || opened.has(group)) throw notProvided(name, source, one);
      return group;
    });
  };

function notProvided(name: string, source: string, lacking: string | undefined): PackageError {
  const what = lacking === '*' ? 'all exports of ' : lacking === undefined ? '' : `"${lacking}" from `;
  return mismatch(name, `${what}"${source.replace(/^host:/, '')}", which the running host does not provide`);
}
