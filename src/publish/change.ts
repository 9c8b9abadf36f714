import { own } from '../base/records.ts';
import type { HostFile } from '../build/host-file.ts';
import { pairsOf } from '../manifest/entry.ts';
import { matcherOf } from '../manifest/graph.ts';
import type { ManifestEntry } from '../manifest/schema.ts';
import { readContract } from './contract.ts';
import { idOf, type Release } from './ledger.ts';
import { breachesOf, type Breach, type Lineup } from './review.ts';
import { liveId, type Site } from './site.ts';
import { forEachAtOnce, MANIFEST_KEY, type Store } from './store.ts';

/** Releases that are to go live in one step. */
export interface Change {
  readonly releases: readonly (Release & { readonly entry: ManifestEntry })[];
  /** Only if the host changes too. */
  readonly host?: HostFile;
}

/** What a change does to one package. */
export interface Outcome {
  readonly name: string;
  readonly version?: string;
  /** The version that was live. */
  readonly from?: string;
  readonly status: 'added' | 'changed' | 'unchanged';
}

export function outcomesOf(site: Site, { releases }: Change): Outcome[] {
  return releases.map(({ name, entry }) => {
    const live = liveId(site, name);
    const status = !live ? 'added' : live === idOf(name, entry) ? 'unchanged' : 'changed';
    return { name, version: entry.version, from: own(site.manifest.packages, name)?.version, status };
  });
}

const packagesAfter = ({ manifest }: Site, { releases }: Change): Record<string, ManifestEntry> => ({
  ...manifest.packages,
  ...Object.fromEntries(releases.map(({ name, entry }) => [name, entry])),
});

/** What the change would break. It adds to the site's ledger, in memory, what it learns of packages that were deployed by hand. */
export async function checkChange(store: Store, site: Site, change: Change): Promise<Breach[]> {
  const { manifest, ledger } = site;
  const unknown = Object.entries(manifest.packages).filter(([name, entry]) => entry && !ledger.releases[idOf(name, entry)]);
  await forEachAtOnce(concerned(unknown, change), async (name) => {
    const entry = manifest.packages[name]!;
    const contract = await readContract(name, entry, async (key) => (await store.read(key))?.bytes);
    ledger.releases[idOf(name, entry)] = { name, entry, contract };
  });

  const incoming = new Map(change.releases.map((release) => [release.name, release.contract]));
  const before: Lineup = {
    packages: manifest.packages,
    host: site.host,
    contractOf: (name) => ledger.releases[liveId(site, name)!]?.contract,
  };
  const after: Lineup = {
    packages: packagesAfter(site, change),
    host: change.host ?? site.host,
    contractOf: (name) => incoming.get(name) ?? before.contractOf(name),
  };
  return breachesOf(before, after, [...incoming.keys()]);
}

/** Those of these live packages that the change replaces, imports from, or is named by. A host concerns them all. */
function concerned(packages: readonly [string, ManifestEntry][], { releases, host }: Change): string[] {
  const names = releases.map(({ name }) => name);
  const sources = releases.flatMap(({ contract }) => contract?.imports.map(([source]) => source) ?? []);
  const isWithin = (source: string, name: string): boolean => `${source}/`.startsWith(`${name}/`);
  const mentions = ({ requires, uses, exports }: ManifestEntry): string[] =>
    [requires, uses, ...Object.values(exports ?? {}).map((part) => part.requires)].flatMap((list) =>
      pairsOf(list, '').map(([pattern]) => `${pattern}`),
    );
  const isConcerned = (name: string, entry: ManifestEntry): boolean =>
    names.includes(name) ||
    sources.some((source) => isWithin(source, name)) ||
    mentions(entry).some((pattern) => names.some((changed) => isWithin(pattern, changed) || matcherOf(pattern)(changed)));
  return packages.flatMap(([name, entry]) => (host || isConcerned(name, entry) ? name : []));
}

/** Notes the change in the ledger, in memory. A rollback leaves each release's `previous` as it is. */
export function noteChange(site: Site, { releases }: Change, now: string, isRollback?: boolean): void {
  const known = site.ledger.releases;
  for (const release of releases) {
    const [id, live] = [idOf(release.name, release.entry), liveId(site, release.name)];
    const files = release.files && [...new Set([...(known[id]?.files ?? []), ...release.files])];
    // One that was deployed by hand stays so.
    if (id === live && known[id]?.files) known[id] = { ...known[id], files };
    if (id === live) continue;
    known[id] = { ...known[id], ...release, files, publishedAt: now, ...(!isRollback && { previous: live }) };
    if (live) known[live]!.replacedAt = now;
  }
}

/** The one step that makes a change live. Resolves to false if the manifest has changed since it was read. */
export async function commitChange(store: Store, site: Site, change: Change): Promise<boolean> {
  if (outcomesOf(site, change).every(({ status }) => status === 'unchanged')) return true;
  const bytes = Buffer.from(JSON.stringify({ ...site.manifest, packages: packagesAfter(site, change) }));
  return store.replace({ key: MANIFEST_KEY, bytes }, site.stored.manifest);
}

/** Throws if a prune is about to remove one of these files. */
export function refuseRemoved({ ledger }: Site, keys: readonly string[]): void {
  const removing = new Set(ledger.removing);
  const key = keys.find((one) => removing.has(one));
  if (key)
    throw new Error(
      `A prune is removing ${key}, or was stopped. Let it finish, or run "lading prune" again, then repeat this command.`,
    );
}
