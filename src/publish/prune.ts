import { randomUUID } from 'node:crypto';
import { idOf } from '../build/release-id.ts';
import { isRecord } from '../base/records.ts';
import { isPlainPath } from '../build/output/output-record.ts';
import { choicesIn } from '../manifest/meta/host-choice.ts';
import { withoutChoices } from '../manifest/meta/per-host.ts';
import type { ManifestEntry } from '../manifest/schema.ts';
import { changeSite } from './change.ts';
import { earlierHosts } from './check/lineups.ts';
import { foldersOf, keysOf } from './contract.ts';
import { reachedFromPages } from './reach.ts';
import { COPIES } from './state/copies.ts';
import { HOST, LEDGER_KEY, writeLedger, type Claim, type Ledger, type Release } from './state/ledger.ts';
import { forget, hasBeenServed, retire, servedIds } from './state/lines.ts';
import { OLD_CLAIM } from './state/migrate.ts';
import { manifestFrom } from './state/served-manifest.ts';
import { inTurn, isManifestLost, readSite, type Site } from './state/site.ts';
import { forEachAtOnce, HOST_KEY, MANIFEST_KEY, type Store } from './store.ts';

const HOUR_MS = 3_600_000;
/** How long a prune's claim keeps publishers off its files. */
const CLAIM_MS = 15 * 60_000;
/** How long it deletes under one claim. The rest is room for a slow request, and for clocks that differ. */
const WORK_MS = 5 * 60_000;

/** How a site is pruned. */
export interface PruneSettings {
  /** How long a release is kept after the site has stopped leading to it. */
  readonly days: number;
  readonly dryRun?: boolean;
  onStart?(count: number): void;
  onFile?(key: string): void;
}

/** Removes the published files that no recent release names, and that no page or manifest leads to. Resolves to their keys. */
export async function prune(store: Store, { days, dryRun, onStart, onFile }: PruneSettings): Promise<string[]> {
  const limit = days * 24 * HOUR_MS;
  const site = await readSite(store);
  refuseLostManifest(store, site);
  if (!site.stored.ledger) return [];
  const hasOldHosts = dropOldHosts(site.ledger, limit);
  if (dryRun) {
    const manifest = hasOldHosts ? manifestFrom(site.ledger, site.manifest) : site.manifest;
    return [...(await collect(store, { ...site, manifest }, limit)), ...((await store.sweep?.(HOUR_MS, true)) ?? [])];
  }
  // The manifest must stop leading to the releases of those hosts before their files go.
  if (hasOldHosts) await changeSite(store, async () => ({ moves: [], amend: (ledger) => void dropOldHosts(ledger, limit) }), {});

  const removed: string[] = [];
  for (let isDone = false; !isDone;) {
    const { token, until, keys } = await claim(store, limit);
    if (keys.length && !removed.length) onStart?.(keys.length);
    const deleted = new Set<string>();
    try {
      await forEachAtOnce(keys, async (key) => {
        if (Date.now() > Date.parse(until) - CLAIM_MS + WORK_MS) return;
        await store.remove(key);
        deleted.add(key);
        removed.push(key);
        onFile?.(key);
      });
      isDone = deleted.size === keys.length;
    } finally {
      await release(store, token, deleted, isDone);
    }
  }
  return [...removed.sort(), ...((await store.sweep?.(HOUR_MS)) ?? [])];
}

function refuseLostManifest({ label }: Store, site: Site): void {
  if (!isManifestLost(site)) return;
  throw new Error(
    `${MANIFEST_KEY} is missing from ${label}, so nothing shows which files are in use. Nothing was removed. Restore it, or ship a package, which writes it again.`,
  );
}

function isOld(release: Release, limit: number): boolean {
  const ageOf = (time: string): number => Date.now() - Date.parse(time);
  // Its publisher may still be at work.
  if (release.notedAt && !(ageOf(release.notedAt) >= Math.max(limit, HOUR_MS))) return false;
  return hasBeenServed(release) ? !!release.retiredAt && ageOf(release.retiredAt) >= limit : !!release.notedAt;
}

