import { failure } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import { isRecord, own } from '../base/records.ts';
import { suggest } from '../base/suggest.ts';
import { exportEntry, parentName, readEntry, type Entry } from './entry.ts';
import { invalidManifest, type Listing } from './read.ts';
import type { ManifestEntry } from './schema.ts';
import { holds, type Conditions } from './variants.ts';

/** All manifests as one. An entry costs nothing until it is asked for. */
export interface Catalog {
  /** The enabled packages, in manifest order. */
  names(): string[];
  /** Whether neither `enabled` nor `when` switches it off. */
  isEnabled(name: string): boolean;
  /** An entry as it was written: any key may hold anything. */
  peek(name: string): ManifestEntry | undefined;
  /** The package of which `name` would be an export, unless it is a package itself. */
  parentOf(name: string): string | undefined;
  /**
   * A checked entry of a package or an export. Throws when it is unknown, disabled, invalid or listed twice.
   * `pinned` gives the build of a package that is in the page already: its exports have to be of that build.
   */
  get(name: string, pinned?: (name: string) => Entry | undefined): Entry;
}

/** Without `conditions`, every `when` holds. */
export function createCatalog(listings: readonly Listing[], conditions?: () => Conditions): Catalog {
  const entries = new Map<string, Entry>();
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

  const isListed = (name: string): boolean => holders(name).length > 0;
  const parentOf = (name: string): string | undefined => (isListed(name) ? undefined : parentName(name, isListed));

  const getPackage = (name: string): Entry =>
    memo(entries, name, () => {
      const [listing, twin] = holders(name);
      if (!listing)
        throw failure('unknown-package', name, `no manifest lists it.${suggest(name, names()) || ' Check the name, or add it.'}`);
      if (twin) throw invalidManifest(`it is listed twice, first in ${listing.url ?? 'another manifest'}.`, twin.url, name);
      if (peek(name)?.enabled === false) throw failure('disabled', name, 'the manifest disables it. Set "enabled" to true.');
      const entry = readEntry(listing, name);
      if (isEnabled(name)) return entry;
      throw failure('disabled', name, `it is only for ${JSON.stringify(entry.when)}. Check the loader's "conditions".`);
    });

  const get: Catalog['get'] = (name, pinned) => {
    const owner = parentOf(name);
    if (owner === undefined) return getPackage(name);
    const loaded = pinned?.(owner);
    const parent = loaded ?? getPackage(owner);
    const entry = exportEntry(parent, name);
    if (entry) return entry;
    if (loaded && getPackage(owner).exports.has(name))
      throw failure('version-mismatch', owner, `"${name}" is newer than the build that is loaded. Reload the page.`);
    const advice = suggest(name, parent.exports.keys()) || ' Check the name, or add it to its "exports".';
    throw failure('unknown-package', name, `"${owner}" has no such export.${advice}`);
  };

  return { names, isEnabled, peek, parentOf, get };
}
