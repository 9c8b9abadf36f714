import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { shown } from '../build/errors.ts';
import { readRecord } from '../build/output/output-record.ts';
import { readBuildRecord, type BuildRecord } from '../build/record/build-record.ts';
import { digestOfEntry } from '../build/types/type-bundle.ts';
import { readEntry } from '../manifest/read-entry.ts';
import { liveManifest } from '../manifest/meta/per-host.ts';
import type { Manifest, ManifestEntry } from '../manifest/schema.ts';
import { foldersOf, keysOf } from './contract.ts';
import { openOutput, refuseProject, withTwins, type Folder } from './output/folder.ts';
import { recordedHost, unrecordedHost } from './output/read-host.ts';
import { readPackage } from './output/read-package.ts';
import type { Shipment, Shipped, ShippedHost } from './shipment.ts';
import { parseManifest } from './state/site.ts';
import { MANIFEST_KEY } from './store.ts';

/**
 * What an output folder offers to a site. Throws unless every file of it is there, and whole. Where no build has recorded
 * a host, `hasHost` says whether the folder holds one; by default it does if it has an `index.html`.
 */
export async function readShipment(dist: string, { hasHost }: { hasHost?: boolean } = {}): Promise<Shipment> {
  const record = readBuildRecord(dist);
  refuseProject(dist, statSync(dist, { throwIfNoEntry: false })?.isDirectory() ? readdirSync(dist) : [], record);
  const folder = openOutput(dist);
  const manifest = folder.keys.has(MANIFEST_KEY)
    ? liveManifest(parseManifest(folder.read(MANIFEST_KEY), shown(path.join(dist, MANIFEST_KEY))))
    : undefined;
  const packages = manifest ? await readPackages(folder, manifest, record) : [];
  const host = readHost(folder, packages, record, hasHost);
  if (!manifest && !host)
    throw new Error(`${shown(dist)} has neither ${MANIFEST_KEY} nor a page. Build first, or name the output folder.`);
  const isAlone = !host && Object.keys(manifest!.packages).length === 1;
  const named = new Set(record?.last.named);
  return { base: manifest?.base, packages: packages.map((one) => ({ ...one, isMeant: isAlone || named.has(one.name) })), host };
}

type Read = Omit<Shipped, 'isMeant'>;

async function readPackages(folder: Folder, { packages: entries }: Manifest, record: BuildRecord | undefined): Promise<Read[]> {
  const recorded = new Map(record?.packages.map((one) => [one.name, one]));
  const named = record?.last.named ?? [];
  const packages: Read[] = [];
  for (const [name, entry] of Object.entries<ManifestEntry>(entries)) {
    readEntry({ packages: entries, names: [], base: 'http://site/' }, name);
    const own = recorded.get(name)?.entry === digestOfEntry(entry) ? recorded.get(name) : undefined;
    const keys = keysOf(entry);
    // Packages were built into a copy of a site's manifest, and the other entries came without their files.
    const isOnlyListed = !own && named.length > 0 && !named.includes(name) && !keys.some((key) => folder.keys.has(key));
    if (!isOnlyListed || !keys.length) packages.push(await readPackage(folder, name, entry, own));
  }
  return packages;
}

function readHost(
  folder: Folder,
  packages: readonly Read[],
  record: BuildRecord | undefined,
  hasHost = folder.keys.has('index.html'),
): ShippedHost | undefined {
  if (!record?.host && !hasHost) return undefined;
  const ofPackages = [
    ...packages.flatMap(({ files }) => files.map(({ key }) => key)),
    // What else lies in their folders is withheld, or left from earlier builds.
    ...packages.flatMap(({ entry }) => foldersOf(entry).flatMap(folder.under)),
    ...[...(readRecord(folder.dist)?.packages.values() ?? [])].flat().map((name) => `packages/${name}`),
  ];
  // The site's manifest is merged, so a server that sent this one's compressed twin would take releases back.
  const taken = new Set(withTwins([...ofPackages, MANIFEST_KEY]));
  const keys = [...folder.keys].filter((key) => !taken.has(key));
  const host = (record?.host && recordedHost(folder, keys, record.host)) ?? (hasHost ? unrecordedHost(folder, keys) : undefined);
  return host && { ...host, isMeant: record?.last.isHost ?? true };
}
