import { STATE_FOLDER } from '../build/output/output-record.ts';
import { foldersOf, keysOf } from './contract.ts';
import { learnContracts } from './check/contracts.ts';
import type { LocalFile, Shipment, ShippedHost } from './shipment.ts';
import { COPIES, readCopy } from './state/copies.ts';
import { HOST, type Release } from './state/ledger.ts';
import { livePackages, liveRelease } from './state/lines.ts';
import { readSite, type Site } from './state/site.ts';
import { HOST_KEY, MANIFEST_KEY, type Store } from './store.ts';
import { parseHostFile } from '../build/host/host-file.ts';

/** The live releases of a site, to be published unchanged to another. They all come along: none is meant. */
export async function shipmentOfSite(store: Store): Promise<Shipment> {
  const site = await readSite(store);
  const { ledger } = site;
  if (!ledger.lines.size) throw new Error(`${store.label} has no releases. Check its name, or publish there first.`);
  await learnContracts(store, ledger, [{ name: HOST, id: null }]);
  const names = new Set([...Object.keys(site.manifest.packages), ...ledger.lines.keys()]);
  const live = livePackages(ledger);
  const packages = [];
  for (const name of [...names].filter((one) => live.has(one))) {
    const release = liveRelease(ledger, name)!;
    const { entry, contract, origin = {} } = release;
    // The ledger does not list every file of a release that was deployed by hand, or by an earlier Lading.
    const folders = release.fixed ? [] : foldersOf(entry!);
    const beside = (await Promise.all(folders.map((folder) => store.list(folder)))).flat();
    const files = filesOf(store, release, [...keysOf(entry!), ...unlisted(site, beside)]);
    packages.push({ name, entry: entry!, contract: contract!, files, origin, isMeant: false });
  }
  return { base: site.manifest.base, packages, host: await hostOf(store, site) };
}

async function hostOf(store: Store, site: Site): Promise<ShippedHost | undefined> {
  const release = liveRelease(site.ledger, HOST);
  if (!release) return undefined;
  const isOwn = (key: string): boolean =>
    !key.startsWith(`${STATE_FOLDER}/`) && (!key.startsWith('packages/') || key.split('/').length < 3);
  const isWhole = release.fixed && release.origin;
  const others = isWhole ? [] : unlisted(site, await store.list('')).filter((key) => isOwn(key) && key !== MANIFEST_KEY);
  const files = filesOf(store, release, others);
  const description = await files.find(({ key }) => key === HOST_KEY)?.read();
  return {
    files,
    description: description && parseHostFile(description, `${store.label}/${HOST_KEY}`),
    sources: await readHostSources(store, release),
    origin: release.origin ?? {},
    isMeant: false,
  };
}

/** The digest of each source file of a host, if its build recorded them. */
export async function readHostSources(store: Store, { sources }: Release): Promise<Record<string, string> | undefined> {
  return sources
    ? (JSON.parse(`${await readCopy(store, sources, "the list of the host's sources")}`) as Record<string, string>)
    : undefined;
}

/** Those of these keys that no release has among its content-named files. */
function unlisted({ ledger }: Site, keys: readonly string[]): string[] {
  if (!keys.length) return [];
  const listed = new Set([...[...ledger.releases.values()].flatMap(({ files }) => files), ...ledger.garbage]);
  return keys.filter((key) => !listed.has(key));
}

function filesOf(store: Store, release: Release, others: readonly string[]): LocalFile[] {
  const { name, fixed = {}, pages = name === HOST ? ['index.html'] : [] } = release;
  const files = new Map<string, LocalFile>();
  const add = (key: string, isImmutable: boolean, read: () => Promise<Buffer>): unknown =>
    files.set(key, { key, isImmutable, isPage: pages.includes(key), read });
  const served = (key: string) => async (): Promise<Buffer> => {
    const stored = await store.read(key);
    if (stored) return stored.bytes;
    throw new Error(
      `${name === HOST ? 'The host' : `Package "${name}"`}: ${store.label} has lost ${key}. Publish it there again.`,
    );
  };
  for (const key of others) add(key, false, served(key));
  for (const key of release.files) if (!key.startsWith(`${COPIES}/`)) add(key, true, served(key));
  for (const [key, copy] of Object.entries(fixed)) add(key, false, () => readCopy(store, copy, key));
  return [...files.values()];
}
