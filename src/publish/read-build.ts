import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { listOf } from '../base/records.ts';
import { chunkTableIn } from '../build/chunk-table.ts';
import { BuildError, shown } from '../build/errors.ts';
import { readHostFile } from '../build/host-file.ts';
import { STATE_FOLDER } from '../build/output-record.ts';
import { readEntry, type Asset } from '../manifest/entry.ts';
import type { ManifestEntry } from '../manifest/schema.ts';
import { foldersOf, keyOf, keysOf, readContract } from './contract.ts';
import type { LocalFile, Shipment, Shipped } from './shipment.ts';
import { parseManifest } from './state/site.ts';
import { MANIFEST_KEY } from './store.ts';

const isPage = (key: string): boolean => /\.html?$/.test(key) && !key.startsWith('packages/');

/** Declarations may change while the code that they are named after does not. */
const hasHash = (key: string): boolean => /-[\w-]{8}(\.\w+)+$/.test(key) && !/\.(d\.ts|types\.json)$/.test(key);

/** Throws unless every file that the manifest names is there, and whole. */
export async function readShipment(dist: string): Promise<Shipment> {
  const keys = globSync('**', {
    cwd: dist,
    dot: true,
    ignore: [`${STATE_FOLDER}/**`, '.git/**', '.vite/**', MANIFEST_KEY],
  }).sort();
  const manifestFile = path.join(dist, MANIFEST_KEY);
  const hasHost = keys.some((key) => isPage(key));
  if (!existsSync(manifestFile) && !hasHost)
    throw new Error(`${shown(dist)} has neither ${MANIFEST_KEY} nor a page. Build first, or name the output folder.`);
  const { base, packages: entries } = existsSync(manifestFile)
    ? parseManifest(readFileSync(manifestFile), shown(manifestFile))
    : { base: undefined, packages: {} };
  const read = (key: string): Buffer => readFileSync(path.join(dist, key));
  const fileOf = (key: string, isImmutable: boolean): LocalFile => ({
    key,
    isImmutable,
    isPage: isPage(key),
    read: async () => read(key),
  });

  const packages: Shipped[] = [];
  for (const [name, entry] of Object.entries<ManifestEntry>(entries)) {
    readEntry({ packages: entries, names: [], base: 'http://site/' }, name);
    checkFiles(dist, name, entry);
    const isBuilt = entry.type === 'bundle';
    const named = keysOf(entry);
    // Scripts and sheets name further files: chunks, images, fonts and maps.
    const beside = foldersOf(entry).flatMap((folder) =>
      globSync('**', { cwd: path.join(dist, folder) }).map((file) => `${folder}/${file}`),
    );
    const files = [...new Set([...named, ...beside])].sort().map((key) => fileOf(key, isBuilt && hasHash(key)));
    const contract = await readContract(name, entry, async (key) => read(key));
    packages.push({ name, entry, files, contract, isMeant: true, origin: {} });
  }

  const taken = new Set(packages.flatMap(({ files }) => files.map(({ key }) => key)));
  const others = keys.filter((key) => !taken.has(key)).map((key) => fileOf(key, key.startsWith('assets/') && hasHash(key)));
  return {
    base,
    packages,
    host: hasHost ? { description: readHostFile(dist), files: others, isMeant: true, origin: {} } : undefined,
  };
}

function checkFiles(dist: string, name: string, entry: ManifestEntry): void {
  function check({ url, integrity }: Asset, folder?: string): void {
    const key = keyOf(url, folder);
    if (!key) return;
    const file = path.join(dist, key);
    if (!existsSync(file)) throw new BuildError(name, shown(file), 'the file is missing. Build the package again.');
    const bytes = readFileSync(file);
    const [, algorithm, hash] = /(sha(?:256|384|512))-([\w+/-]+)/.exec(integrity ?? '') ?? [];
    if (algorithm && !createHash(algorithm).update(bytes).digest().equals(Buffer.from(hash!, 'base64')))
      throw new BuildError(name, shown(file), 'the file does not match its hash. Build the package again.');
    if (!folder) for (const chunk of chunkTableIn(bytes.toString()).files) check(chunk, path.posix.dirname(key));
  }
  for (const { js, css } of [entry, ...(entry.variants ?? []), ...Object.values(entry.exports ?? {})])
    for (const file of [...listOf(js), ...listOf(css)]) check(typeof file === 'string' ? { url: file } : file);
}
