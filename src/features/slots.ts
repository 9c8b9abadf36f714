import type { PackageError } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import type { Catalog } from '../manifest/catalog.ts';
import { contributionsTo, type Contribution } from '../manifest/contributions.ts';
import { entryShape } from '../manifest/schema.ts';
import type { Conditions } from '../manifest/variants.ts';

/** Gives the contributions to a slot. Only `slots` is checked, so that listing a menu stays cheap. */
export function createSlotReader(
  catalogNow: () => Catalog,
  conditions: () => Conditions,
  report: (error: PackageError) => void,
): (slot: string) => Contribution[] {
  /** The packages whose `slots` are sound, found once for each catalog. */
  const contributors = new WeakMap<Catalog, string[]>();

  function contributes(catalog: Catalog, name: string): boolean {
    const slots = catalog.peek(name)?.slots;
    if (entryShape.slots.safeParse(slots).success) return !!slots;
    try {
      catalog.get(name);
    } catch (error) {
      // A listener may ask for a slot again.
      queueMicrotask(() => report(error as PackageError));
    }
    return false;
  }

  return (slot) => {
    const catalog = catalogNow();
    const names = memo(contributors, catalog, () => catalog.names().filter((name) => contributes(catalog, name)));
    return contributionsTo(
      slot,
      names.map((name) => [name, catalog.peek(name)!]),
      conditions(),
    );
  };
}
