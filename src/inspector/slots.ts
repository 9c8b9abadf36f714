import { isRecord, listOf } from '../base/records.ts';
import type { LoaderInternals } from '../features/internals.ts';
import { holds } from '../manifest/variants.ts';
import { entryShape } from '../manifest/schema.ts';

/** A package's contributions in words, such as `menu` and `cards (Balance, hidden)`. A load tells of malformed ones. */
export function contributionsOf({ catalog, conditions }: LoaderInternals, name: string): string[] {
  const slots = catalog().peek(name)?.slots;
  if (!isRecord(slots) || !entryShape.slots.safeParse(slots).success) return [];
  return Object.entries(slots).flatMap(([slot, written]) =>
    listOf(written).map(({ view, when = {} }) => {
      const isShown = catalog().isEnabled(name) && holds(when, conditions());
      const details = [view, !isShown && 'hidden'].filter(Boolean).join(', ');
      return details ? `${slot} (${details})` : slot;
    }),
  );
}

/** Whether a package fills a slot whose name holds this text, given in lower case. */
export function fillsSlot({ catalog }: LoaderInternals, name: string, text: string): boolean {
  const slots = catalog().peek(name)?.slots;
  return isRecord(slots) && Object.keys(slots).some((slot) => slot.toLowerCase().includes(text));
}