/** Forgets old hosts, and ends the releases that only they got. Returns whether that changes the manifest. */
function dropOldHosts(ledger: Ledger, limit: number): boolean {
  // Finishing another command's change is not a prune's job.
  if (ledger.pending.size) return false;
  retire(ledger, new Date().toISOString());
  const old = [...ledger.releases].filter(([, one]) => one.name === HOST && isOld(one, limit));
  ledger.garbage.push(...old.flatMap(([, one]) => deletableOf(one)));
  forget(ledger, new Set(old.map(([id]) => id)));
  const hosts = earlierHosts(ledger);
  const gone = [...ledger.earlier].filter(([id]) => !hosts.has(id));
  for (const [id] of gone) ledger.earlier.delete(id);
  const served = servedIds(ledger);
  for (const [name, id] of gone.flatMap(([, others]) => [...others])) {
    ledger.pending.add(name);
    const ended = ledger.releases.get(id ?? '');
    if (ended && !served.has(id!)) ended.retiredAt = ended.replacedAt;
  }
  return gone.length > 0;
}

/** Lading removes no file that it did not write, and no file of `public/`, which a link from outside may name. */
function deletableOf({ files, fixed = {}, entry, isByHand }: Release): readonly string[] {
  if (isByHand) return files.filter((key) => key.startsWith(`${COPIES}/`));
  return entry?.type === 'bundle' ? [...files, ...Object.keys(fixed)] : files;
}

/** Every entry of the served manifest, for whichever host. */
function servedEntries({ manifest }: Site): [name: string, entry: ManifestEntry][] {
  return Object.entries(manifest.packages).flatMap(([name, entry]) =>
    [withoutChoices(entry), ...choicesIn(entry).map((choice) => choice.entry)].flatMap((one) =>
      isRecord(one) ? [[name, one] as [string, ManifestEntry]] : [],
    ),
  );
}

/** Takes old releases out of the ledger, in memory. Resolves to the files that nothing needs any more. */
async function collect(store: Store, site: Site, limit: number): Promise<string[]> {
  const { ledger } = site;
  if (!ledger.pending.size) retire(ledger, new Date().toISOString());
  const entries = servedEntries(site);
  const served = new Set([...servedIds(ledger), ...entries.map(([name, entry]) => idOf(name, entry))]);
  // A host goes only together with its entries in the manifest.
  const hasEntries = ({ description }: Release): boolean => !!description && ledger.earlier.has(description.id ?? '');
  const old = [...ledger.releases].filter(([id, one]) => !served.has(id) && isOld(one, limit) && !hasEntries(one));
  const candidates = new Set([...ledger.garbage, ...old.flatMap(([, one]) => deletableOf(one))]);
  forget(ledger, new Set(old.map(([id]) => id)));

  const kept = [...ledger.releases.values()];
  const filesOf = ({ files, fixed = {} }: Release): string[] => [...files, ...Object.keys(fixed)];
  const needed = new Set([
    MANIFEST_KEY,
    HOST_KEY,
    LEDGER_KEY,
    ...kept.flatMap(filesOf),
    ...entries.flatMap(([, one]) => keysOf(one)),
  ]);
  // Of a release that was deployed by hand, any file in its folder may be a part.
  const folders = new Set(kept.flatMap(({ entry, isByHand }) => (entry && isByHand ? foldersOf(entry) : [])));
  const unneeded = [...candidates].filter(
    (key) => isPlainPath(key) && !needed.has(key) && !folders.has(key.split('/', 2).join('/')),
  );
  // What a page still leads to stays on the list, for a later prune.
  ledger.garbage = unneeded.sort();
  if (!unneeded.length) return [];
  const reached = await reachedFromPages(store, (key) => key.startsWith('packages/') && needed.has(key));
  return unneeded.filter((key) => !reached.has(key));
}

/** The files are claimed before any is deleted, so that no publisher counts on one of them. */
function claim(store: Store, limit: number): Promise<Claim> {
  const token = randomUUID();
  return inTurn(store, async (site) => {
    const { ledger, stored } = site;
    refuseLostManifest(store, site);
    const keys = await collect(store, site, limit);
    const made = { token, until: new Date(Date.now() + CLAIM_MS).toISOString(), keys };
    ledger.claims = ledger.claims.filter((other) => other.token !== token && Date.parse(other.until) > Date.now());
    if (keys.length) {
      ledger.claims.push(made);
      ledger.prunes++;
    }
    return (await writeLedger(store, ledger, stored.ledger)) ? made : undefined;
  });
}

async function release(store: Store, token: string, deleted: ReadonlySet<string>, isDone: boolean): Promise<void> {
  await inTurn(store, async ({ ledger, stored }) => {
    const claims = ledger.claims.filter((other) => other.token !== token && !(isDone && other.token === OLD_CLAIM));
    if (claims.length === ledger.claims.length) return true;
    ledger.claims = claims;
    ledger.garbage = ledger.garbage.filter((key) => !deleted.has(key));
    return (await writeLedger(store, ledger, stored.ledger)) || undefined;
  });
}
