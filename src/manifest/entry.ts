import { listOf } from '../base/records.ts';
import { faultsOf } from './problems.ts';
import { invalidManifest, resolveUrl, type Listing } from './read.ts';
import { entrySchema, type ManifestEntry, type ManifestFile } from './schema.ts';

/** A file with an absolute URL. */
export interface Asset {
  readonly url: string;
  readonly integrity?: string;
  readonly size?: number;
}

/** Where a built package's lazy chunks are: for each chunk's id, the indexes of the files that it needs. */
export interface ChunkTable {
  readonly files: readonly Asset[];
  readonly chunks: Readonly<Record<string, readonly number[]>>;
}

/** The files of a package itself, or of one of its variants. */
export interface Part {
  readonly when: Readonly<Record<string, string>>;
  readonly js: readonly Asset[];
  readonly css: readonly Asset[];
}

/** A valid entry, with one form for each key. */
export interface Entry extends Omit<ManifestEntry, 'requires'> {
  readonly name: string;
  /** Names or wildcards, each with its version range. */
  readonly requires: readonly (readonly [name: string, range: string])[];
  /** Its own files, then those of its variants. */
  readonly parts: readonly Part[];
  /** Equal for two entries of one build. */
  readonly build: string;
}

/** The list form of `requires` and `routes` is short for a map with one value throughout. */
export const pairsOf = (value: readonly string[] | Record<string, string> | undefined, implied: string): [string, string][] =>
  Array.isArray(value) ? value.map((key) => [key, implied]) : Object.entries(value ?? {});

/** Checks one entry. Throws `invalid-manifest`, with the path of each fault. */
export function readEntry({ packages, base, url }: Listing, name: string): Entry {
  const faults = faultsOf(entrySchema, packages[name], ['packages', name]);
  if (faults) throw invalidManifest(faults, url, name);
  // The input is used, not zod's copy, which drops a key named `__proto__`.
  const entry = packages[name] as ManifestEntry;
  const assets = (files: ManifestFile | ManifestFile[] | undefined): Asset[] =>
    listOf(files).map((file) => {
      const asset = typeof file === 'string' ? { url: file } : file;
      // Browsers skip the check when they cannot read the hash.
      if (asset.integrity !== undefined && !/^(sha(256|384|512)-[\w+/-]{43,}=*(\s+|$))+$/.test(asset.integrity)) {
        throw invalidManifest(`the integrity of ${asset.url} is not a base64 SHA-2 hash.`, url, name);
      }
      return { ...asset, url: resolveUrl(asset.url, base, url, name) };
    });
  const parts = [{ ...entry, when: {} }, ...listOf(entry.variants)].map(({ when, js, css }) => ({
    when,
    js: assets(js),
    css: assets(css),
  }));
  return { ...entry, name, parts, requires: pairsOf(entry.requires, '*'), build: JSON.stringify([entry.version, parts]) };
}
