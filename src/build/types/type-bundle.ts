import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import * as z from 'zod/mini';
import { isRecord } from '../../base/records.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { digest } from '../digest.ts';
import { folderOf, isPlainPath } from '../output/output-record.ts';

// These paths come from a site, and are written to the disk.
const fileName = z.string().check(z.refine((name) => isPlainPath(name) && name.endsWith('.d.ts')));

export const typeBundleSchema = z.object({
  format: z.literal(1),
  /** The file for each name that can be imported. */
  entries: z.record(z.string(), fileName),
  files: z.record(fileName, z.string()),
});

/** The declarations of one package, or of the modules that a host provides. */
export type TypeBundle = z.infer<typeof typeBundleSchema>;

/** Beside `host.json`. */
export const HOST_TYPES = 'host.types.json';

/** The same for equal entries, whatever the order of their keys. */
export function digestOfEntry(entry: ManifestEntry): string {
  const sorted = (_: string, value: unknown): unknown =>
    isRecord(value) ? Object.fromEntries(Object.entries(value).sort(([one], [other]) => (one < other ? -1 : 1))) : value;
  return digest(JSON.stringify(entry, sorted), 'hex').slice(0, 16);
}

/** From the manifest. The name follows from the entry, so a rollback brings the old declarations back too. */
export const typesNameOf = (name: string, entry: ManifestEntry): string => `${folderOf(name)}/${digestOfEntry(entry)}.types.json`;

/** Where `lading types` keeps what it fetches. */
export const fetchedFolderOf = (root: string): string => path.join(root, '.lading', 'types');
export const fetchedIndexOf = (root: string): string => path.join(fetchedFolderOf(root), 'index.json');

/** The fetched file for each name that can be imported. */
export function fetchedTypes(root: string): Map<string, string> {
  const index = fetchedIndexOf(root);
  const listed = existsSync(index) ? (JSON.parse(readFileSync(index, 'utf8')) as Record<string, string>) : {};
  const pairs = Object.entries(listed).map(([name, file]) => [name, path.join(fetchedFolderOf(root), file)] as const);
  return new Map(pairs.filter(([, file]) => existsSync(file)));
}
