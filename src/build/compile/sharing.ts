import { statSync } from 'node:fs';
import path from 'node:path';
import { isCSSRequest, type Plugin, type Rolldown } from 'vite';
import type { Descriptor } from '../project/descriptor.ts';
import { isPlain, plainly } from '../vite-internals/hooks.ts';
import { importerAt, isPeerOf, sourceOfFile, specifierOf, type Host } from '../project/host-project.ts';
import { sharedLibraryOf, type Provider } from './imports.ts';
import { isToolHelper, type Inputs } from '../vite-internals/inputs.ts';
import { findLibrary, libraryOf } from '../project/libraries.ts';
import { foreignOwner, type Links } from './linking.ts';
import type { Project } from '../project/project.ts';
import { isStandIn, standInFor } from './require.ts';

/** One import of a package, after all plugins have resolved it. */
interface Import {
  readonly descriptor: Descriptor;
  /** As it is written. */
  readonly source: string;
  readonly importer: string;
  /** Whether the importer is a library that is bundled with the package. */
  readonly isFromLibrary: boolean;
  readonly id: string;
  /** What the host gets for the same words. */
  hostsId(): Promise<string | undefined>;
}

/** The name by which the loader provides a module, and where it gets it. */
type Supply = readonly [name: string, provider: Provider];

const fileOf = (id: string): string => id.split('?')[0]!;
const isFile = (id: string): boolean =>
  path.isAbsolute(id) && !id.includes('\0') && !!statSync(fileOf(id), { throwIfNoEntry: false })?.isFile();
const isInLibrary = (id: string): boolean => id.includes('/node_modules/');
const isBare = (source: string): boolean => !/^[./\0]/.test(source) && !path.isAbsolute(source);

/**
 * Leaves the host's modules out of a package's bundle, however an import spells them: it goes by what the import
 * resolves to. Without `autoShare` these are only the host's own files that `shared` lists.
 */
export function sharingPlugin(
  project: Project,
  root: string,
  current: () => { descriptor: Descriptor; links: Links; inputs: Inputs },
): Plugin[] {
  const { host } = project;
  const listedFiles = project.shared.filter((name) => !findLibrary(root, libraryOf(name)));
  if (!host && !listedFiles.length) return [];
  const hostsIds = new Map<string, string | undefined>();
  const listed = new Map<string | undefined, string>();

  async function hostsIdOf(
    context: Rolldown.PluginContext,
    source: string,
    kind?: Rolldown.ResolveIdExtraOptions['kind'],
  ): Promise<string | undefined> {
    const key = `${kind}:${source}`;
    if (!hostsIds.has(key)) {
      const resolved = await context.resolve(source, importerAt(root), plainly({ kind })).catch(() => null);
      hostsIds.set(key, resolved?.external ? undefined : resolved?.id);
    }
    return hostsIds.get(key);
  }

  const plugin: Plugin = {
    name: 'lading:sharing',
    enforce: 'pre',
    async buildStart() {
      for (const name of listedFiles) listed.set(await hostsIdOf(this, specifierOf(root, name)), name);
    },
    resolveId: {
      // Before aliases, so that a library keeps the name by which the host knows it.
      order: 'pre',
      async handler(source, importer, options) {
        if (!importer || isPlain(options) || isStandIn(importer)) return;
        const { descriptor, links, inputs } = current();
        const { kind } = options;
        const hostsId = (): Promise<string | undefined> => hostsIdOf(this, source, kind);
        let resolved = await this.resolve(source, importer, { kind, custom: plainly(options).custom });
        // The package.json that makes a folder a package hides the host's `imports` from it.
        if (!resolved && source[0] === '#') resolved = await this.resolve(source, importerAt(root), plainly(options));
        if (!resolved || resolved.external) return resolved;
        const { id } = resolved;
        const isFromLibrary = isFile(importer) && (isInLibrary(importer) || project.ownerOf(importer) !== descriptor);
        const supply: Supply | undefined = listed.has(id)
          ? [listed.get(id)!, 'shared']
          : host && (await supplyOf(project, host, { descriptor, source, importer, isFromLibrary, id, hostsId }));
        if (!supply) return resolved;

        const [name, provider] = supply;
        links.externals.set(name, provider);
        if (kind === 'dynamic-import') links.lazy.add(name);
        if (isInLibrary(id)) links.libraryFiles.set(name, id);
        else if (isFile(id)) inputs.watched.add(fileOf(id));
        return kind === 'require-call' ? standInFor(name, provider === 'shared' && id) : { id: name, external: true };
      },
    },
  };
  return [plugin];
}

/** Nothing for what goes into the package's own bundle. */
async function supplyOf(project: Project, host: Host, taken: Import): Promise<Supply | undefined> {
  const { descriptor, source, importer, isFromLibrary, id } = taken;
  const shared = (name: string | undefined): Supply | undefined => (name === undefined ? undefined : [name, 'shared']);
  // The first is a block of a component that is compiled here. The second has to be confined with the package's CSS.
  if (/[?&](vue|svelte)\b/.test(id) || (descriptor.isolate && isCSSRequest(id))) return undefined;
  if (!isFile(id)) return shared(await virtualName(taken));

  const other = foreignOwner(project, descriptor, id);
  const located = other && project.locateFile(id);
  if (other && !other.listed.included) return located && [located.name, 'package'];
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
  { descriptor, source, importer, isFromLibrary, id, hostsId }: Import,
  folder: string,
): Promise<string | undefined> {
  const name = libraryOf(source);
  // Its view helpers speak to the host in a stored format, and are made to be bundled.
  if (name === 'lading' || isOwn(host, descriptor, source)) return undefined;
  const hosts = await hostsId();
  if (!isFromLibrary) return hosts ? source : host.has(folder) ? sourceOfFile(host.root, id) : undefined;
  // A library in the bundle may need another version than the host's, unless it asks for a peer.
  if (hosts && isPeerOf(importer, name) && (host.dependencies.includes(name) || !descriptor.ownDependencies.includes(name)))
    return source;
  return host.has(folder) ? (hosts === id ? source : sourceOfFile(host.root, id)) : undefined;
}

/** A plugin's module is the host's if the host can name it too. Helpers, and what is made for one importer, are not. */
async function virtualName({ descriptor, source, isFromLibrary, id, hostsId }: Import): Promise<string | undefined> {
  const isUtilitySheet = id.includes('/__uno');
  const isDerived = id.includes(`${descriptor.folder}/`) || isCSSRequest(id) || /[*{]/.test(source);
  if (!isBare(source) || isToolHelper(id) || isFromLibrary || (isDerived && !isUtilitySheet)) return undefined;
  return (await hostsId()) === id ? source : undefined;
}
