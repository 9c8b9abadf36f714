import { toEntry, type Asset, type Entry } from './entry.ts';
import { readIntegrity } from './integrity.ts';
import type { Listing } from './listing.ts';
import { faultsOf } from './problems.ts';
import { invalidManifest, resolveUrl } from './read.ts';
import { entrySchema, type ManifestEntry } from './schema.ts';

/** Resolves a file's URL and checks its hash. `listedIn` is the URL of the manifest, for the error. */
export function readAsset(file: Asset, base: string, listedIn: Listing['url'], name: string): Asset {
  const url = resolveUrl(file.url, base, listedIn, name);
  if (file.integrity === undefined) return { ...file, url };
  const integrity = readIntegrity(file.integrity);
  if (!integrity) throw invalidManifest(`the integrity of ${file.url} is not a base64 SHA-2 hash.`, listedIn, name);
  return { ...file, url, integrity };
}

/** Checks one entry. Throws `invalid-manifest`, with the path of each fault. */
export function readEntry({ packages, base, url }: Listing, name: string): Entry {
  const faults = faultsOf(entrySchema, packages[name], ['packages', name]);
  if (faults) throw invalidManifest(faults, url, name);
  // The input is used, not zod's copy, which drops a key named `__proto__`.
  const entry = packages[name] as ManifestEntry;
  const key = Object.keys(entry.exports ?? {}).find((one) => !one.startsWith('./'));
  if (key !== undefined) throw invalidManifest(`its export "${key}" does not start with "./".`, url, name);
  return toEntry(name, entry, (file) => readAsset(typeof file === 'string' ? { url: file } : file, base, url, name));
}
