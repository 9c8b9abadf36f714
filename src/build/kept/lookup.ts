// Where a built host has what a package needs.
import { memo } from '../../base/memo.ts';
import { own } from '../../base/records.ts';
import { exportOf } from '../../manifest/entry.ts';
import type { Opening, Place } from '../../manifest/meta/supplement.ts';
import { namesIn, type Need } from '../format/needs.ts';
import { libraryOf } from '../project/libraries.ts';
import { REQUIRE } from './renames.ts';
import type { Kept, Slot } from './schema.ts';

/** One binding to take, under the source and the name by which the page will know it. */
export type Taking = readonly [source: string, name: string, slot: Slot];

/** How a host meets some needs, beyond the groups that it opens by itself. */
export interface Supply {
  readonly groups: readonly number[];
  readonly takings: readonly Taking[];
  /** What it cannot meet. */
  readonly lacking: readonly Need[];
}

/** Whether these needs include a name. `*` stands for all of a module, and `''` for the module itself. */
const covers = (provided: readonly Need[], source: string, name: string): boolean =>
  provided.some(
    (need) => need[0] === source && (!name || (namesIn(need)?.some((one) => one === name || one === exportOf(name)) ?? true)),
  );

export function slotOf({ slots }: Pick<Kept, 'slots'>, source: string, name: string): Slot | undefined {
  const names = own(slots, source);
  const require = own(names, REQUIRE);
  return require?.[2] === 'require' ? require : own(names, name);
}

/** Whether the host has a name in any way. */
export const hostHas = (kept: Kept, source: string, name: string): boolean =>
  !!slotOf(kept, source, name) || kept.groups.some(({ needs }) => covers(needs, source, name));

/** Whether the application imports a library itself. If not, the host has at most another library's own copy of it. */
export const importsLibrary = ({ slots }: Kept, library: string): boolean =>
  Object.keys(slots).some((source) => libraryOf(source) === library);

/** `foreseen` are the groups that the host opens for this part anyway. */
export function supplyFor(
  kept: Pick<Kept, 'slots' | 'groups'>,
  needs: readonly Need[],
  foreseen: readonly number[] = [],
): Supply {
  const groups = new Set<number>();
  const takings: Taking[] = [];
  const lacking: Need[] = [];
  for (const need of needs) {
    const [source, required, members] = need;
    const all = namesIn(need) ?? ['*'];
    const isIn = (group: number, name: string): boolean => covers(kept.groups[group]!.needs, source, name);

    function supply(name: string): boolean {
      if (foreseen.some((group) => isIn(group, name))) return true;
      const slot = slotOf(kept, source, name);
      const group = slot ? -1 : kept.groups.findIndex((_, index) => isIn(index, name));
      if (slot) takings.push([source, slot[2] === 'require' ? '' : name, slot]);
      else if (group >= 0) groups.add(group);
      // A module that the host has, and that has no side effects, need not run.
      else if (!name && own(kept.slots, source)) takings.push([source, '', [-1]]);
      else return false;
      return true;
    }

    const missing = (all.length ? all : ['']).filter((name) => !supply(name));
    if (all.length && slotOf(kept, source, '')) supply('');
    if (!missing.length) continue;
    const rest = members && members !== true ? members.filter((name) => missing.includes(name)) : [];
    const names = required.filter((name) => missing.includes(name));
    lacking.push(members === true ? need : rest.length ? [source, names, rest] : [source, names]);
  }
  return { groups: [...groups], takings, lacking };
}

/** The takings, chunk by chunk, as the page reads them. */
export function openingsOf({ files, chunks, present }: Kept, takings: readonly Taking[]): Opening[] {
  const byChunk = new Map<number, Map<string, Opening[2][number]>>();
  for (const [source, name, [chunk, ...place]] of takings)
    memo(byChunk, chunk, () => new Map()).set(`${source} ${name}`, [source, name, ...(place as Place)]);
  return [...byChunk].map(([chunk, bindings]) => {
    const [script = -1, ...others] = chunks[chunk] ?? [];
    const name = files[script] ?? '';
    const lacking = [...others.map((index) => files[index]!), ...(name && !present.includes(name) ? [name] : [])];
    return [name, lacking, [...bindings.values()]];
  });
}
