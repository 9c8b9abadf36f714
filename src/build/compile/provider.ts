// Who provides an import of a package. `providerOf` decides by its words, and `supplyOf` by what it resolves to.
import { statSync } from 'node:fs';
import path from 'node:path';
import { isCSSRequest } from 'vite';
import { own } from '../../base/records.ts';
import { exportName, pairsOf, parentName } from '../../manifest/entry.ts';
import { BuildError, shown } from '../errors.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { isHostFile, isPeerOf, sourceOfFile, type Host } from '../project/host-project.ts';
import { findLibrary, installedLibrary, libraryOf } from '../project/libraries.ts';
import { isListed, type Project } from '../project/project.ts';
import { isToolHelper } from '../vite-internals/inputs.ts';
import { NOT_CODE, placeOfImport, sharedLibraryOf } from './imports.ts';

/** Who provides a bare import of a package: the loader, in one of four ways, or the package's own bundle. */
export type Provider = 'lading' | 'package' | 'shared' | 'state' | 'bundle';

/** The libraries that a package takes from the host: the project's and those it names, less those it bundles itself. */
export const sharedWith = (project: Project, { listed, ownLibraries }: Descriptor): string[] =>
  [...new Set([...project.shared, ...Object.keys(listed.shared ?? {})])].filter((name) => !sharedLibraryOf(ownLibraries, name));

/** Throws for another package that the descriptor does not list. `import()` may also name one of `uses`. */
export function providerOf(project: Project, owner: Descriptor, source: string, importer: string, isDynamic: boolean): Provider {
  const { requires, uses } = owner.listed;
  if (source === 'lading') return 'lading';
  if (
    project.remote &&
    (isHostFile(source) ||
      (source.includes(':') && (own(project.remote.modules, source) ?? own(project.remote.kept?.slots, source))))
  )
    return 'shared';
  const wanted = [...pairsOf(requires, '').map(([name]) => name), ...((isDynamic && uses) || [])];
  const name = packageNameOf(project, source, wanted, importer);
  if (/^[./\0]|:/.test(source) || name === owner.name) return 'bundle';
  const isShared = !!sharedLibraryOf(sharedWith(project, owner), source);
  // A wildcard must not catch the libraries whose names happen to fit it.
  const isLibrary = (): boolean => isShared || !!findLibrary(path.dirname(importer), libraryOf(source));
  const isLocal = project.packages.has(name);
  if (wanted.includes(name) || wanted.includes(source) || (isListed(wanted, name) && (isLocal || !isLibrary()))) return 'package';
  if (isLocal && !(importer.includes('/node_modules/') && isLibrary())) {
    if (Object.hasOwn(owner.dependencies, name)) return 'package';
    const advice = isListed(uses, name) ? `Use import('${source}'), or move it from "uses"` : 'Add it';
    throw new BuildError(
      owner.name,
      placeOfImport(importer, source),
      `it imports "${name}", which its "requires" does not list. ${advice} to "lading.requires" in ${shown(owner.file)}.`,
    );
  }
  return isShared ? 'shared' : 'bundle';
}

/** The package whose export an import names, or else the import itself. */
function packageNameOf(project: Project, source: string, wanted: readonly string[], importer: string): string {
  const located = project.locate(source);
  if (located) return located.descriptor.name;
  const parent = project.packages.has(source) ? undefined : parentName(source, (name) => wanted.includes(name));
  if (parent === undefined || project.packages.has(parent)) return source;
  // A package from elsewhere may be installed as well. Its other files are then a library's.
  const folder = path.dirname(importer);
  const { lading } = installedLibrary(folder, parent);
  return !findLibrary(folder, parent) || own(lading?.exports, `.${source.slice(parent.length)}`) ? parent : source;
}

/** The other package that a script belongs to, if any. */
export function foreignOwner(project: Project, descriptor: Descriptor, id: string): Descriptor | undefined {
  const owner = project.ownerOf(id);
  return owner === descriptor || id.includes('/node_modules/') ? undefined : owner;
}

/** A stylesheet or an image has no state, so a second copy does no harm. */
export const isCopiable = (id: string): boolean => NOT_CODE.test(id.split('?')[0]!) || /[?&](raw|url)\b/.test(id);

/** One import of a package, after all plugins have resolved it. */
interface Import {
  readonly descriptor: Descriptor;
  /** As it is written. */
  readonly source: string;
  readonly importer: string;
  /** Whether the importer is a library that is bundled with the package. */
  readonly isFromLibrary: boolean;
  /** Whether this is a `require` that gets another file than an `import` of the same words would. */
  readonly isRequireOnly: boolean;
  readonly id: string;
  /** What the host gets for the same words. */
  hostsId(): Promise<string | undefined>;
}

