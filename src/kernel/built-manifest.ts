// Reads a manifest as Lading's build writes it. Whatever else a manifest may hold is left to the features, which also
// explain what is wrong with one.
import { isRecord } from '../base/records.ts';
import { toEntry, type Asset, type Entry } from '../manifest/entry.ts';
import type { Listing } from '../manifest/listing.ts';
import { createLookup, type Lookup } from '../manifest/lookup.ts';
import type { Manifest, ManifestEntry } from '../manifest/schema.ts';

/** The keys of an entry that a kernel follows, or that are of no concern to a load. */
export const KNOWN_KEYS = ['version', 'type', 'js', 'css', 'requires', 'exports', 'routes', 'slots', 'meta'];

/** Thrown for an entry that takes a feature to read. */
export const NEEDS_FEATURES = /* @__PURE__ */ Symbol();

function expect(condition: unknown): void {
  if (!condition) throw NEEDS_FEATURES;
}

/** Nothing, unless the text is plain JSON with a format and packages alone. */
export function readBuiltListing(text: string | undefined, url: string): Listing | undefined {
  try {
    const { format, packages, ...rest } = JSON.parse(text!) as Manifest;
    expect(format === 1 && isRecord(packages) && !Object.keys(rest).length);
    return { url, base: url, packages, names: Object.keys(packages) };
  } catch {
    return undefined;
  }
}

export const resolveAsset = (file: Asset, base: string): Asset => ({ ...file, url: new URL(file.url, base).href });

function readBuiltEntry({ packages, base }: Listing, name: string, knownKeys: readonly string[]): Entry {
  try {
    const written = packages[name] as ManifestEntry;
    expect(written.type === 'bundle' && Object.keys(written).every((key) => knownKeys.includes(key)));
    const entry = toEntry(name, written, (file) => {
      const { url, integrity } = file as Asset;
      // A URL without a scheme holds no code. A browser would skip a hash that it cannot read.
      expect(url.match(/^[^:\\]+$/) && (integrity === undefined || /^sha(256|384|512)-[A-Za-z\d+/]+={0,2}$/.test(integrity)));
      return resolveAsset(file as Asset, base);
    });
    expect(entry.requires.every(([other, range]) => range === '*' && !other.includes('*')));
    return entry;
  } catch {
    throw NEEDS_FEATURES;
  }
}

export const builtCatalog = (listing: Listing | undefined, knownKeys: readonly string[]): Lookup =>
  createLookup(
    (name) => Object.hasOwn(listing?.packages ?? {}, name),
    (name) => readBuiltEntry(listing!, name, knownKeys),
  );
