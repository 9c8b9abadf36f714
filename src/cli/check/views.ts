import { listOf } from '../../base/records.ts';
import { suggest } from '../../base/suggest.ts';
import { viewsIn } from '../../build/format/module-views.ts';
import type { Checked } from '../requirements.ts';

/** Reports each contribution whose view its package surely lacks. `codes` has the scripts that arrived whole, by URL. */
export function checkViews({ entry, report }: Checked, codes: ReadonlyMap<string, string>): void {
  const wanted = Object.entries(entry.slots ?? {}).flatMap(([slot, written]) =>
    listOf(written).flatMap(({ view }, index) =>
      view === undefined ? [] : { view, keys: ['slots', slot, ...(Array.isArray(written) ? [index] : []), 'view'] },
    ),
  );
  if (!wanted.length || entry.included || entry.type === 'script') return;

  // A variant may bring views of its own.
  const lists = entry.parts
    .flatMap(({ js }) => js.slice(-1))
    .map(({ url }) => (codes.has(url) ? viewsIn(codes.get(url)!, entry.type === 'bundle') : undefined));
  if (!lists.length || !lists.every((list) => !!list)) return;
  const known = [...new Set(lists.flat())];
  for (const { view, keys } of wanted.filter((one) => !known.includes(one.view))) {
    const advice = suggest(view, known) || ' Define it, or correct the name.';
    report('error', 'registration', keys, `"${view}" is not among its views (${known.join(', ') || 'none'}).${advice}`);
  }
}
