import { memo } from '../../base/memo.ts';
import { suggest } from '../../base/suggest.ts';

/** How many names are compared in all, or with two searches if that is more. */
const COMPARISONS = 100_000;

/** `suggest` for a run with many unknown names. Each search reads every known name, so only the first few get one. */
export function createHints(known: ReadonlyMap<string, unknown>): (name: string) => string {
  const searches = Math.max(2, COMPARISONS / known.size);
  const hints = new Map<string, string>();
  return (name) => memo(hints, name, () => (hints.size < searches ? suggest(name, known.keys()) : ''));
}
