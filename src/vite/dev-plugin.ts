import { realpathSync } from 'node:fs';
import path from 'node:path';
import { escapePath } from 'tinyglobby';
import { isCSSRequest, normalizePath, type Plugin } from 'vite';
import { suggest } from '../base/suggest.ts';
import { providerOf } from '../build/imports.ts';
import { findLibrary, libraryOf } from '../build/libraries.ts';
import { isListed } from '../build/project.ts';
import { serveFiles, serveHost } from './dev-middleware.ts';
import { devModule } from './dev-modules.ts';
import { createDevState, type DevState } from './dev-state.ts';
import { devStylePlugins } from './dev-styles.ts';
import { BOUND, DEV_PREFIX, isUnderTest, LAZY, OWN_LADING, REFUSED, slugOf } from './dev-urls.ts';
import { watchPackages } from './dev-watch.ts';
import type { Session } from './session.ts';
import { sharedSources } from './shared-plugin.ts';

/** Serves packages from source, as native modules, so that frameworks' own hot reload goes on working. */
export function devPlugins(session: Session): Plugin[] {
  const state = createDevState(session);
  let watch: ReturnType<typeof watchPackages> | undefined;

  const serve: Plugin = {
    name: 'lading:dev',
    apply: 'serve',
    enforce: 'pre',

    config({ root = '.', optimizeDeps }, { isPreview }) {
      if (isPreview) return;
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
      const owner = importer?.endsWith('.html') ? undefined : project.ownerOf(importer);
      const local = project.packages.get(source);
      const entry = local && state.supplyOf(local) === 'source' ? local.entry : undefined;
      if (!owner) return entry;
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
      if (provider === 'package' && !isListed(owner.listed.requires, source) && !isScan && !isUnderTest()) return standIn(LAZY);
      if (provider === 'package') return entry ?? standIn(BOUND);
      if (provider === 'lading') return isPlain ? undefined : OWN_LADING;
      if (provider === 'shared' && !project.shared.includes(libraryOf(source)) && !findLibrary(state.root, libraryOf(source)))
        return isUnderTest() ? undefined : standIn(BOUND);
      if (source === owner.name) return owner.entry;

      // A stylesheet from outside the package's folder is the package's all the same.
      const sheet = !isPlain && isCSSRequest(source) && !source.includes('?') && (await this.resolve(source, importer, options));
      if (!sheet || project.ownerOf(sheet.id) === owner) return undefined;
      return `${sheet.id}${sheet.id.includes('?') ? '&' : '?'}lading=${slugOf(owner.name)}`;
    },

    load: { filter: { id: /^\/@lading\// }, handler: (id) => devModule(state, id) },
  };

  return [serve, ...devStylePlugins(state)];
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
    .flatMap((descriptor) => [descriptor, ...descriptor.variants])
    .flatMap(({ entry }) => (isCSSRequest(entry) ? [] : escapePath(normalizePath(path.relative(root, entry)))));
  // A linked library is somebody's source, and Vite serves it as such.
  const isInstalled = (source: string): boolean =>
    !excluded.includes(libraryOf(source)) && !!findLibrary(root, libraryOf(source))?.includes('node_modules');
  return {
    entries: [...(given ? [] : ['**/*.html', '!**/dist/**']), ...sources],
    include: [...sharedSources(session, root, true), ...(state.needsHost() ? ['lading', 'lading/inspector'] : [])].filter(
      isInstalled,
    ),
  };
}

function checkFromSource({ options: { fromSource = [] }, project: { packages } }: Session): void {
  const unknown = fromSource.find((name) => !packages.has(name));
  if (unknown === undefined) return;
  throw new Error(
    `"fromSource" names "${unknown}", which is no package here.${suggest(unknown, packages.keys()) || ' Remove it.'}`,
  );
}
