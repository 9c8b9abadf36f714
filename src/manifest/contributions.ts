import { listOf, own } from '../base/records.ts';
import type { ManifestEntry } from './schema.ts';
import { holds, type Conditions } from './variants.ts';

/** What a package puts into a slot. */
export interface Contribution {
  readonly package: string;
  /** Without one, the contribution is only data. */
  readonly view?: string;
  /** Lower comes first. Default: 0. */
  readonly order: number;
  readonly meta: Readonly<Record<string, unknown>>;
}

/** Those whose `when` holds, by `order`, and then in the order of the entries. */
export function contributionsTo(
  slot: string,
  entries: readonly (readonly [name: string, entry: ManifestEntry])[],
  conditions: Conditions,
): Contribution[] {
  const all = entries.flatMap(([name, { slots }]) =>
    listOf(own(slots, slot))
      .filter(({ when }) => !when || holds(when, conditions))
      .map(({ view, order = 0, meta = {} }) => ({ package: name, view, order, meta })),
  );
  return all.sort((one, other) => one.order - other.order);
}
