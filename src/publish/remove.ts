import { suggest } from '../base/suggest.ts';
import { changeSite, type ChangeSettings, type Result } from './change.ts';
import { HOST, type Ledger } from './state/ledger.ts';
import type { Move } from './state/lines.ts';
import type { Store } from './store.ts';

/** Takes packages off the site, in one step, under the checks of a publish. Their files stay until they are pruned. */
export const remove = (store: Store, names: readonly string[], settings: ChangeSettings = {}): Promise<Result> =>
  changeSite(store, async ({ ledger }) => ({ moves: removals(ledger, names) }), settings);

/** A package that has been removed may be named again, so that a command can be repeated. */
export function removals(ledger: Ledger, names: readonly string[]): Move[] {
  for (const name of names) refuseUnknown(ledger, name);
  return [...new Set(names)].map((name) => ({ name, id: null }));
}

/** Throws unless the site has, or has had, this package. */
export function refuseUnknown({ lines }: Ledger, name: string): void {
  if (lines.has(name)) return;
  if (name === HOST) throw new Error('The site has no host that Lading published. See "lading releases".');
  const known = [...lines.keys()].filter((one) => one !== HOST);
  throw new Error(`Package "${name}": the site does not have it.${suggest(name, known) || ' See "lading releases".'}`);
}
