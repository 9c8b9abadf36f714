import type { Plugin, ResolvedConfig, Rolldown } from 'vite';
import { importNamesOf } from '../build/project/descriptor.ts';
import { isPlain } from '../build/vite-internals/hooks.ts';
import { HOST_ID_LENGTH } from '../build/host/host-file.ts';
import { importerAt, specifierOf } from '../build/project/host-project.ts';
import { sharedLibraryOf } from '../build/compile/imports.ts';
import { findLibrary, installedVersion, libraryOf } from '../build/project/libraries.ts';
import { planProvision, takerOf, type Provision, type Taker } from '../build/host/provision.ts';
import { CLIENT, isUnderTest } from './dev/urls.ts';
import { takersOnSite } from './live/takers.ts';
import { MANIFEST_PATH } from './options.ts';
import { hasServiceWorker, OFFLINE_MANIFEST } from './build/offline.ts';
import { PROVISION } from './build/provision-files.ts';
import { runtimeFile } from './build/provision-plugin.ts';
import type { Session } from './session.ts';

/** Takes the place of 'lading' in the host. */
const WIRED = '\0lading:wired';
/** Sets the page's kernel up. It exports `setUp`, which does the same for another. */
const KERNEL = '\0lading:kernel';
/** Exports what takes the place of the host's imports of packages. */
export const IMPORTER = '\0lading:importer';

/** Stands for the host's id until all its modules have been read. It is as long as an id, so source maps stay right. */
export const ID_PLACEHOLDER = '@lading-host-id'.padEnd(HOST_ID_LENGTH, '@');

/** Sub-paths that a package built elsewhere may import, though no package here does. */
const USUAL_PATHS = ['react/jsx-runtime', 'react-dom/client'];

const quote = JSON.stringify;

/** The imports that the host provides whole: each shared library, and the sub-paths of it that packages take. */
export function sharedSources({ options: { shared = [] }, imports }: Session, root: string, isDev: boolean): string[] {
  const usual = [...USUAL_PATHS, ...(isDev ? ['react/jsx-dev-runtime'] : [])].filter((one) => findLibrary(root, libraryOf(one)));
  return [...new Set([...shared, ...[...usual, ...imports].filter((source) => sharedLibraryOf(shared, source))])];
}

/** The entries and exports of the packages that are part of the host. */
export const includedIn = ({ project }: Session): string[] =>
  [...project.packages.values()]
    .filter(({ listed }) => listed.included && listed.enabled !== false)
    .flatMap((descriptor) => importNamesOf(descriptor).map(([name]) => name));

/** Those of these shared imports that the host can resolve. */
async function resolvable(context: Rolldown.PluginContext, root: string, sources: readonly string[]): Promise<string[]> {
  const found = [];
  for (const source of sources) {
    if (await context.resolve(specifierOf(root, source), importerAt(root)).catch(() => null)) found.push(source);
    // Some libraries have only sub-paths.
    else if (!findLibrary(root, libraryOf(source)))
      throw new Error(`"shared" lists "${source}", which the host cannot import. Install it, or correct the name.`);
  }
  return found;
}

/** Whether a shared import is part of the first page. A sub-path may change its library, as a locale does, so it waits for its package. */
const isEarly = ({ options: { shared = [], autoShare } }: Session, source: string): boolean =>
  !autoShare && (shared.includes(source) || USUAL_PATHS.includes(source));

/** Plans what the host's build provides late, once the packages are built. */
export async function provisionFor(
  context: Rolldown.PluginContext,
  session: Session,
  root: string,
  takers: readonly Taker[] = session.built.map(takerOf),
): Promise<Provision> {
  const late = sharedSources(session, root, false).filter((source) => !isEarly(session, source));
  const listed = await resolvable(context, root, late);
  const provision = planProvision(takers, listed, (source) => isEarly(session, source), !!session.options.autoShare);
  return { ...provision, gates: [...session.gates.keys()] };
}

/** Plans anew, for the releases on the site too. That takes reading modules, which cannot be done as the build starts. */
async function provideForSite(context: Rolldown.PluginContext, session: Session, root: string): Promise<void> {
  if (!session.live) return;
  const { takers, imports } = await takersOnSite(context, session, session.live);
  session.imports = new Set(imports);
  session.provision = await provisionFor(context, session, root, takers);
}

