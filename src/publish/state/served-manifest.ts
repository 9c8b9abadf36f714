import { isRecord, own } from '../../base/records.ts';
import { entryForHosts } from '../../manifest/meta/per-host-entry.ts';
import type { Manifest, ManifestEntry } from '../../manifest/schema.ts';
import { previewChoices } from '../preview/state.ts';
import { HOST, type Ledger } from './ledger.ts';
import { liveId } from './lines.ts';

/** Stands for the id of the hosts that have none. They all read the same entries. */
export const UNNAMED = '';

/** The manifest that goes with a ledger. It keeps the order and the other keys of the one that is served. */
export function manifestFrom(ledger: Ledger, served: Manifest): Manifest {
  const entryOf = (id: string | null | undefined): ManifestEntry | undefined => ledger.releases.get(id ?? '')?.entry;
  const previews = previewChoices(ledger);
  const names = new Set([...Object.keys(served.packages), ...ledger.lines.keys(), ...previews.keys()]);
  names.delete(HOST);
  const entries = [...names].flatMap((name) => {
    const live = entryOf(liveId(ledger, name));
    const byId = new Map<string, ManifestEntry | undefined>();
    for (const [host, others] of ledger.earlier) if (others.has(name)) byId.set(host, entryOf(others.get(name)));
    const unnamed = byId.has(UNNAMED) ? byId.get(UNNAMED) : live;
    byId.delete(UNNAMED);
    const written = own(served.packages, name);
    // What is no entry at all is left for its author to correct.
    const entry =
      entryForHosts({ live, unnamed, byId, previews: previews.get(name) }) ?? (isRecord(written) ? undefined : written);
    return entry === undefined ? [] : [[name, entry] as const];
  });
  return { ...served, packages: Object.fromEntries(entries) };
}
