import { failure, mismatch } from '../base/errors.ts';
import { isRecord, own } from '../base/records.ts';
import { suggest } from '../base/suggest.ts';
import type { Entry } from './entry.ts';
import type { Listing } from './listing.ts';
import { createLookup, type Lookup } from './lookup.ts';
import { readEntry } from './read-entry.ts';
import { invalidManifest } from './read.ts';
import type { ManifestEntry } from './schema.ts';
import { holds, type Conditions } from './variants.ts';
import { fits } from './version.ts';
import { expand } from './wildcards.ts';

/** All manifests as one. `get` also throws for an entry that is disabled, invalid or listed twice. */
export interface Catalog extends Lookup {
  /** The enabled packages, in manifest order. */
  names(): string[];
  /** Whether neither `enabled` nor `when` switches it off. */
  isEnabled(name: string): boolean;
  /** An entry as it was written: any key may hold anything. */
  peek(name: string): ManifestEntry | undefined;
}

/** Without `conditions`, every `when` holds. */
export function createCatalog(listings: readonly Listing[], conditions?: () => Conditions): Catalog {
  const holders = (name: string): Listing[] => listings.filter((listing) => Object.hasOwn(listing.packages, name));
  const peek = (name: string): ManifestEntry | undefined => {
    const entry = own(holders(name)[0]?.packages, name);
    return isRecord(entry) ? entry : undefined;
  };
  function isEnabled(name: string): boolean {
    const { enabled, when } = peek(name) ?? {};
    return enabled !== false && (!conditions || !isRecord(when) || holds(when, conditions()));
  }
  let enabled: string[] | undefined;
  const names = (): string[] => (enabled ??= [...new Set(listings.flatMap((listing) => listing.names))].filter(isEnabled));

  function read(name: string): Entry {
    const [listing, twin] = holders(name) as [Listing, Listing?];
    if (twin) throw invalidManifest(`it is listed twice, first in ${listing.url ?? 'another manifest'}.`, twin.url, name);
    if (peek(name)?.enabled === false) throw failure('disabled', name, 'the manifest disables it. Set "enabled" to true.');
    const entry = readEntry(listing, name);
    if (isEnabled(name)) return entry;
    throw failure('disabled', name, `it is only for ${JSON.stringify(entry.when)}. Check the loader's "conditions".`);
  }

  return {
    ...createLookup(
      (name) => holders(name).length > 0,
      read,
      (name, parent) => suggest(name, parent?.exports.keys() ?? names()),
    ),
    names,
    isEnabled,
    peek,
    requiresOf: ({ name, requires, included }) =>
      included
        ? []
        : requires.flatMap(([pattern, range]) => expand({ names }, pattern, name).map((one) => [one, range] as const)),
    checkRange(dependent, { name, version }, range, isLoaded) {
      if (!fits(version, range))
        throw mismatch(dependent.name, `"${name}" ${range}, but ${version ?? 'no version'} is ${isLoaded ? 'loaded' : 'listed'}`);
    },
  };
}
