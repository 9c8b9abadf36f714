import { isPlainPath } from '../../build/output/output-record.ts';

/** Keys come from manifests and ledgers that anybody may have edited, so each store checks every one. */
export function checkKey(key: string, label: string): string {
  if (isPlainPath(key)) return key;
  throw new Error(
    `"${key}" is not a plain path inside ${label}, so it was not touched. Correct the manifest or the ledger that names it.`,
  );
}

/** A folder's key with a final slash, or '' for the whole site. */
export const checkPrefix = (prefix: string, label: string): string => prefix && `${checkKey(prefix.replace(/\/$/, ''), label)}/`;
