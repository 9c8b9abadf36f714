import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { findLibrary, installationOf } from './libraries.ts';
import { slashed } from '../paths.ts';

/** How a built package names a file of the host: this, and the file's path from the host's root. */
const FILE = 'host:';

/** The application whose modules packages take under `autoShare`. */
export interface Host {
  readonly root: string;
  /** The libraries that its package.json lists. */
  readonly dependencies: readonly string[];
  /** Whether the library in this real folder is one of those, or is needed by one. */
  has(folder: string): boolean;
}

type Lists = Partial<Record<'dependencies' | 'devDependencies' | 'peerDependencies', object>>;

function listsIn(folder: string): Lists {
  const file = path.join(folder, 'package.json');
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8').trimStart()) as Lists) : {};
}

/** The nearest package.json, at or above a folder. */
export function packageJsonOf(folder: string): string | undefined {
  const file = path.join(folder, 'package.json');
  return existsSync(file) ? file : path.dirname(folder) === folder ? undefined : packageJsonOf(path.dirname(folder));
}

/** `isElsewhere` is for a repository that is one package: its package.json says nothing of the host. */
export function readHost(root: string, isElsewhere: boolean): Host {
  const lists = isElsewhere ? {} : listsIn(path.dirname(packageJsonOf(root) ?? path.join(root, 'package.json')));
  const dependencies = Object.keys({ ...lists.dependencies, ...lists.devDependencies, ...lists.peerDependencies });
  let folders: Set<string> | undefined;

  function walk(): Set<string> {
    const find = (folder: string, names: readonly string[]): string[] => names.flatMap((name) => findLibrary(folder, name) ?? []);
    const found = new Set(find(root, Object.keys(lists.dependencies ?? {})));
    for (const folder of found) for (const next of find(folder, Object.keys(listsIn(folder).dependencies ?? {}))) found.add(next);
    // What a tool needs for itself is not the page's.
    return new Set([...found, ...find(root, dependencies)]);
  }

  return { root: slashed(root), dependencies, has: (folder) => (folders ??= walk()).has(folder) };
}

/** Whether the library that holds `file` lists `name` as a peer. */
export function isPeerOf(file: string, name: string): boolean {
  const folder = installationOf(file)?.join('/node_modules/');
  return !!folder && Object.hasOwn(listsIn(folder).peerDependencies ?? {}, name);
}

/** The name under which the host provides one of its files. */
export const sourceOfFile = (root: string, id: string): string => FILE + path.posix.relative(slashed(root), id);

/** What the host itself imports for a name that it provides. */
export const specifierOf = (root: string, source: string): string =>
  source.startsWith(FILE) ? path.posix.join(slashed(root), source.slice(FILE.length)) : source;

export const isHostFile = (source: string): boolean => source.startsWith(FILE);

/** Stands for the host as an importer. From a page, Vite would take a folder in the root for the library of that name. */
export const importerAt = (root: string): string => path.join(root, STAND_IN);

const STAND_IN = 'lading-host.js';

/** Whether an importer is the host's, even in a root that is itself a package. */
export const isHostPage = (id: string): boolean => id.endsWith('.html') || path.basename(id) === STAND_IN;