/** Gives the host's loaders the `shared` libraries, the `included` packages and the host's modules, so that each is listed once. */
export function sharedPlugin(session: Session): Plugin {
  let config: ResolvedConfig;
  const { shared = [], autoShare, inline } = session.options;
  const isDev = (): boolean => config.command === 'serve';

  /** Code that defines `given`: the loader's options for the modules that are part of the first page. */
  async function givenCode(context: Rolldown.PluginContext): Promise<string[]> {
    await session.building;
    await provideForSite(context, session, config.root);
    const early = sharedSources(session, config.root, isDev()).filter((source) =>
      isDev() ? !autoShare : isEarly(session, source),
    );
    const provided = await resolvable(context, config.root, [...early, ...includedIn(session)]);
    const versions = Object.fromEntries(shared.map((name) => [name, installedVersion(config.root, name)]));
    const modules = provided.map((source, index) => `[${quote(source)}]: library${index}`);
    return [
      ...provided.map((source, index) => `import * as library${index} from ${quote(specifierOf(config.root, source))};`),
      `export const given = { shared: { ${modules.join(', ')} }, sharedVersions: ${quote(versions)} };`,
    ];
  }

  /** It imports no feature that the host's settings do not call for. */
  async function kernelCode(context: Rolldown.PluginContext): Promise<string> {
    const given = await givenCode(context);
    const runtime = async (file?: string): Promise<string> => quote(await runtimeFile(context, config.root, file));
    const isOffline = hasServiceWorker(config) && session.project.packages.size > 0;
    const provides = autoShare || isOffline || session.provision.groups.length > 0;
    const gives = shared.length + includedIn(session).length > 0;
    return [
      `import { adoptImports, assumeManifest, pageKernel, provide } from ${await runtime()};`,
      provides && `import { hostModules, id, manifest } from ${quote(PROVISION)};`,
      gives && `import { addShared } from ${await runtime('features/shared.js')};`,
      inline && `import { copyOf } from ${await runtime('browser/manifest-copy.js')};`,
      ...given,
      `export { exportsOf, importAfter, importPackage } from ${await runtime()};`,
      'export function setUp(kernel) {',
      (autoShare || shared.length > 0) && `kernel.hostId = ${autoShare ? 'id' : quote(ID_PLACEHOLDER)};`,
      provides && 'provide(kernel, hostModules);',
      '}',
      'setUp(pageKernel);',
      gives && 'addShared(pageKernel, given);',
      autoShare && 'adoptImports();',
      isOffline && `import { workOffline } from ${await runtime('sharing/offline.js')};`,
      isOffline && `workOffline(pageKernel, manifest, () => import(${quote(OFFLINE_MANIFEST)}));`,
      autoShare && session.project.packages.size > 0 && `assumeManifest(manifest${inline ? ', copyOf' : ''});`,
    ]
      .filter(Boolean)
      .join('\n');
  }

  /** The dev server's client follows each loader, so there the page has every feature. */
  const devCode = async (context: Rolldown.PluginContext): Promise<string[]> => [
    `import { assumeManifest, ${autoShare ? 'followSharing' : 'follow'} as follow } from '${CLIENT}';`,
    ...(await givenCode(context)).map((line) => line.replace(/^export /, '')),
    'follow(Package).configure(given);',
    autoShare ? `assumeManifest(Package, ${quote(config.base + MANIFEST_PATH)});` : '',
  ];

  const BUILD_CODE = [
    `import { given, setUp } from ${quote(KERNEL)};`,
    `const follow = (loader) => (setUp(loader[Symbol.for('lading.internals')].kernel), loader);`,
  ];

  const wiredCode = async (context: Rolldown.PluginContext): Promise<string> =>
    [
      `import { createLoader as create, Package } from 'lading';`,
      ...(isDev() ? await devCode(context) : BUILD_CODE),
      `export * from 'lading';`,
      // Its host's id has to be set before it reads a manifest.
      `export function createLoader(options = {}) {
        const loader = follow(create(given));
        loader.configure(options);
        return loader;
      }`,
    ].join('\n');

  const importerCode = (): string =>
    isDev()
      ? `import { Package } from 'lading';
        import { importThrough } from ${quote(CLIENT)};
        export const importPackage = (name) => importThrough(Package, name);`
      : `export { exportsOf, importAfter, importPackage } from ${quote(KERNEL)};`;

  return {
    name: 'lading:shared',
    enforce: 'pre',
    applyToEnvironment: (environment) => environment.config.consumer === 'client',
    config: () => ({ resolve: { dedupe: [...new Set(shared.map(libraryOf))] } }),
    configResolved: (resolved) => void (config = resolved),
    resolveId: {
      filter: { id: [/^lading(\/|$)/, /lading:(importer|kernel)$/] },
      handler(source, importer, options) {
        if (source === IMPORTER || source === KERNEL) return source;
        // Vite's dependency scan has to meet the real module.
        const isScan = 'scan' in options && options.scan;
        const isReal = source !== 'lading' || importer === WIRED || isScan || isPlain(options) || isUnderTest();
        const needsWiring = isDev() || autoShare || hasServiceWorker(config) || shared.length + includedIn(session).length > 0;
        // A package's folder need not have Lading installed.
        return !isReal && needsWiring ? WIRED : this.resolve(source, importerAt(config.root), options);
      },
    },
    load: {
      filter: { id: /lading:(wired|importer|kernel)$/ },
      handler(id) {
        return id === WIRED ? wiredCode(this) : id === KERNEL ? kernelCode(this) : importerCode();
      },
    },
  };
}