/** The name by which the loader provides a module, and where it gets it. */
export type Supply = readonly [name: string, provider: Provider];

export const fileOf = (id: string): string => id.split('?')[0]!;
export const isFile = (id: string): boolean =>
  path.isAbsolute(id) && !id.includes('\0') && !!statSync(fileOf(id), { throwIfNoEntry: false })?.isFile();
export const isInLibrary = (id: string): boolean => id.includes('/node_modules/');
const isBare = (source: string): boolean => !/^[./\0]/.test(source) && !path.isAbsolute(source);

/** Nothing for what goes into the package's own bundle. */
export async function supplyOf(project: Project, host: Host, taken: Import): Promise<Supply | undefined> {
  const { descriptor, source, importer, isFromLibrary, id } = taken;
  const shared = (name: string | undefined): Supply | undefined => (name === undefined ? undefined : [name, 'shared']);
  // The first is a block of a component that is compiled here. The second has to be confined with the package's CSS.
  if (/[?&](vue|svelte)\b/.test(id) || (descriptor.isolate && isCSSRequest(id))) return undefined;
  if (!isFile(id)) return shared(await virtualName(taken));

  const other = foreignOwner(project, descriptor, id);
  const located = other && project.locateFile(id);
  if (other && !other.listed.included) {
    // The other package gets such an export as soon as this is known.
    const name = located?.name ?? exportName(other.name, `./${path.posix.relative(other.folder, id)}`);
    return located || !(isCopiable(id) || id.includes('?')) ? [name, 'package'] : undefined;
  }
  if (!isInLibrary(id) && project.ownerOf(id) === descriptor) return undefined;

  const library = isBare(source) && findLibrary(path.dirname(importer), libraryOf(source));
  if (library) return shared(await libraryName(host, taken, library));
  // A library in the bundle brings its own files.
  if (isFromLibrary || isInOwnLibrary(host, descriptor, id)) return undefined;
  return shared(sourceOfFile(host.root, id));
}

const isOwn = ({ dependencies }: Host, { ownLibraries, ownDependencies }: Descriptor, source: string): boolean =>
  !!sharedLibraryOf(ownLibraries, source) ||
  ownLibraries.includes(libraryOf(source)) ||
  (ownDependencies.includes(libraryOf(source)) && !dependencies.includes(libraryOf(source)));

/** Also for a library that is linked from a workspace, whose files lie outside `node_modules`. */
function isInOwnLibrary(host: Host, descriptor: Descriptor, id: string): boolean {
  const own = [...descriptor.ownLibraries, ...descriptor.ownDependencies].filter((name) => isOwn(host, descriptor, name));
  return own.some((name) => {
    const folder = findLibrary(descriptor.folder, libraryOf(name));
    return !!folder && path.resolve(id).startsWith(folder + path.sep);
  });
}

async function libraryName(
  host: Host,
  { descriptor, source, importer, isFromLibrary, isRequireOnly, id, hostsId }: Import,
  folder: string,
): Promise<string | undefined> {
  const name = libraryOf(source);
  // Its view helpers speak to the host in a stored format, and are made to be bundled.
  if (name === 'lading' || isOwn(host, descriptor, source)) return undefined;
  const hosts = await hostsId();
  const byFile = (): string | undefined => (host.has(folder) ? sourceOfFile(host.root, id) : undefined);
  if (isRequireOnly && host.has(folder)) return byFile();
  if (!isFromLibrary) return hosts ? source : byFile();
  // A library in the bundle may need another version than the host's, unless it asks for a peer.
  if (hosts && isPeerOf(importer, name) && (host.dependencies.includes(name) || !descriptor.ownDependencies.includes(name)))
    return source;
  return hosts === id && host.has(folder) ? source : byFile();
}

/** A plugin's module is the host's if the host can name it too. Helpers, and what is made for one importer, are not. */
async function virtualName({ descriptor, source, isFromLibrary, id, hostsId }: Import): Promise<string | undefined> {
  const isUtilitySheet = id.includes('/__uno');
  const isDerived = id.includes(`${descriptor.folder}/`) || isCSSRequest(id) || /[*{]/.test(source);
  if (!isBare(source) || isToolHelper(id) || isFromLibrary || (isDerived && !isUtilitySheet)) return undefined;
  return (await hostsId()) === id ? source : undefined;
}
