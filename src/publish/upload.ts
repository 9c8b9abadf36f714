import type { Prepared } from './offers.ts';
import type { LocalFile } from './shipment.ts';
import { writeLedger, type Ledger } from './state/ledger.ts';
import type { Site } from './state/site.ts';
import { forEachAtOnce, type Store } from './store.ts';

/** Throws if a prune may be about to delete one of these files. */
export function refuseClaimed({ claims }: Ledger, keys: Iterable<string>): void {
  const wanted = new Set(keys);
  for (const { until, keys: claimed } of claims) {
    const key = Date.parse(until) > Date.now() && claimed.find((one) => wanted.has(one));
    if (!key) continue;
    const minutes = Math.ceil((Date.parse(until) - Date.now()) / 60_000);
    const advice = minutes > 60 ? 'or run "lading prune" again' : `or wait ${minutes} minutes for its claim to end`;
    throw new Error(
      `A prune is removing ${key}, or was killed. Nothing was changed. Let it finish, ${advice}. If you know that no prune is running, add --force.`,
    );
  }
}

/**
 * Gives a function that puts the files of releases on the site. That resolves to true when they are all there and no prune
 * can have taken one. After an upload it resolves to false, since the site has to be read again. `onFile` is called for each
 * file once it is known to be there.
 */
export function createUploader(
  store: Store,
  onFile: (key: string, isNew: boolean) => void,
): (site: Site, releases: readonly Prepared[]) => Promise<boolean> {
  const isThere = new Map<string, boolean>();
  let prunes: number | undefined;
  return async ({ ledger, stored }, releases) => {
    const files = new Map(releases.flatMap(({ uploads }) => uploads).map((file): [string, LocalFile] => [file.key, file]));
    if (prunes !== ledger.prunes) isThere.clear();
    prunes = ledger.prunes;
    await forEachAtOnce(files.keys(), async (key) => {
      if (isThere.has(key)) return;
      isThere.set(key, await store.has(key));
      if (isThere.get(key)) onFile(key, false);
    });
    const missing = [...files.values()].filter(({ key }) => !isThere.get(key));
    if (!missing.length) return true;

    // The ledger knows of each file before it is written, so that a prune can clear up after a publish that was killed.
    for (const { id, release } of releases) {
      const known = ledger.releases.get(id) ?? release;
      const all = [...new Set([...known.files, ...release.files])];
      ledger.releases.set(id, { ...known, files: all, notedAt: new Date().toISOString() });
    }
    if (!(await writeLedger(store, ledger, stored.ledger))) return false;
    await forEachAtOnce(missing, async ({ key, read }) => {
      await store.write({ key, bytes: await read(), isImmutable: true });
      isThere.set(key, true);
      onFile(key, true);
    });
    return false;
  };
}
