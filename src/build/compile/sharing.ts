import type { Plugin, Rolldown } from 'vite';
import type { Descriptor } from '../project/descriptor.ts';
import { importerAt, specifierOf } from '../project/host-project.ts';
import { findLibrary, libraryOf } from '../project/libraries.ts';
import type { Project } from '../project/project.ts';
import { isPlain, plainly } from '../vite-internals/hooks.ts';
import type { Inputs } from '../vite-internals/inputs.ts';
import type { Links } from './linking.ts';
import { fileOf, isFile, isInLibrary, supplyOf, type Supply } from './provider.ts';
import { dependsOnImporter, isStandIn, standInFor } from './require.ts';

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

  /** The host provides a module by importing it, so this is never the file that a library keeps for `require`. */
  async function hostsIdOf(context: Rolldown.PluginContext, source: string): Promise<string | undefined> {
    if (!hostsIds.has(source)) {
      const resolved = await context.resolve(source, importerAt(root), plainly({})).catch(() => null);
      hostsIds.set(source, resolved?.external ? undefined : resolved?.id);
    }
    return hostsIds.get(source);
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
        if (!importer || isPlain(options)) return;
        // This is a name of the loader's already, which an alias must not turn back into a file.
        if (isStandIn(importer)) return { id: source, external: true };
        const { descriptor, links, inputs } = current();
        const { kind } = options;
        const hostsId = (): Promise<string | undefined> => hostsIdOf(this, source);
        let resolved = await this.resolve(source, importer, { kind, custom: plainly(options).custom });
        // The package.json that makes a folder a package hides the host's `imports` from it.
        if (!resolved && source[0] === '#') resolved = await this.resolve(source, importerAt(root), plainly(options));
        if (!resolved || resolved.external) return resolved;
        const { id } = resolved;
        const isRequireOnly =
          kind === 'require-call' && (await this.resolve(source, importer, plainly({})).catch(() => null))?.id !== id;
        const isFromLibrary = isFile(importer) && (isInLibrary(importer) || project.ownerOf(importer) !== descriptor);
        const supply: Supply | undefined = listed.has(id)
          ? [listed.get(id)!, 'shared']
          : host && (await supplyOf(project, host, { descriptor, source, importer, isFromLibrary, isRequireOnly, id, hostsId }));
        if (!supply) return resolved;

        const [name, provider] = supply;
        links.externals.set(name, provider);
        if (!resolved.packageJsonPath) links.loose.add(id);
        if (kind === 'dynamic-import') links.lazy.add(name);
        if (isInLibrary(id)) links.libraryFiles.set(name, id);
        else if (isFile(id)) inputs.watched.add(fileOf(id));
        const needsStandIn =
          kind === 'require-call' || (kind === 'import-statement' && isInLibrary(id) && (await dependsOnImporter(id)));
        if (!needsStandIn) return { id: name, external: true };
        const provided = isRequireOnly && name === source ? await hostsId() : id;
        return standInFor(name, provider === 'shared' && provided);
      },
    },
  };
  return [plugin];
}
