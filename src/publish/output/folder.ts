import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { memo } from '../../base/memo.ts';
import { shown } from '../../build/errors.ts';
import { STATE_FOLDER } from '../../build/output/output-record.ts';
import type { BuildRecord } from '../../build/record/build-record.ts';
import type { LocalFile } from '../shipment.ts';

/** An output folder. Keys are paths from its top. */
export interface Folder {
  readonly dist: string;
  /** The files that may be published, in order. */
  readonly keys: ReadonlySet<string>;
  /** Those under a folder such as `packages/Users`. */
  under(folder: string): readonly string[];
  read(key: string): Buffer;
  fileOf(key: string, isImmutable: boolean): LocalFile;
}

/** Web servers send these in place of the file that they are named after. */
const TWIN_ENDINGS = ['.gz', '.br', '.zst'];

/** These files, and the compressed twins that they could have. */
export const withTwins = (keys: Iterable<string>): string[] =>
  [...keys].flatMap((key) => [key, ...TWIN_ENDINGS.map((ending) => key + ending)]);

const VITE_CONFIG = /^vite\.config\.[cm]?[jt]s$/;
const OF_A_PROJECT = /^(package\.json|\.env.*|node_modules|src)$/;

/** Throws for a project's root. A build may well write a `package.json` or a `src` folder, but then it has a record. */
export function refuseProject(dist: string, names: readonly string[], record: BuildRecord | undefined): void {
  const sign = names.find((name) => VITE_CONFIG.test(name) || (!record && OF_A_PROJECT.test(name)));
  if (!sign && !record?.holdsSources) return;
  const reason = sign ? `it has ${sign}` : 'it holds the sources of its own build';
  throw new Error(
    `${shown(dist)} looks like a project and not like its output: ${reason}. Publishing it would make the sources public. ` +
      'Name the folder that the build writes, such as dist.',
  );
}

export function openOutput(dist: string): Folder {
  const ignore = [`${STATE_FOLDER}/**`, '**/.git', '**/.git/**', '.vite/**', '**/.env*', '**/.env*/**', '**/*.lading-draft'];
  const keys = existsSync(dist) ? globSync('**', { cwd: dist, dot: true, ignore }).sort() : [];
  const byFolder = new Map<string, string[]>();
  for (const key of keys) memo(byFolder, key.split('/', 2).join('/'), () => []).push(key);
  const read = (key: string): Buffer => readFileSync(path.join(dist, key));
  return {
    dist,
    keys: new Set(keys),
    under: (folder) => byFolder.get(folder) ?? [],
    read,
    fileOf: (key, isImmutable) => ({ key, isImmutable, read: async () => read(key) }),
  };
}

/** Of these files, the source maps that none of the others links to. */
export function unlinkedMaps({ read }: Folder, keys: readonly string[]): string[] {
  const maps = keys.filter((key) => /\.([cm]?js|css)\.map$/.test(key));
  const linkers = maps.length ? keys.filter((key) => /\.([cm]?js|css)$/.test(key)) : [];
  // By the name alone, since a link may start at the site's root or at a CDN.
  const links = linkers.flatMap((key) => [...`${read(key)}`.matchAll(/[#@] sourceMappingURL=(?:[^\s*]*\/)?([^\s*/?]+\.map)/g)]);
  const linked = new Set(links.map(([, name]) => name));
  return maps.filter((key) => !spellingsOf(key).some((name) => linked.has(name)));
}

/** The ways in which another file may write this file's name. */
export function spellingsOf(key: string): string[] {
  const name = path.posix.basename(key);
  return [...new Set([name, encodeURI(name), encodeURIComponent(name)])];
}
