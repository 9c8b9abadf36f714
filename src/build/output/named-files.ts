import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { listOf } from '../../base/records.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { chunkTableIn } from '../format/chunk-table.ts';
import { isPlainPath } from './output-record.ts';

/** How a built file names its source map, and an image, font or worker that Vite has given a hash. */
const REFERENCE = /# sourceMappingURL=(\S+\.map)$|\b(?:url|new URL)\(["'`]?(?:\.\/)?([^"'`()]+-[\w-]{8}(?:\.\w+)+)["'`)?#]/gm;

/** The addresses of an entry's scripts and stylesheets, as they are written. */
export function urlsOf(entry: ManifestEntry): string[] {
  const assets = [entry, ...(entry.variants ?? []), ...Object.values(entry.exports ?? {})].flatMap(({ js = [], css = [] }) => [
    ...listOf(js),
    ...listOf(css),
  ]);
  return assets.map((asset) => (typeof asset === 'string' ? asset : asset.url));
}

/** The files that a built entry names, itself or through other files. It stands in for a record where there is none. */
export function filesNamedBy(entry: ManifestEntry, folder: string): string[] {
  const found = new Set<string>();
  function visit(name: string): void {
    const file = path.join(folder, name);
    if (found.has(name) || !isPlainPath(name) || !statSync(file, { throwIfNoEntry: false })?.isFile()) return;
    found.add(name);
    if (!/\.(js|css)$/.test(name)) return;
    for (const url of urlsIn(readFileSync(file, 'utf8'))) visit(`${path.posix.dirname(name)}/${decoded(url)}`);
  }
  for (const url of urlsOf(entry)) visit(decoded(url));
  return [...found];
}

function urlsIn(text: string): string[] {
  const references = [...text.matchAll(REFERENCE)].map(([, map, asset]) => map ?? asset!);
  return [...chunkTableIn(text).files.map(({ url }) => url), ...references];
}

function decoded(url: string): string {
  try {
    return decodeURIComponent(url);
  } catch {
    return url;
  }
}
