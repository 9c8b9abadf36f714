import { isPlainPath } from '../build/output-record.ts';
import { foldersOf, keysOf } from './contract.ts';
import { writeLedger, type Release } from './ledger.ts';
import { inTurn, liveId, type Site } from './site.ts';
import { forEachAtOnce, type Store } from './store.ts';

const HOUR_MS = 3_600_000;

/** How a site is pruned. */
export interface PruneSettings {
  /** How long a release is kept after another has taken its place. */
  readonly days: number;
  readonly dryRun?: boolean;
  onStart?(count: number): void;
  onFile?(key: string): void;
}

/** Removes the published files that no recent release names. Resolves to their keys. */
export async function prune(store: Store, { days, dryRun, onStart, onFile }: PruneSettings): Promise<string[]> {
  // They are noted first, so that no publisher counts on them, and a prune that was stopped can be finished.
  const doomed = await inTurn(store, async (site) => {
    forgetOld(site, days);
    const isNoted = dryRun || !site.stored.ledger || (await writeLedger(store, site.ledger, site.stored.ledger));
    return isNoted ? site.ledger.removing : undefined;
  });
  if (dryRun || !doomed.length) return doomed;
  onStart?.(doomed.length);
  await forEachAtOnce(doomed, async (key) => {
    await store.remove(key);
    onFile?.(key);
  });
  const removed = new Set(doomed);
  return inTurn(store, async ({ ledger, stored }) => {
    ledger.removing = ledger.removing.filter((key) => !removed.has(key));
    return (await writeLedger(store, ledger, stored.ledger)) ? doomed : undefined;
  });
}

/** Takes old releases out of the ledger, in memory, and lists their files for removal. */
function forgetOld(site: Site, days: number): void {
  const { ledger, manifest } = site;
  const ageOf = (time = ''): number => Date.now() - (Date.parse(time) || 0);
  const limit = days * 24 * HOUR_MS;

  function isKept(id: string, { name, publishedAt = '', replacedAt = '' }: Release): boolean {
    if (name ? liveId(site, name) === id : !replacedAt) return true;
    // Its publisher may still be at work, or somebody has replaced it by hand.
    if (publishedAt > replacedAt) return ageOf(publishedAt) < Math.max(limit, HOUR_MS);
    return ageOf(replacedAt) < limit;
  }

  const candidates = new Set(ledger.removing);
  for (const [id, release] of Object.entries(ledger.releases)) {
    if (isKept(id, release)) continue;
    for (const key of release.files ?? []) candidates.add(key);
    delete ledger.releases[id];
  }

  // Of a release that was deployed by hand, any file in its folder may be a part.
  const kept = Object.values(ledger.releases);
  const byHand = [
    ...kept.flatMap(({ entry, files }) => (entry && !files ? entry : [])),
    ...Object.entries(manifest.packages).flatMap(([name, entry]) =>
      entry && !ledger.releases[liveId(site, name)!] ? entry : [],
    ),
  ];
  const needed = new Set([...kept.flatMap(({ files = [] }) => files), ...byHand.flatMap(keysOf)]);
  const folders = new Set(byHand.flatMap(foldersOf));
  ledger.removing = [...candidates]
    .filter((key) => isPlainPath(key) && !needed.has(key) && !folders.has(key.split('/', 2).join('/')))
    .sort();
}
