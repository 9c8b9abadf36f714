import { existsSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { globSync } from 'tinyglobby';
import { normalizePath } from 'vite';
import { listOf } from '../../base/records.ts';
import { importNamesOf, nameFault, readDescriptor, type Descriptor } from '../../build/project/descriptor.ts';
import { findDescriptorFiles } from '../../build/project/discover.ts';
import { shown } from '../../build/errors.ts';
import { packageJsonOf } from '../../build/project/host-project.ts';
import { findLibrary } from '../../build/project/libraries.ts';
import { contains } from '../../build/paths.ts';
import { decodeText } from '../../manifest/decode.ts';
import type { LadingOptions } from '../../vite/options.ts';
import { readImportGraph } from './graph.ts';
import { pathFrom, planAdoption, type Candidate, type Obstacle } from './plan.ts';
import { openProject } from '../open-project.ts';
import { counted, printJson, UsageError, type Flags, type Io } from '../terminal.ts';

/** A folder that has become a package. */
interface Adopted {
  readonly name: string;
  readonly file: string;
  readonly exports: readonly string[];
}

interface Report {
  readonly packages: readonly Adopted[];
  /** The folders that nothing imports. */
  readonly unused: readonly string[];
  readonly obstacles: readonly Obstacle[];
  /** The plugin's call, unless the Vite config has one that will do. */
  readonly plugin?: string;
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

/** `lading adopt`. It writes package.json files, and edits no source. Resolves to the exit code. */
export async function adopt(given: readonly string[], flags: Flags, io: Io): Promise<number> {
  if (!given.length) throw new UsageError('name the folders that are to become packages, as in "lading adopt src/features/*".');
  const { config, options } = await openProject(flags);
  const root = normalizePath(realpathSync.native(config.root));
  const folders = foldersOf(given, root);
  const existing = findDescriptorFiles(root, options.packages ?? []).flatMap(readIfSound);
  const others = existing.filter(({ folder }) => !folders.includes(folder));
  const named = candidatesFor(root, folders, others);
  const candidates = [...named, ...others.map(({ name, folder, listed }) => ({ name, folder, isIncluded: !!listed.included }))];
  const plan = planAdoption(root, candidates, await readImportGraph(config, existing));

  const obstacles = [...plan.obstacles];
  const packages: Adopted[] = [];
  for (const [candidate, files] of [...plan.exports].sort(([one], [other]) => one.name.localeCompare(other.name))) {
    const before = existing.find(({ folder }) => folder === candidate.folder);
    const exported = before ? importNamesOf(before).map(([, file]) => file) : [];
    const fresh = [...files].filter((file) => !exported.includes(file)).sort();
    if (named.includes(candidate)) packages.push(writeDescriptor(root, candidate, fresh));
    else if (fresh.length) {
      const text = `It does not export ${fresh.map(shown).join(', ')}. Run "lading adopt ${shown(candidate.folder)}".`;
      obstacles.push({ package: candidate.name, place: shown(before!.file), text, lines: [] });
    }
  }

  const unused = named.filter((candidate) => !plan.exports.has(candidate)).map(({ folder }) => shown(folder));
  const adopted = named.filter((candidate) => plan.exports.has(candidate)).map(({ folder }) => folder);
  const report = { packages, unused, obstacles, plugin: pluginCall(root, adopted, options) };
  if (flags.json) printJson({ ok: !obstacles.length, ...report }, io);
  else print(report, io);
  return flags.strict && obstacles.length ? 1 : 0;
}

/** A shell's wildcard also matches files, and those are passed over. */
function foldersOf(given: readonly string[], root: string): string[] {
  const folders = given.flatMap((name) => {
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
function readIfSound(file: string): Descriptor[] {
  try {
    return [readDescriptor(file)];
  } catch {
    return [];
  }
}

/** A package is named after its folder, and after the folders above it while that name is taken. */
function candidatesFor(root: string, folders: readonly string[], others: readonly Descriptor[]): Candidate[] {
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

/** Adds to a package.json that is there, and keeps the rest of it as it is. */
function writeDescriptor(root: string, { name, folder }: Candidate, files: readonly string[]): Adopted {
  const file = `${folder}/package.json`;
  // The nearest package.json decides how a file is read, so this one has to say what the host's does.
  const { type } = readPackageJson(packageJsonOf(path.dirname(folder)) ?? packageJsonOf(root));
  const before = existsSync(file) ? textOf(file) : undefined;
  let text = before ?? `${JSON.stringify({ name, version: '1.0.0', private: true, type }, null, 2)}\n`;
  const set = (keys: string[], value: string): void =>
    void (text = applyEdits(
      text,
      modify(text, keys, value, { formattingOptions: { insertSpaces: !/^\t/m.test(text), tabSize: 2 } }),
    ));
  if ((JSON.parse(text) as PackageJson).name === undefined) set(['name'], name);
  for (const key of files.map((source) => pathFrom(folder, source))) set(['lading', 'exports', key], key);
  if (text !== before) writeFileSync(file, text);
  return { name, file: shown(file), exports: Object.keys((JSON.parse(text) as PackageJson).lading?.exports ?? {}) };
}

function pluginCall(root: string, folders: readonly string[], options: LadingOptions): string | undefined {
  const found = findDescriptorFiles(root, options.packages ?? []).map((file) => normalizePath(path.dirname(file)));
  const missed = folders.filter((folder) => !found.includes(folder));
  if (options.autoShare && !missed.length) return undefined;
  const globs = missed.map((folder) => path.posix.join(path.posix.relative(root, path.posix.dirname(folder)), '*'));
  const patterns = [...new Set([...listOf(options.packages), ...globs])].map((pattern) => `'${pattern}'`);
  return `lading({ packages: ${patterns.length === 1 ? patterns[0] : `[${patterns.join(', ')}]`}, autoShare: true })`;
}

function print({ packages, unused, obstacles, plugin }: Report, io: Io): void {
  for (const { name, file, exports } of packages) io.print(`${name}: ${file}, with ${counted(exports.length, 'export')}`);
  for (const folder of unused) io.print(`${folder} was left as it is: nothing outside it imports it.`);
  if (plugin && packages.length) io.print(`\nAdd this to the plugins of your Vite config, from 'lading/vite':\n  ${plugin}`);
  if (!obstacles.length) return io.print(packages.length ? '\nNothing stands in the way.' : '\nNo folder became a package.');
  io.print(`\n${counted(obstacles.length, 'obstacle')} to remove before the application builds:`);
  for (const { place, text, lines } of obstacles)
    io.print([`\n  ${place}`, `  ${text}`, ...lines.map((line) => `    ${line}`)].join('\n'));
}
