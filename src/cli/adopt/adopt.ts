import { realpathSync } from 'node:fs';
import path from 'node:path';
import { normalizePath } from 'vite';
import { listOf } from '../../base/records.ts';
import { shown } from '../../build/errors.ts';
import { importNamesOf, type Descriptor } from '../../build/project/descriptor.ts';
import { findDescriptorFiles } from '../../build/project/discover.ts';
import { readHost } from '../../build/project/host-project.ts';
import { createProject } from '../../build/project/project.ts';
import { packageOf, splitOf } from '../../build/split/apply.ts';
import { surveyApplication } from '../../build/split/survey.ts';
import { userConfigOf } from '../../vite/build/user-config.ts';
import type { LadingOptions } from '../../vite/options.ts';
import { openProject } from '../open-project.ts';
import { counted, printJson, UsageError, type Flags, type Io } from '../terminal.ts';
import { candidatesFor, foldersOf, readIfSound, writeDescriptor, type Candidate } from './descriptors.ts';
import { describeHeld, heldIn, type Held } from './held.ts';
import { compareBuilds, describeComparison } from './verify.ts';

/** A folder that has become a package. */
interface Adopted {
  readonly name: string;
  readonly file: string;
  readonly exports: readonly string[];
  readonly held: Held;
}

/** Stands for a folder's descriptor until it has one. */
const describe = ({ name, folder, isIncluded }: Candidate): Descriptor => ({
  name,
  folder,
  file: `${folder}/package.json`,
  exports: {},
  variants: [],
  isolate: false,
  ownLibraries: [],
  dependencies: {},
  ownDependencies: [],
  listed: { included: isIncluded },
  placeOf: () => shown(folder),
});

/** `lading adopt`. It writes package.json files, and edits no source. Resolves to the exit code. */
export async function adopt(given: readonly string[], flags: Flags, io: Io): Promise<number> {
  const { config, options } = await openProject(flags);
  const root = normalizePath(realpathSync.native(config.root));
  const existing = findDescriptorFiles(root, options.packages ?? []).flatMap(readIfSound);
  if (!given.length && !existing.length)
    throw new UsageError('name the folders that are to become packages, as in "lading adopt src/features/*".');
  const folders = given.length ? foldersOf(given, root) : existing.map(({ folder }) => folder);
  const others = existing.filter(({ folder }) => !folders.includes(folder));
  const candidates = candidatesFor(root, folders, others);
  const named = candidates.map((one) => existing.find(({ folder }) => folder === one.folder) ?? describe(one));
  const project = createProject([...named, ...others], [], readHost(root, false));
  const survey = await surveyApplication(project, () => userConfigOf(config));
  const split = splitOf(project, survey);

  const [packages, unused]: [Adopted[], string[]] = [[], []];
  for (const candidate of candidates.toSorted((one, other) => one.name.localeCompare(other.name))) {
    const descriptor = project.packages.get(candidate.name)!;
    const isOwn = (id: string): boolean => packageOf(project, id) === descriptor;
    const listed = importNamesOf(descriptor).map(([, file]) => file);
    const fresh = [...split.exports].filter((file) => isOwn(file) && !listed.includes(file)).sort();
    const held = heldIn([...survey.modules.keys()].filter(isOwn), split);
    if (!held.of.files) unused.push(shown(candidate.folder));
    else
      packages.push({
        name: candidate.name,
        file: shown(descriptor.file),
        exports: writeDescriptor(root, candidate, fresh),
        held,
      });
  }

  const adopted = packages.map(({ name }) => project.packages.get(name)!.folder);
  const patterns = patternsFor(root, adopted, options);
  const plugin =
    patterns &&
    `lading({ packages: ${patterns.length === 1 ? `'${patterns[0]}'` : `['${patterns.join("', '")}']`}, autoShare: true })`;
  const verified = flags.verify
    ? await compareBuilds(config, { ...options, packages: patterns ?? options.packages, autoShare: true })
    : undefined;
  const isWhole = packages.every(({ held }) => !held.files);

  // No import stands in the way any more, and `obstacles` stays for the programs that read it.
  if (flags.json) printJson({ ok: true, packages, unused, obstacles: [], plugin, verified }, io);
  else {
    for (const { name, file, exports, held } of packages)
      io.print([`${name}: ${file}, with ${counted(exports.length, 'export')}`, ...describeHeld(held)].join('\n'));
    for (const folder of unused) io.print(`${folder} was left as it is: nothing outside it imports it.`);
    if (!isWhole) io.print('\nWhat stays in the host works as before, but an edit to it ships with the host.');
    if (plugin && packages.length) io.print(`\nAdd this to the plugins of your Vite config, from 'lading/vite':\n  ${plugin}`);
    io.print(packages.length ? '\nNothing stands in the way.' : '\nNo folder became a package.');
    if (verified) io.print(`\n${describeComparison(verified)}`);
  }
  return 0;
}

/** The plugin's `packages`, unless the Vite config has a call that will do. */
function patternsFor(root: string, folders: readonly string[], options: LadingOptions): string[] | undefined {
  const found = findDescriptorFiles(root, options.packages ?? []).map((file) => normalizePath(path.dirname(file)));
  const missed = folders.filter((folder) => !found.includes(folder));
  if (options.autoShare && !missed.length) return undefined;
  const globs = missed.map((folder) => path.posix.join(path.posix.relative(root, path.posix.dirname(folder)), '*'));
  return [...new Set([...listOf(options.packages), ...globs])];
}
