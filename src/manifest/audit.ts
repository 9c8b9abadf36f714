import type { PackageError } from '../base/errors.ts';
import { isRecord } from '../base/records.ts';
import type { Catalog } from './catalog.ts';
import type { Listing } from './listing.ts';
import { entryShape } from './schema.ts';

// Entries are checked on first use. These find, cheaply, what would otherwise pass in silence until then.

const MAX_REPORTED = 20;

/** Whether an entry is no object, or has a key that entries do not have. */
export function isMisspelt(entry: unknown): boolean {
  if (!isRecord(entry)) return true;
  return entry.enabled !== false && Object.keys(entry).some((key) => !(key in entryShape));
}

export const isRepeated = (name: string, others: readonly Listing[]): boolean =>
  others.some(({ packages }) => Object.hasOwn(packages, name));

/** The errors that the first few of these packages would give. */
export function errorsOf(catalog: Catalog, names: readonly string[]): PackageError[] {
  const errors = [];
  for (const name of names) {
    try {
      catalog.get(name);
    } catch (error) {
      if ((error as PackageError).code !== 'disabled') errors.push(error as PackageError);
      if (errors.length === MAX_REPORTED) break;
    }
  }
  return errors;
}
