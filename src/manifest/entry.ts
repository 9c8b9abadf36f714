import { listOf } from '../base/records.ts';
import type { ManifestEntry, ManifestFile } from './schema.ts';

/** A file with an absolute URL. */
export interface Asset {
  readonly url: string;
  readonly integrity?: string;
  readonly size?: number;
}

/** Where a built package's lazy chunks are: for each chunk's id, the indexes of the files that it needs. */
export interface ChunkTable {
  readonly files: readonly Asset[];
  readonly chunks: Readonly<Record<string, readonly number[]>>;
  /** For each chunk's id, what it imports of other packages beyond the package's own `requires`. */
  readonly requires?: Readonly<Record<string, readonly string[]>>;
}

/** The files of a package itself, or of one of its variants. */
export interface Part {
  readonly when: Readonly<Record<string, string>>;
  readonly js: readonly Asset[];
  readonly css: readonly Asset[];
}

/** The files of a further entry of a package, and what they import beyond the package's own `requires`. */
export interface Export extends Part {
  readonly requires: readonly string[];
}

/** A valid entry, with one form for each key. An export, such as `Orders/api`, has one too. */
export interface Entry extends Omit<ManifestEntry, 'requires' | 'exports'> {
  readonly name: string;
  /** For an export: its package. */
  readonly parent?: Entry;
  /** By their full names. */
  readonly exports: ReadonlyMap<string, Export>;
  /** Names or wildcards, each with its version range. */
  readonly requires: readonly (readonly [name: string, range: string])[];
  /** Its own files, then those of its variants. */
  readonly parts: readonly Part[];
  /** Equal for two entries of one build. */
  readonly build: string;
}

/** The list form of `requires` and `routes` is short for a map with one value throughout. */
export const pairsOf = (value: readonly string[] | Record<string, string> | undefined, implied: string): [string, string][] =>
  Array.isArray(value) ? value.map((key) => [key, implied]) : Object.entries(value ?? {});

/** Gives a sound entry its one form. `readFile` gives each file its absolute URL. */
export function toEntry(name: string, entry: ManifestEntry, readFile: (file: ManifestFile) => Asset): Entry {
  const partOf = ({ js, css }: Pick<ManifestEntry, 'js' | 'css'>, when: Part['when'] = {}): Part => ({
    when,
    js: listOf(js).map(readFile),
    css: listOf(css).map(readFile),
  });
  const parts = [partOf(entry), ...listOf(entry.variants).map((variant) => partOf(variant, variant.when))];
  const exports = Object.entries(entry.exports ?? {}).map(([key, files]): [string, Export] => [
    exportName(name, key),
    { ...partOf(files), requires: files.requires ?? [] },
  ]);
  const build = JSON.stringify([entry.version, parts, exports]);
  return { ...entry, name, parts, exports: new Map(exports), requires: pairsOf(entry.requires, '*'), build };
}

/** `Orders/api` for the key `./api` of `Orders`. */
export const exportName = (name: string, key: string): string => name + key.slice(1);

/** The package whose export `name` would be: the longest start of it, up to a slash, that is a package. */
export function parentName(name: string, isPackage: (name: string) => boolean): string | undefined {
  for (let end = name.length; (end = name.lastIndexOf('/', end - 1)) > 0;)
    if (isPackage(name.slice(0, end))) return name.slice(0, end);
  return undefined;
}

/** An export as an entry of its own. It requires its package, and is of the same build. */
export function exportEntry(parent: Entry, name: string): Entry | undefined {
  const part = parent.exports.get(name);
  const { version, type, build, included, meta } = parent;
  const requires = pairsOf([parent.name, ...(part?.requires ?? [])], '*');
  return part && { name, parent, version, type, build, included, meta, requires, parts: [part], exports: new Map() };
}

/** The export that a name in a file's `needs` stands for: `z` for `z.string`. */
export const exportOf = (name: string): string => name.split('.')[0]!;
