import path from 'node:path';
import { digest } from '../../build/digest.ts';
import { shown } from '../../build/errors.ts';
import { readHostFile } from '../../build/host/host-file.ts';
import type { HostRecord } from '../../build/record/build-record.ts';
import type { LocalFile, ShippedHost } from '../shipment.ts';
import { HOST_KEY } from '../store.ts';
import { unlinkedMaps, withTwins, type Folder } from './folder.ts';

type Host = Omit<ShippedHost, 'isMeant'>;

const isHtml = (key: string): boolean => /\.html?$/.test(key);

function hostOf({ dist }: Folder, files: readonly LocalFile[]): Pick<Host, 'files' | 'description'> {
  return { files, description: files.some(({ key }) => key === HOST_KEY) ? readHostFile(dist) : undefined };
}

/** `keys` are the files that belong to no package. Nothing, if the recorded host has been replaced or removed since. */
export function recordedHost(folder: Folder, keys: readonly string[], record: HostRecord): Host | undefined {
  const leftovers = record.leftovers.flatMap(([key, was]) =>
    folder.keys.has(key) && digest(folder.read(key)) === was ? key : [],
  );
  const leftOut = new Set(withTwins([...leftovers, ...record.withheld]));
  const own = keys.filter((key) => !leftOut.has(key));

  // Other tools copy a page to 404.html, rename it, or render more pages from it. Those start the host as well.
  const pages = new Set(record.pages.filter((key) => folder.keys.has(key)));
  const hasOwnPages = pages.size === record.pages.length;
  const named = new Set<string>();
  for (const key of own.filter(isHtml)) {
    const text = folder.read(key).toString();
    const scripts = record.scripts.filter((script) => text.includes(path.posix.basename(script)));
    if (scripts.length) pages.add(key);
    // A copy may be left from the recorded build, so where its own pages are still there, only they count.
    if (!hasOwnPages || record.pages.includes(key)) for (const script of scripts) named.add(script);
  }
  if (named.size < record.scripts.length || (record.pages.length && !pages.size)) return undefined;

  const missing = record.hashed.find((key) => !folder.keys.has(key));
  if (missing) throw new Error(`The host's file ${shown(path.join(folder.dist, missing))} is missing. Build the host again.`);
  const hashed = new Set(record.hashed);
  const files = own.map((key) => ({ ...folder.fileOf(key, hashed.has(key)), isPage: pages.has(key) && !hashed.has(key) }));
  const stored = (record.stored ?? []).filter((key) => folder.keys.has(key)).map((key) => folder.fileOf(key, true));
  return { ...hostOf(folder, [...files, ...stored]), origin: record.origin, sources: record.sources };
}

/** Without a record, nothing says which files are named by their content, so none counts as such. */
export function unrecordedHost(folder: Folder, keys: readonly string[]): Host {
  const withheld = new Set(withTwins(unlinkedMaps(folder, keys)));
  const files = keys
    .filter((key) => !withheld.has(key))
    .map((key) => ({ ...folder.fileOf(key, false), isPage: isHtml(key) && !key.startsWith('packages/') }));
  return { ...hostOf(folder, files), origin: {} };
}
