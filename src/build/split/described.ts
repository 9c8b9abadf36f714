// The split as `host.json` records it, and as a package that is built alone follows it.
import path from 'node:path';
import { readFileSync } from 'node:fs';
import { own } from '../../base/records.ts';
import type { BuiltPackage } from '../built-package.ts';
import { about, BuildError, shown } from '../errors.ts';
import type { HostFile } from '../host/host-file.ts';
import { slashed } from '../paths.ts';
import { entriesOf, type Descriptor } from '../project/descriptor.ts';
import type { Project } from '../project/project.ts';
import { digestOfFile, sourceFilesOf } from '../record/sources.ts';
import { parseSync } from '../vite-internals/vite-8.ts';
import { keyOf, withChanges } from './apply.ts';

/** What a glob or a plugin of the host might read: screens and translations, but no tests. */
const MAY_BE_READ = /(?<!\.(test|spec|stories)|\/package)\.([cm]?[jt]sx?|vue|svelte|json|ya?ml|mdx?)$/;

const digestsOf = (folder: string, files: readonly string[]): Record<string, string> =>
  Object.fromEntries(files.toSorted().map((file) => [keyOf(folder, file), digestOfFile(file) ?? '']));

const heldIn = ({ held }: Project, { folder }: Descriptor): string[] => [...held].filter((file) => file.startsWith(`${folder}/`));

function unreadIn(project: Project, descriptor: Descriptor, { sources }: BuiltPackage): string[] {
  const read = new Set(sources.map(slashed));
  const files = sourceFilesOf(descriptor, project).map(slashed);
  return files.filter(
    (file) => MAY_BE_READ.test(file) && !/\/(__tests__\/|README)/.test(file) && !read.has(file) && !project.held.has(file),
  );
}

export function describeSplit(project: Project, built: readonly BuiltPackage[]): Pick<HostFile, 'split' | 'held'> {
  const described = [...project.packages.values()].map((descriptor) => {
    const { name, folder } = descriptor;
    const keysOf = (files: readonly string[]): string[] => files.map((file) => keyOf(folder, file));
    const product = built.find((one) => one.name === name);
    const split = {
      folder: path.posix.relative(project.host!.root, folder),
      exports: keysOf(Object.values(descriptor.exports)),
      loose: keysOf(entriesOf(descriptor).filter((file) => project.loose.has(file))),
      held: digestsOf(folder, heldIn(project, descriptor)),
      unread: digestsOf(folder, product ? unreadIn(project, descriptor, product) : []),
    };
    return [name, split] as const;
  });
  const held = described.map(([name, split]) => [name, Object.keys(split.held)] as const).filter(([, keys]) => keys.length);
  return { split: Object.fromEntries(described), held: held.length ? Object.fromEntries(held) : undefined };
}

/** Splits a project as its host was split. `exported` has, by package, further keys that other packages may be importing. */
export function followSplit(project: Project, { split }: HostFile, exported?: ReadonlyMap<string, readonly string[]>): Project {
  const filesOf = (keysOf: (name: string) => readonly string[] | undefined): string[] =>
    [...project.packages.values()].flatMap(({ name, folder }) => (keysOf(name) ?? []).map((key) => path.posix.join(folder, key)));
  const held = filesOf((name) => Object.keys(own(split, name)?.held ?? {}));
  const exports = filesOf((name) => [...(own(split, name)?.exports ?? []), ...(exported?.get(name) ?? [])]);
  return withChanges(project, {
    held,
    exports: exports.filter((file) => !held.includes(file)),
    loose: filesOf((name) => own(split, name)?.loose),
  });
}

/** Throws for an edit to a file that stays in the host, which would not go live with its package. */
export function refuseHeldEdits({ split }: HostFile, { name, folder }: Descriptor): void {
  for (const [key, was] of Object.entries(own(split, name)?.held ?? {})) {
    const file = path.join(folder, key);
    if (digestOfFile(file) === was) continue;
    throw new BuildError(
      name,
      shown(file),
      `this file stays in the host, which imports it, and it differs from the live host's. Ship it with the host: "lading ship ${name} --with-host". "lading adopt" shows which import holds it.`,
    );
  }
}

/** Warns of new and changed files that the package's build has not read. */
export function unreadChanges(project: Project, { split }: HostFile, built: BuiltPackage): string[] {
  const descriptor = project.packages.get(built.name)!;
  const before = own(split, built.name)?.unread;
  const files = before ? unreadIn(project, descriptor, built) : [];
  return files
    .filter((file) => own(before, keyOf(descriptor.folder, file)) !== digestOfFile(file) && !hasOnlyTypes(file))
    .map((file) =>
      about(
        built.name,
        shown(file),
        `this file is new or has changed, but nothing in the package imports it, so it is not shipped. If a route, a glob or a plugin of the host reads it, run "lading ship ${built.name} --with-host".`,
      ),
    );
}

function hasOnlyTypes(file: string): boolean {
  if (!/\.[cm]?ts$/.test(file)) return false;
  const entries = parseSync(file, readFileSync(file, 'utf8')).module.staticExports.flatMap((statement) => statement.entries);
  return entries.every(({ isType }) => isType);
}
