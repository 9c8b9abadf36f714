import { readdirSync, readFileSync, realpathSync, statSync, type Dirent } from 'node:fs';
import path from 'node:path';
import { memo } from '../../base/memo.ts';
import { digest } from '../digest.ts';
import { findLibrary, libraryOf } from '../project/libraries.ts';

/** A question about the disk whose answer can change what a build makes. */
export type Probe =
  /** The content of a file, or of all that is in a folder. */
  | readonly ['content', path: string]
  /** The files that an import of this one could find instead, such as `a.js` beside `a.ts`. */
  | readonly ['rivals', file: string]
  /** The tools' settings and lock files in a folder and above it. */
  | readonly ['settings', folder: string]
  /** A config file, the files that it names, and the libraries that it imports. */
  | readonly ['config', file: string]
  /** Which copy of a library is found from a folder. */
  | readonly ['library', folder: string, name: string];

const DATA = /^(package|npm-shrinkwrap|package-lock)\.json$|^(pnpm-lock\.yaml|yarn\.lock|bun\.lockb?|\.browserslistrc|\.env.*)$/;
export const CONFIG = /^([jt]sconfig.*\.json|\.(postcss|babel|swc)rc.*|(postcss|tailwind|babel|svelte|uno)\.config\..*)$/;

/** Answers probes by content, never by time stamp, and each only once. Folders in `outputs` count as empty. */
export function createFingerprints(outputs: readonly string[]): (probes: readonly Probe[]) => string {
  const answers = new Map<string, string>();
  const listings = new Map<string, Dirent[]>();
  /** Known from a listing to be files, which saves asking. */
  const plain = new Set<string>();
  const list = (folder: string): Dirent[] =>
    memo(listings, folder, () => attempt(() => readdirSync(folder, { withFileTypes: true })) ?? []);
  const all = (probes: readonly Probe[]): string => digest(probes.map((probe) => probe.join() + answer(probe)).join());

  function answer(probe: Probe): string {
    const key = probe.join('\0');
    if (!answers.has(key)) {
      // Files that name each other end here.
      answers.set(key, '');
      answers.set(key, find(probe));
    }
    return answers.get(key)!;
  }

  function find([kind, target, name]: Probe): string {
    const parent = path.dirname(target);
    if (kind === 'library') return findLibrary(target, name) ?? '';
    if (kind === 'config') return all([['content', target], ...referencesOf(target)]);
    if (kind === 'rivals') {
      const stem = stemOf(path.basename(target));
      const rivals = list(parent).flatMap((other) => (stemOf(other.name) === stem ? other.name : []));
      return rivals.join() + (stem === 'index' ? answer(['rivals', parent]) : '');
    }
    if (kind === 'settings') {
      const here = list(target).flatMap(({ name }): Probe[] => {
        const file = path.join(target, name);
        if (name === 'node_modules') return [['content', path.join(file, '.package-lock.json')]];
        return CONFIG.test(name) ? [['config', file]] : DATA.test(name) && isFile(file) ? [['content', file]] : [];
      });
      return all(parent === target ? here : [...here, ['settings', parent]]);
    }
    if (plain.has(target) || isFile(target)) return digest(attempt(() => readFileSync(target)) ?? '');
    const children = list(target).map((child) => {
      const file = path.join(target, child.name);
      if (child.name === 'node_modules' || outputs.includes(file) || (child.isDirectory() && child.name[0] === '.')) return '';
      if (child.isFile()) plain.add(file);
      const content = child.isSymbolicLink() && !isFile(file) ? attempt(() => realpathSync(file)) : answer(['content', file]);
      return content ? `${child.name}:${content}` : '';
    });
    // An empty folder is as good as none, so making the output's parent is no change.
    return children.join('') && digest(children.join(''));
  }

  return all;
}

/** A tool's config can read anything. Every string in it that names a file or an imported library counts as read. */
function referencesOf(file: string): Probe[] {
  const folder = path.dirname(file);
  const isJson = file.endsWith('.json');
  const text = attempt(() => readFileSync(file, 'utf8')) ?? '';
  return [...text.matchAll(/(\b(?:from|import|require)\s*\(?\s*|"extends"\s*:\s*)?(['"`])([^'"`\n*\0]{1,200})\2/g)].flatMap(
    ([, isImport, , name]): Probe[] => {
      const suffixes = isJson ? ['', '.json'] : isImport ? ['', '.js', '.cjs', '.mjs', '.ts', '.json'] : [''];
      const named = suffixes.map((suffix) => path.resolve(folder, name! + suffix)).find(isFile);
      // A tsconfig also names sources, and those are no settings.
      if (named) return isJson && !named.endsWith('.json') ? [] : [[isJson || isImport ? 'config' : 'content', named]];
      // These two are large, and known by their versions.
      const library = isImport && /^(?!(vite|lading)(\/|$))[@\w]/.test(name!) && findLibrary(folder, libraryOf(name!));
      return library ? [['content', library]] : [];
    },
  );
}

const stemOf = (name: string): string => name.replace(/^_|\..*/g, '');

const isFile = (file: string): boolean => !!attempt(() => statSync(file, { throwIfNoEntry: false })?.isFile());

/** What cannot be read is an answer like any other. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
