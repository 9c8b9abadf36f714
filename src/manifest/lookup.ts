import { failure } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import { exportEntry, parentName, type Entry } from './entry.ts';

/** Gives the build of a package that is in the page already. A newer manifest cannot replace it. */
export type Pinned = (name: string) => Entry | undefined;

/** Finds packages and exports by name. An entry costs nothing until it is asked for. */
export interface Lookup {
  /** Whether a manifest has a package of this name. */
  isListed(name: string): boolean;
  /** The package of which `name` would be an export, unless it is a package itself. */
  parentOf(name: string): string | undefined;
  /** The entry of a package or an export. The export of a pinned package is of that build. Throws if there is no sound one. */
  get(name: string, pinned?: Pinned): Entry;
  /** What an entry requires, where that differs from its `requires`. */
  requiresOf?(entry: Entry): Entry['requires'];
  /** Throws unless `entry` is of a version that `dependent` accepts. */
  checkRange?(dependent: Entry, entry: Entry, range: string, isLoaded: boolean): void;
}

/** `suggest` may name what was meant by an unknown package, or by an unknown export of `parent`. */
export function createLookup(
  isListed: Lookup['isListed'],
  read: (name: string) => Entry,
  suggest?: (name: string, parent?: Entry) => string,
): Lookup {
  const entries = new Map<string, Entry>();
  const parentOf = (name: string): string | undefined => (isListed(name) ? undefined : parentName(name, isListed));
  const getPackage = (name: string): Entry => memo(entries, name, () => read(name));

  function get(name: string, pinned?: Pinned): Entry {
    if (isListed(name)) return getPackage(name);
    const owner = parentOf(name);
    if (!owner)
      throw failure('unknown-package', name, `no manifest lists it.${suggest?.(name) || ' Check the name, or add it.'}`);
    const parent = pinned?.(owner) ?? getPackage(owner);
    const entry = exportEntry(parent, name);
    if (entry) return entry;
    if (getPackage(owner).exports.has(name))
      throw failure('version-mismatch', owner, `"${name}" is newer than the build that is loaded. Reload the page.`);
    const advice = suggest?.(name, parent) || ' Check the name, or add it to its "exports".';
    throw failure('unknown-package', name, `"${owner}" has no such export.${advice}`);
  }

  return { isListed, parentOf, get };
}
