import path from 'node:path';
import { memo } from '../base/memo.ts';
import { suggest } from '../base/suggest.ts';
import type { BuiltPackage } from './built-package.ts';
import { BuildError, shown } from './errors.ts';
import { placeOfName } from './compile/imports.ts';
import { findLibrary, installedLibrary } from './project/libraries.ts';
import { isCopiable } from './compile/provider.ts';
import { contains } from './paths.ts';
import type { Project } from './project/project.ts';

/** From this many bytes of source, a second copy of a library is worth a warning. */
const LARGE = 20_000;

/** Throws for an import that the loader would refuse, of a package from the same build. */
export function checkExports(built: readonly BuiltPackage[]): void {
  const exportsOf = new Map(built.flatMap(({ exports }) => [...exports]));
  for (const { name, imported, modules } of built) {
    for (const [source, names] of imported) {
      const exports = exportsOf.get(source);
      const missing = exports && names.find((key) => !exports.includes(key));
      if (!missing) continue;
      const advice = suggest(missing, exports) || ' Export it, or correct the import.';
      const text = `it imports "${missing}", which "${source}" does not export.${advice}`;
      throw new BuildError(name, placeOfName(modules, source, missing), text);
    }
  }
}

/** The warnings of each package, and those that show only when the packages are seen together. */
export const warningsOf = (project: Project, built: readonly BuiltPackage[]): string[] => [
  ...built.flatMap(({ warnings }) => warnings),
  ...repeatedLibraries(project, built),
];

/** What is in the host's own bundle. */
interface Hosts {
  readonly root: string;
  readonly libraries: readonly string[];
  readonly modules: ReadonlySet<string>;
}

/** Warns of second copies of the host's modules. Under the dev server there is one copy, so only a build shows them. */
export const copiesOfHost = (project: Project, built: readonly BuiltPackage[], hosts: Hosts): string[] => [
  ...copiedFiles(built, hosts),
  ...copiedLibraries(project, built, hosts),
];

function copiedFiles(built: readonly BuiltPackage[], { root, modules }: Hosts): string[] {
  const lading = findLibrary(root, 'lading');
  const isLadings = (file: string): boolean => !!lading && contains(path.join(lading, 'dist'), file);
  const holders = new Map<string, string[]>();
  for (const { name, modules: files } of built) {
    for (const file of files.filter(
      (one) => modules.has(one) && !one.includes('/node_modules/') && !isCopiable(one) && !isLadings(one),
    ))
      memo(holders, file, () => []).push(name);
  }
  return [...holders]
    .sort()
    .map(
      ([file, names]) =>
        `${shown(file)} is bundled into the host, and again into ${listed(names)}. The copies share no state. Set autoShare: true in the plugin's options.`,
    );
}

function copiedLibraries(project: Project, built: readonly BuiltPackage[], { root, libraries }: Hosts): string[] {
  return libraries.flatMap((library) => {
    const holders = built.filter(
      ({ name, libraries }) => libraries.has(library) && !project.packages.get(name)!.ownLibraries.includes(library),
    );
    if (!holders.length || library === 'lading') return [];
    // A router or a store builds on the framework, and a second copy of any size cannot see the host's state.
    const peers = Object.keys(installedLibrary(root, library).peerDependencies ?? {});
    const isAddOn = peers.some((peer) => project.shared.includes(peer));
    const names = holders.flatMap(({ name, libraries }) => (isAddOn || libraries.get(library)! >= LARGE ? name : []));
    return names.length
      ? `"${library}" is bundled into the host, and again into ${listed(names)}. The copies share no state. ${adviceFor(project, library, names)}; or, to keep a copy, set "shared": { "${library}": false } in the package's descriptor.`
      : [];
  });
}

const listed = (names: readonly string[]): string =>
  names.slice(0, 5).join(', ') + (names.length > 5 ? ` and ${names.length - 5} more` : '');

/** What a user does to get one copy of a library. Under `autoShare`, a package's `dependencies` are its own. */
function adviceFor(project: Project, library: string, holders: readonly string[]): string {
  if (project.host) return "Add it to the host's dependencies";
  const isListed = holders.some((name) => project.packages.get(name)!.ownDependencies.includes(library));
  return `Set autoShare: true in the plugin's options${isListed ? ", and have it among the host's dependencies" : ''}`;
}

function repeatedLibraries(project: Project, built: readonly BuiltPackage[]): string[] {
  const copies = new Map<string, { name: string; size: number }[]>();
  for (const { name, libraries } of built) {
    for (const [library, size] of libraries)
      if (size >= LARGE && !project.packages.get(name)!.ownLibraries.includes(library))
        memo(copies, library, () => []).push({ name, size });
  }
  return [...copies]
    .filter(([, holders]) => holders.length > 1)
    .map(([library, holders]) => {
      const names = holders.map(({ name }) => name);
      const size = Math.round(Math.max(...holders.map((holder) => holder.size)) / 1000);
      return `"${library}" (${size} kB before minifying) is bundled into ${names.length} packages: ${listed(names)}. ${adviceFor(project, library, names)}, or export it from a package that they require.`;
    });
}
