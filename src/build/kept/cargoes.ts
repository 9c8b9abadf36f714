// What a new host does for the live releases that carry code.
import { own } from '../../base/records.ts';
import { STATE, type Opening } from '../../manifest/meta/supplement.ts';
import type { Cargo } from '../record/contract.ts';
import type { Exposed } from './exposure.ts';
import { pathOf, stateKey } from './identity.ts';
import { openingsOf, supplyFor, type Taking } from './lookup.ts';
import type { Kept, Slot } from './schema.ts';

/** The local names in one module that these cargoes take from it, or carry a copy of. */
export function wantedBy(cargoes: readonly Cargo[], exactSource: string): string[] {
  return cargoes.flatMap(({ needs, state }) => [
    ...needs.flatMap(([source, names]) =>
      source === exactSource ? names.flatMap((name) => /^~([^=]*)/.exec(name)?.[1] ?? []) : [],
    ),
    ...(own(state, exactSource) ?? []),
  ]);
}

/**
 * What the host opens before the cargo runs: the bindings that it takes, and those of its state that the host has by now.
 * If the cargo cannot run on this host, the result is the reason.
 */
export function admitCargo(
  kept: Kept,
  { needs, state }: Cargo,
  exposedAs: (exactSource: string) => readonly [Exposed, chunk: number | undefined] | undefined,
): Opening[] | string {
  const { takings, lacking } = supplyFor(kept, needs);
  if (lacking.length) return `it takes from "${pathOf(lacking[0]![0])}" what this host lacks, or has in another version`;
  const seeds: Taking[] = [];
  for (const [source, names] of Object.entries(state)) {
    const [module, chunk] = exposedAs(source) ?? [];
    const isRival = (other: string): boolean => other !== source && pathOf(other) === pathOf(source);
    if (module ? chunk === undefined : Object.keys(kept.modules).some(isRival))
      return `it carries "${pathOf(source)}", of which this host has another copy`;
    for (const name of module ? names : []) {
      // The host has run the module's own statements.
      const place = name[0] === '#' ? [] : (module!.cells.get(name) ?? module!.places.get(name));
      if (place) seeds.push([STATE, stateKey(source, name), [chunk!, ...place] as Slot]);
    }
  }
  return openingsOf(kept, [...takings, ...seeds]);
}
