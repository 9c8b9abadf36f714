import { realpathSync } from 'node:fs';
import path from 'node:path';
import { escapePath } from 'tinyglobby';
import { isCSSRequest, normalizePath, type Plugin } from 'vite';
import { suggest } from '../../base/suggest.ts';
import { entriesOf, type Descriptor } from '../../build/project/descriptor.ts';
import { importerAt, isHostPage } from '../../build/project/host-project.ts';
import { providerOf } from '../../build/compile/provider.ts';
import { findLibrary, libraryOf } from '../../build/project/libraries.ts';
import { isListed } from '../../build/project/project.ts';
import { parentName } from '../../manifest/entry.ts';
import { serveFiles, serveHost } from './middleware.ts';
import { devModule } from './modules.ts';
import type { DevState } from './state.ts';
import { devStylePlugins } from './styles.ts';
import { BOUND, DEV_PREFIX, isUnderTest, LAZY, OWN_LADING, REFUSED, slugOf } from './urls.ts';
import { watchPackages } from './watch.ts';
import type { Session } from '../session.ts';
import { sharedSources } from '../shared-plugin.ts';

/** Serves packages from source, as native modules, so that frameworks' own hot reload goes on working. */
export function devPlugins(state: DevState): Plugin[] {
  const { session } = state;
  let watch: ReturnType<typeof watchPackages> | undefined;

  const serve: Plugin = {
    name: 'lading:dev',
    apply: 'serve',
    enforce: 'pre',

    config({ root = '.', optimizeDeps, experimental }, { isPreview }) {
      if (isPreview) return;
      if ((experimental as { bundledDev?: boolean } | undefined)?.bundledDev)
        throw new Error(
          'Lading serves packages as native modules, so it does not support "experimental.bundledDev". Switch that off.',
        );
      state.root = realpathSync(path.resolve(root));
      for (const warning of session.scan(state.root)) this.warn(warning);
      checkFromSource(session);
      return isUnderTest() ? undefined : { optimizeDeps: librariesUpFront(state, optimizeDeps?.entries, optimizeDeps?.exclude) };
    },

    configureServer(server) {
      if (isUnderTest()) return;
      watch = watchPackages(state, server);
      server.middlewares.use(serveFiles(state, server));
      return () => void server.middlewares.use(serveHost(state, server));
    },
    closeBundle: () => watch?.stop(),

    hotUpdate({ file, modules }) {
      if (this.environment.name !== 'client') return;
      // Vite passes over an edit to a module that has never compiled, and the page would keep its failure.
      const owner = modules.some(({ isSelfAccepting }) => isSelfAccepting === undefined) && session.project.ownerOf(file);
      if (owner) watch?.renew(owner.name);
    },

    async resolveId(source, importer, options) {
      if (source.startsWith(DEV_PREFIX)) return source;
      const { project } = session;
      const owner = importer && isHostPage(importer) ? undefined : project.ownerOf(importer);
      const local = project.locate(source);
      const entry = local && state.supplyOf(local.descriptor) === 'source' ? local.file : undefined;
      if (!owner) return entry;
      // The package.json that makes a folder a package hides the host's `imports` from it.
      if (project.host && source[0] === '#')
        return (
          (await this.resolve(source, importer, options).catch(() => null)) ??
          this.resolve(source, importerAt(state.root), options)
        );
      const isScan = 'scan' in options && !!options.scan;
      let provider;
      try {
        // Under the dev server an import's kind is unknown, so `uses` counts too.
        provider = providerOf(project, owner, source, importer!, true);
      } catch (error) {
        // The import is refused when the package loads. A scan that failed would find no library for the others.
        if (isScan) return `\0${source}`;
        if (isUnderTest()) throw error;
        // React's hot reload makes a file import itself, and Vite would compile one that fails here again and again.
        return `${REFUSED}${state.refusals.push(error) - 1}.js`;
      }
      const isPlain = isScan || isUnderTest() || !!owner.listed.included;
      const standIn = (folder: string): string => (isScan ? `\0${source}` : `${folder}${slugOf(source)}.js`);
      const isUsed = provider === 'package' && isOnlyUsed(owner, source);
      if (isUsed && !isScan && !isUnderTest()) return standIn(LAZY);
      if (provider === 'package') return entry ?? standIn(BOUND);
      if (provider === 'lading') return isPlain ? undefined : OWN_LADING;
      if (provider === 'shared' && !project.shared.includes(libraryOf(source)) && !findLibrary(state.root, libraryOf(source)))
        return isUnderTest() ? undefined : standIn(BOUND);
      if (local?.descriptor === owner) return local.file;

      // A stylesheet from outside the package's folder is the package's all the same.
      const sheet = !isPlain && isCSSRequest(source) && !source.includes('?') && (await this.resolve(source, importer, options));
      if (!sheet || project.ownerOf(sheet.id) === owner) return undefined;
      // Under `autoShare` it is the host's, unless it is to be confined or comes with a library of the package's own.
      const isOwnLibrary = [...owner.ownDependencies, ...owner.ownLibraries].includes(libraryOf(source));
      if (project.host && !owner.isolate && !isOwnLibrary) return undefined;
      return `${sheet.id}${sheet.id.includes('?') ? '&' : '?'}lading=${slugOf(owner.name)}`;
    },

    load: { filter: { id: /^\/@lading\// }, handler: (id) => devModule(state, id) },
  };

  return [serve, ...devStylePlugins(state)];
}

/** Whether an import names a package of `uses`, or one of its exports, that is not required as well. */
function isOnlyUsed({ listed: { requires, uses } }: Descriptor, source: string): boolean {
  const names = (patterns: typeof requires): boolean =>
    isListed(patterns, source) || !!parentName(source, (name) => isListed(patterns, name));
  return names(uses) && !names(requires);
}

/** A library that Vite met only when a package first loaded would make it reload the page. */
function librariesUpFront(
  state: DevState,
  given: unknown,
  excluded: readonly string[] = [],
): { entries: string[]; include: string[] } {
  const { session, root } = state;
  const sources = [...session.project.packages.values()]
    .filter((descriptor) => state.supplyOf(descriptor) === 'source')
    .flatMap(entriesOf)
    .flatMap((entry) => (isCSSRequest(entry) ? [] : escapePath(normalizePath(path.relative(root, entry)))));
  // A linked library is somebody's source, and Vite serves it as such.
  const isInstalled = (source: string): boolean =>
    !excluded.includes(libraryOf(source)) && !!findLibrary(root, libraryOf(source))?.includes('node_modules');
  return {
    entries: [...(given ? [] : ['**/*.html', '!**/dist/**']), ...sources],
    include: [
      ...sharedSources(session, root, true),
      ...(state.needsHost() ? ['lading', 'lading/inspector'] : []),
      ...(session.options.autoShare ? ['lading'] : []),
    ].filter(isInstalled),
  };
}

function checkFromSource({ options: { fromSource = [] }, project: { packages } }: Session): void {
  const unknown = fromSource.find((name) => !packages.has(name));
  if (unknown === undefined) return;
  throw new Error(
    `"fromSource" names "${unknown}", which is no package here.${suggest(unknown, packages.keys()) || ' Remove it.'}`,
  );
}
