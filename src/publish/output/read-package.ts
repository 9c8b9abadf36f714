import { createHash } from 'node:crypto';
import path from 'node:path';
import { listOf } from '../../base/records.ts';
import { chunkTableIn } from '../../build/format/chunk-table.ts';
import { BuildError, shown } from '../../build/errors.ts';
import type { PackageRecord } from '../../build/record/build-record.ts';
import { typesNameOf } from '../../build/types/type-bundle.ts';
import type { Asset } from '../../manifest/entry.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { foldersOf, keyOf, keysOf, readContract } from '../contract.ts';
import type { LocalFile, Shipped } from '../shipment.ts';
import { spellingsOf, unlinkedMaps, withTwins, type Folder } from './folder.ts';

/** Throws unless all its files are there, and whole. `record` is what the build has said of this very entry. */
export async function readPackage(
  folder: Folder,
  name: string,
  entry: ManifestEntry,
  record: PackageRecord | undefined,
): Promise<Omit<Shipped, 'isMeant'>> {
  checkFiles(folder, name, entry, record?.hashed ?? []);
  const { hashed, fixed } = record ?? unrecordedFiles(folder, name, entry);
  const isImmutable = new Set(hashed);
  const files = [...new Set(withTwins([...hashed, ...fixed]))]
    .filter((key) => folder.keys.has(key))
    .sort()
    .map((key): LocalFile => folder.fileOf(key, isImmutable.has(key)));
  const contract = record?.contract ?? (await readContract(name, entry, async (key) => folder.read(key)));
  return { name, entry, files, contract, origin: record?.origin ?? {} };
}

function unrecordedFiles(folder: Folder, name: string, entry: ManifestEntry): Pick<PackageRecord, 'hashed' | 'fixed'> {
  const beside = foldersOf(entry).flatMap(folder.under);
  if (entry.type === 'bundle')
    return { hashed: reachedFrom(folder, keysOf(entry), beside), fixed: [`packages/${typesNameOf(name, entry)}`] };
  // A script that Lading did not build may work out the names of further files as it runs.
  const all = [...new Set([...keysOf(entry), ...beside])];
  const withheld = new Set(withTwins(unlinkedMaps(folder, all)));
  return { hashed: [], fixed: all.filter((key) => !withheld.has(key)) };
}

/** Built scripts and sheets spell out the name of each chunk, image, font, worker and map that they use. */
function reachedFrom({ read }: Folder, named: readonly string[], candidates: readonly string[]): string[] {
  const found = new Set(named);
  for (const key of found) {
    if (!/\.([cm]?js|css)$/.test(key)) continue;
    const text = read(key).toString();
    for (const other of candidates)
      if (!found.has(other) && spellingsOf(other).some((one) => text.includes(one))) found.add(other);
  }
  return [...found];
}

function checkFiles({ dist, keys, read }: Folder, name: string, entry: ManifestEntry, recorded: readonly string[]): void {
  function refuse(key: string, fault: string): never {
    throw new BuildError(name, shown(path.join(dist, key)), `the file ${fault}. Build the package again.`);
  }
  function check({ url, integrity }: Asset, folder?: string): void {
    const key = keyOf(url, folder);
    if (!key) return;
    const bytes = keys.has(key) ? read(key) : refuse(key, 'is missing');
    const [, algorithm, hash] = /(sha(?:256|384|512))-([\w+/-]+)/.exec(integrity ?? '') ?? [];
    if (algorithm && !createHash(algorithm).update(bytes).digest().equals(Buffer.from(hash!, 'base64')))
      refuse(key, 'does not match its hash');
    if (!folder) for (const chunk of chunkTableIn(bytes.toString()).files) check(chunk, path.posix.dirname(key));
  }
  for (const { js, css } of [entry, ...(entry.variants ?? []), ...Object.values(entry.exports ?? {})])
    for (const file of [...listOf(js), ...listOf(css)]) check(typeof file === 'string' ? { url: file } : file);
  for (const key of recorded) if (!keys.has(key)) refuse(key, 'is missing');
}
