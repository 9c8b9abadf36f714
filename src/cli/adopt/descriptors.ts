// Names the folders that become packages, and writes their descriptors.
import { existsSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { globSync } from 'tinyglobby';
import { normalizePath } from 'vite';
import { shown } from '../../build/errors.ts';
import { contains } from '../../build/paths.ts';
import { nameFault, readDescriptor, type Descriptor } from '../../build/project/descriptor.ts';
import { packageJsonOf } from '../../build/project/host-project.ts';
import { findLibrary } from '../../build/project/libraries.ts';
import { keyOf } from '../../build/split/apply.ts';
import { decodeText, forwardSlashes } from '../../manifest/decode.ts';
import { UsageError } from '../terminal.ts';

/** A folder that is to be a package. */
export interface Candidate {
  readonly name: string;
  /** Real, with forward slashes. */
  readonly folder: string;
  readonly isIncluded: boolean;
}

type PackageJson = { name?: unknown; type?: unknown; lading?: { exports?: Record<string, string>; included?: boolean } };

const textOf = (file: string): string => decodeText(readFileSync(file));

function readPackageJson(file: string | undefined): PackageJson {
  try {
    return file && existsSync(file) ? (JSON.parse(textOf(file)) as PackageJson) : {};
  } catch (cause) {
    throw new Error(`${shown(file!)} is not JSON. Nothing was written. Correct the file.`, { cause });
  }
}

/** A shell's wildcard also matches files, and those are passed over. */
export function foldersOf(given: readonly string[], root: string): string[] {
  const folders = given
    .map((name) => (existsSync(name) ? name : forwardSlashes(name)))
    .flatMap((name) => {
      const matches =
        existsSync(name) || !name.includes('*')
          ? [name]
          : globSync(name, { onlyDirectories: true, expandDirectories: false }).sort();
      if (!matches.length || !existsSync(matches[0]!)) throw new UsageError(`there is no folder "${name}".`);
      return matches.filter((match) => statSync(match).isDirectory()).map((match) => normalizePath(realpathSync.native(match)));
    });
  if (!folders.length) throw new UsageError(`"${given[0]}" is a file. Name the folder that is to become a package.`);
  const outer = folders.find((folder) => contains(folder, root));
  if (outer) throw new UsageError(`"${shown(outer)}" holds the whole application. Name the folders of its features.`);
  return [...new Set(folders)];
}

/** A package.json that is not yet a descriptor is about to become one. */
export function readIfSound(file: string): Descriptor[] {
  try {
    return [readDescriptor(file)];
  } catch {
    return [];
  }
}

/** A package is named after its folder, and after the folders above it while that name is taken. */
export function candidatesFor(root: string, folders: readonly string[], others: readonly Descriptor[]): Candidate[] {
  const stated = folders.map((folder) => readPackageJson(`${folder}/package.json`));
  const taken = new Set([...others, ...stated].flatMap(({ name }) => (typeof name === 'string' ? name.toLowerCase() : [])));
  // An import such as "utils/x" may name a library, or a folder of the host through `baseUrl`.
  const isAmbiguous = (name: string, folder: string): boolean =>
    !!findLibrary(root, name) ||
    [`${root}/${name}`, `${root}/src/${name}`].some((other) => other !== folder && existsSync(other));
  return folders.map((folder, index) => {
    const { name: own, lading } = stated[index]!;
    const steps = folder
      .split('/')
      .map((step) => step.replace(/[^\p{L}\d_-]+/gu, ''))
      .filter(Boolean);
    const names = steps.map((_, count) => steps.slice(-count - 1).join('-'));
    const name =
      typeof own === 'string'
        ? own
        : names.find((one) => !nameFault(one) && !taken.has(one.toLowerCase()) && !isAmbiguous(one, folder))!;
    taken.add(name.toLowerCase());
    return { name, folder, isIncluded: !!lading?.included };
  });
}

/** Adds to a package.json that is there, and keeps the rest of it as it is. Returns the keys of its exports. */
export function writeDescriptor(root: string, { name, folder }: Candidate, files: readonly string[]): string[] {
  const file = `${folder}/package.json`;
  // The nearest package.json decides how a file is read, so this one has to say what the host's does.
  const { type } = readPackageJson(packageJsonOf(path.dirname(folder)) ?? packageJsonOf(root));
  const before = existsSync(file) ? textOf(file) : undefined;
  let text = before ?? `${JSON.stringify({ name, version: '1.0.0', private: true, type }, null, 2)}\n`;
  const set = (keys: string[], value: unknown): void =>
    void (text = applyEdits(
      text,
      modify(text, keys, value, { formattingOptions: { insertSpaces: !/^\t/m.test(text), tabSize: 2 } }),
    ));
  if ((JSON.parse(text) as PackageJson).name === undefined) set(['name'], name);
  const { lading } = JSON.parse(text) as PackageJson;
  if (!files.length && !lading) set(['lading'], { exports: {} });
  for (const key of files.map((source) => keyOf(folder, source))) set(['lading', 'exports', key], key);
  if (text !== before) writeFileSync(file, text);
  return Object.keys((JSON.parse(text) as PackageJson).lading?.exports ?? {});
}
