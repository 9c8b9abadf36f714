import path from 'node:path';
import type { Plugin } from 'vite';
import { exportName } from '../../manifest/entry.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { BuildError, shown } from '../errors.ts';
import { importerAt } from '../project/host-project.ts';
import { importsIn, placeOfImport } from './imports.ts';
import { foreignOwner, isCopiable, providerOf, type Provider } from './provider.ts';
import { findLibrary } from '../project/libraries.ts';
import type { Project } from '../project/project.ts';

const DEFAULT_LOADER = /^(\.\.\/)+package\.js$/;

/** How the imports of one package were settled. */
export interface Links {
  /** The bare imports that the loader provides. */
  readonly externals: Map<string, Provider>;
  /** Those among them that an `import()` names. */
  readonly lazy: Set<string>;
  /** The file that each of the host's libraries is here. */
  readonly libraryFiles: Map<string, string>;
  /** The host's files that a plugin has resolved without their package.json. That decides what a default import of CommonJS gives them. */
  readonly loose: Set<string>;
  /** Every bare import, with its importer. */
  readonly bare: [source: string, importer: string][];
  /** Rolldown would wrap this error in one of its own. */
  refusal?: unknown;
}

/** Leaves other packages and shared libraries out of a package's bundle, and refuses every other way to them. */
export function linkingPlugin(project: Project, current: () => { descriptor: Descriptor; links: Links }): Plugin {
  return {
    name: 'lading:linking',
    enforce: 'pre',
    resolveId: {
      filter: { id: [/^[^./\0]/, DEFAULT_LOADER] },
      handler(source, importer, { kind }) {
        if (!importer || path.isAbsolute(source) || importer === importerAt(this.environment.config.root)) return;
        const { descriptor, links } = current();
        if (DEFAULT_LOADER.test(source)) {
          // A copy of `lading/react` or `lading/vue` in a package must not bring a second, empty loader.
          const lading = findLibrary(this.environment.config.root, 'lading') ?? findLibrary(descriptor.folder, 'lading');
          if (!lading || !path.resolve(importer).startsWith(path.join(lading, 'dist'))) return;
          source = 'lading';
        }
        links.bare.push([source, importer]);
        if (kind === 'require-call') return;
        try {
          const provider = providerOf(project, descriptor, source, importer, kind === 'dynamic-import');
          if (provider === 'bundle') {
            const located = project.locate(source);
            return located?.descriptor === descriptor ? located.file : undefined;
          }
          if (kind === 'dynamic-import') links.lazy.add(source);
          links.externals.set(source, provider);
          return { id: source, external: true };
        } catch (error) {
          throw (links.refusal = error);
        }
      },
    },
    async buildEnd(error) {
      if (error) return;
      const { descriptor, links } = current();
      const isForeign = (id: string): boolean => !!foreignOwner(project, descriptor, id) && !(project.host && isCopiable(id));
      const foreign = [...this.getModuleIds()].filter(isForeign).sort();
      const pairs = foreign.flatMap((id) => {
        const { importers, dynamicImporters } = this.getModuleInfo(id)!;
        return [...importers, ...dynamicImporters].filter((importer) => !isForeign(importer)).map((importer) => [id, importer]);
      });
      if (!pairs.length) return;
      const [id, importer] = pairs[0] as [string, string];
      let place = shown(importer);
      for (const { source } of importsIn(importer)) {
        if ((await this.resolve(source, importer))?.id === id) place = placeOfImport(importer, source);
      }
      throw (links.refusal = foreignImport(project, descriptor, id, place));
    },
  };
}

/** The error for an import of another package's file that the loader cannot provide. */
export function foreignImport(project: Project, descriptor: Descriptor, id: string, place: string): BuildError {
  const other = project.ownerOf(id)!;
  const located = project.locateFile(id);
  const key = `./${path.posix.relative(other.folder, id.split('?')[0]!)}`;
  const exporting = `"${key}": "${key}" to "lading.exports" in ${shown(other.file)}`;
  const advice = located
    ? `Import from '${located.name}' instead.`
    : project.host
      ? `Add ${exporting}.`
      : `Import from '${other.name}' instead; or add ${exporting}, and import from '${exportName(other.name, key)}'.`;
  return new BuildError(
    descriptor.name,
    place,
    `it imports ${shown(id)}, a file of "${other.name}", and would get a second copy. ${advice}`,
  );
}
