import { existsSync, lstatSync, readdirSync, realpathSync, rmdirSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Manifest } from '../../manifest/schema.ts';
import { manifestOf } from '../build-packages.ts';
import type { BuiltPackage } from '../built-package.ts';
import { BuildError, shown } from '../errors.ts';
import { withLock, type KeepLock } from './output-lock.ts';
import { filesIn, manifestFileOf, packagesFolderOf, writeRecord, type OutputRecord } from './output-record.ts';
import { readPrevious, type PreviousOutput } from './previous-output.ts';
import { holds, removeFile, replaceFile, type Content } from './replace-file.ts';

/** What a build puts into an output folder, and what becomes of Lading's earlier output there. */
export interface Output {
  readonly built: readonly BuiltPackage[];
  /** Files with fixed names, by their paths from the manifest. A build that does not give one leaves it alone. */
  readonly fixed?: ReadonlyMap<string, Content>;
  /** Whether the packages that were not built now stay in the manifest. */
  readonly isPartial: boolean;
  /** Whether files that the manifest no longer names stay. */
  readonly keep: boolean;
  /** All packages of the project, in manifest order. */
  readonly order: readonly string[];
}

/** By their paths from the manifest. */
export const filesOf = ({ built, fixed = new Map() }: Pick<Output, 'built' | 'fixed'>): Map<string, Content> =>
  new Map([...built.flatMap(({ files }) => [...files]), ...fixed]);

/**
 * Records the files, adds them, replaces the manifest in one step, then removes old files. Wherever it is stopped, the
 * folder is deployable, and the next build knows every file in it.
 */
export function writeOutput(outDir: string, output: Output): Promise<void> {
  return withLock(outDir, async (keepLock) => {
    const { manifest, previous } = claim(outDir, output);
    for (const [name, content] of filesOf(output)) {
      await keepLock();
      replaceFile(path.join(packagesFolderOf(outDir), name), content);
    }
    await keepLock();
    if (output.built.length) replaceFile(manifestFileOf(outDir), JSON.stringify(manifest));
    if (!output.keep) await removeSuperseded(outDir, output, previous, keepLock);
  });
}

/** Records files that the caller writes itself. Resolves to the manifest that goes with them. */
export const claimOutput = (outDir: string, output: Output): Promise<Manifest> =>
  withLock(outDir, async () => claim(outDir, output).manifest);

/** Every refusal comes before the first write. */
function claim(outDir: string, output: Output): { manifest: Manifest; previous: PreviousOutput } {
  const previous = readPrevious(outDir, output.order);
  const { record } = previous;
  refuseForeignEntries(outDir, output, previous);
  refuseForeignFiles(outDir, output, record);
  for (const { name, files } of output.built) record.packages.set(name, [...(record.packages.get(name) ?? []), ...files.keys()]);
  for (const name of output.fixed?.keys() ?? []) record.fixed.add(name);
  writeRecord(outDir, record);
  return { manifest: merge(output, previous), previous };
}

/** Throws if somebody's entries cannot stand beside the built ones. */
export function refuseForeignEntries(outDir: string, { built }: Output, { manifest, foreign }: PreviousOutput): void {
  const file = shown(manifestFileOf(outDir));
  for (const { name, entry } of built) {
    if (!foreign.has(name) || isDeepStrictEqual(foreign.get(name), entry)) continue;
    throw new BuildError(name, file, 'Lading did not write its entry there. Remove the entry, or choose another --out-dir.');
  }
  const isHandWritten = foreign.size > 0 && foreign.size === Object.keys(manifest.packages).length;
  if (built.length && isHandWritten && manifest.base !== undefined)
    throw new Error(`${file} has a "base", which would misplace the built packages. Move it, or choose another --out-dir.`);
}

function refuseForeignFiles(outDir: string, output: Output, record: OutputRecord): void {
  const recorded = new Set(filesIn(record));
  for (const [name, content] of filesOf(output)) {
    const file = path.join(packagesFolderOf(outDir), name);
    if (recorded.has(name) || !existsSync(file) || holds(file, content)) continue;
    throw new Error(`${shown(file)} would be replaced, and Lading has no record of writing it. Move it, or remove it.`);
  }
}

function merge({ built, isPartial, order }: Output, { manifest, foreign }: PreviousOutput): Manifest {
  const entries = new Map(isPartial ? Object.entries(manifest.packages) : foreign);
  for (const { name, entry } of built) entries.set(name, entry);
  // The order decides between stylesheets, so it must not depend on which package was built first.
  const names = [...new Set([...order, ...entries.keys()])].filter((name) => entries.has(name));
  return { ...manifest, ...manifestOf(names.map((name) => ({ name, entry: entries.get(name)! }))) };
}

async function removeSuperseded(outDir: string, output: Output, previous: PreviousOutput, keepLock: KeepLock): Promise<void> {
  const { record, foreign } = previous;
  const folder = packagesFolderOf(outDir);
  const before = filesIn(record);
  // Somebody's entry may name a file of an earlier build.
  const foreignText = JSON.stringify([...foreign.values()]);
  const current = new Map(output.built.map(({ name, files }) => [name, [...files.keys()]]));
  for (const name of output.isPartial ? current.keys() : [...record.packages.keys()]) {
    const borrowed = record.packages.get(name)!.filter((file) => foreignText.includes(encodeURI(file)));
    if (current.has(name) || borrowed.length) record.packages.set(name, [...(current.get(name) ?? []), ...borrowed]);
    else record.packages.delete(name);
  }

  const staying = new Set(filesIn(record));
  const byLowerCase = new Map([...staying].map((name) => [name.toLowerCase(), name]));
  for (const name of before.filter((one) => !staying.has(one))) {
    await keepLock();
    const file = path.join(folder, name);
    const twin = byLowerCase.get(name.toLowerCase());
    if (twin && isSameFile(file, path.join(folder, twin))) continue;
    if (lstatSync(file, { throwIfNoEntry: false })?.isDirectory()) continue;
    removeFile(file);
    removeIfEmpty(path.dirname(file));
  }
  writeRecord(outDir, record);
}

/** Where the file system ignores case, a package that was renamed from "users" to "Users" has the same files. */
const isSameFile = (one: string, other: string): boolean =>
  existsSync(one) && existsSync(other) && realpathSync.native(one) === realpathSync.native(other);

function removeIfEmpty(folder: string): void {
  if (lstatSync(folder, { throwIfNoEntry: false })?.isDirectory() && !readdirSync(folder).length) rmdirSync(folder);
}
