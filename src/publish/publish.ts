import type { HostFile } from '../build/host-file.ts';
import { checkChange, commitChange, noteChange, outcomesOf, refuseRemoved, type Change, type Outcome } from './change.ts';
import { idOf, writeLedger } from './ledger.ts';
import { renewPages } from './pages.ts';
import type { Breach } from './review.ts';
import type { LocalFile, Shipment } from './shipment.ts';
import { inTurn, type Site } from './site.ts';
import { forEachAtOnce, HOST_KEY, type Store } from './store.ts';

/** How a change is made. */
export interface ChangeSettings {
  /** Only checks. */
  readonly dryRun?: boolean;
  /** Goes ahead whatever the check finds. */
  readonly force?: boolean;
  /** Called for each file, uploaded or not. */
  onFile?(key: string): void;
}

/** What came of a change. */
export interface Result {
  /** False for a refusal, which changes nothing. */
  readonly ok: boolean;
  readonly problems: readonly Breach[];
  readonly packages: readonly Outcome[];
  readonly uploaded: number;
}

const NO_MODULES: HostFile = { format: 1, modules: {}, expects: {} };

const hashedOf = (files: readonly LocalFile[]): string[] => files.flatMap(({ key, isImmutable }) => (isImmutable ? key : []));

/**
 * Checks, notes the releases in the ledger, uploads their files, changes the manifest in one step, and then brings the
 * host's page. Wherever it stops, the site is whole, and running it again does the rest.
 */
export async function publish(store: Store, shipment: Shipment, { dryRun, force, onFile }: ChangeSettings = {}): Promise<Result> {
  const { host } = shipment;
  const releases = shipment.packages.map(({ name, entry, contract, files }) => ({
    name,
    entry,
    contract,
    files: hashedOf(files),
  }));
  const hostFiles = host?.files ?? [];
  const hostId = idOf('', hashedOf(hostFiles));
  const early = [...shipment.packages.flatMap(({ files }) => files), ...hostFiles.filter((file) => file.isImmutable)];
  const late = hostFiles.filter((file) => !file.isImmutable);
  const done = new Set<string>();
  let uploaded = 0;

  const upload = (files: readonly LocalFile[]): Promise<void> =>
    forEachAtOnce(files, async ({ key, isImmutable, read }) => {
      if (done.has(key)) return;
      done.add(key);
      const isThere = isImmutable ? await store.has(key) : (await store.read(key))?.bytes.equals(await read());
      if (!isThere) {
        await store.write({ key, isImmutable, bytes: await read() });
        uploaded++;
      }
      onFile?.(key);
    });

  const result = await inTurn(store, async (site) => {
    refuseOtherBase(store, site, shipment);
    const change: Change = { releases, host: host && (host.description ?? (site.host && NO_MODULES)) };
    const problems = await checkChange(store, site, change);
    const result = { ok: !!force || !problems.length, problems, packages: outcomesOf(site, change) };
    if (!result.ok || dryRun) return result;
    refuseRemoved(site, hashedOf(early));
    const now = new Date().toISOString();
    noteChange(site, change, now);
    if (host)
      site.ledger.releases[hostId] = {
        name: '',
        files: hashedOf(hostFiles),
        pages: late.filter(({ isPage }) => isPage).map(({ key }) => key),
        publishedAt: now,
      };
    if (!(await writeLedger(store, site.ledger, site.stored.ledger))) return undefined;
    await upload(early);
    return (await commitChange(store, site, change)) ? result : undefined;
  });

  if (host && result.ok && !dryRun) {
    if (!host.description && (await store.has(HOST_KEY))) await store.remove(HOST_KEY);
    await upload(late.filter((file) => !file.isPage));
    await upload(late);
    await retireHosts(store, hostId);
  }
  if (result.ok && !dryRun) await renewPages(store);
  return { ...result, uploaded };
}

/** Until this is noted, a prune keeps the files of the earlier hosts, since the page may still be one of theirs. */
function retireHosts(store: Store, liveId: string): Promise<true> {
  return inTurn(store, async ({ ledger, stored }) => {
    const { publishedAt = '' } = ledger.releases[liveId] ?? {};
    for (const release of Object.values(ledger.releases))
      if (!release.name && release.publishedAt! < publishedAt) release.replacedAt ??= new Date().toISOString();
    return (await writeLedger(store, ledger, stored.ledger)) || undefined;
  });
}

function refuseOtherBase({ label }: Store, { manifest }: Site, { base }: Shipment): void {
  if (!base && !manifest.base) return;
  throw new Error(
    `${base ? 'The built manifest' : `The manifest in ${label}`} has a "base", so its files lie elsewhere than beside it. Remove that key.`,
  );
}
