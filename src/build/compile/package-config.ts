import { createLogger, type InlineConfig, type Plugin, type ResolvedConfig, type Rolldown, type UserConfig } from 'vite';
import { findLibrary } from '../project/libraries.ts';
import { withHooks } from '../vite-internals/hooks.ts';
import { forSources } from './user-plugins.ts';

/** Turns off Rolldown's warning about slow plugins, by the name that every Vite 8 knows. */
export const NO_TIMINGS = { pluginTimings: false };

/** Vite lays a package out here. It is as deep as the real folder, so that relative URLs of public files come out right. */
export const STAGE = 'packages/package';

const assetFileNames = `${STAGE}/[name]-[hash][extname]`;

/** What Lading adds to the user's settings. */
interface Additions {
  readonly plugins: readonly Plugin[];
  /** Warnings are kept with the package, so that a build from the cache repeats them. Errors are thrown anyway. */
  warn(message: string): void;
  readonly autoShare: boolean;
}

/** A package's config: the plugins of `user`, the settings that the host has resolved, and Lading's layout. */
export function configFor(user: InlineConfig, host: ResolvedConfig, { plugins, warn, autoShare }: Additions): InlineConfig {
  return {
    ...user,
    configFile: false,
    logLevel: 'warn',
    customLogger: { ...createLogger('silent'), warn, warnOnce: warn },
    // A plugin's `apply` can tell a package's build by this.
    build: { ...user.build, write: false },
    plugins: [...around(forSources(user.plugins as Plugin[]), plugins), settingsPlugin(host, autoShare)],
  };
}

/**
 * Lading's plugins come after the application's, except where they settle who provides an import. A plugin that asks to
 * resolve first would otherwise put a second copy of a host's file into the package.
 */
function around(users: readonly Plugin[], own: readonly Plugin[]): Plugin[] {
  const settles = ({ resolveId }: Plugin): boolean => typeof resolveId === 'object' && resolveId.order === 'pre';
  return [
    ...own.filter(settles).map(({ name, resolveId }): Plugin => ({ name: `${name}-resolver`, enforce: 'pre', resolveId })),
    ...users,
    ...own.map((plugin) => (settles(plugin) ? withHooks(plugin, { resolveId: undefined }) : plugin)),
  ];
}

function settingsPlugin(host: ResolvedConfig, autoShare: boolean): Plugin {
  let settings: UserConfig;
  return {
    name: 'lading:settings',
    enforce: 'post',
    // These hooks come last and replace, where a returned config would only be merged into the other plugins'.
    config: { order: 'post', handler: (config) => void Object.assign(config, (settings = settingsOf(host, config, autoShare))) },
    configEnvironment: {
      order: 'post',
      handler: (_, options) => void Object.assign(options, { input: undefined, define: settings.define, build: settings.build }),
    },
    configResolved: { order: 'pre', handler: ({ env }) => void Object.assign(env, host.env) },
  };
}

function settingsOf(host: ResolvedConfig, own: UserConfig, autoShare: boolean): UserConfig {
  const { define, resolve } = host.environments.client!;
  const { renderBuiltUrl } = host.experimental;
  // The host's list also has the shared libraries, of which a package may keep its own version.
  // As under the dev server, a package's folder need not have Lading installed.
  const dedupe = [...(own.resolve?.dedupe ?? []), ...(findLibrary(host.root, 'lading') ? ['lading'] : [])];
  const names = { entryFileNames: `${STAGE}/[name]-[hash].js`, chunkFileNames: `${STAGE}/[name]-[hash].js`, assetFileNames };
  const worker = own.worker?.rolldownOptions ?? own.worker?.rollupOptions;
  const workerOptions = { ...worker, output: { ...[worker?.output].flat()[0], ...names } };
  return {
    base: host.base,
    publicDir: host.publicDir || false,
    // The legacy plugin fills this in when it renders a chunk.
    define: { ...define, ...(define && 'import.meta.env.LEGACY' in define && { 'import.meta.env.LEGACY': 'false' }) },
    resolve: { ...resolve, dedupe },
    css: host.css,
    json: host.json,
    oxc: host.oxc,
    esbuild: undefined,
    assetsInclude: host.rawAssetsInclude,
    input: undefined,
    builder: undefined,
    environments: { client: {} },
    worker: { ...own.worker, rolldownOptions: workerOptions, rollupOptions: workerOptions },
    build: buildOptions(host, { ...own.build, ...own.environments?.client?.build }, autoShare),
    experimental: {
      // A package finds its own files from its URL, wherever it is deployed. Public files are the host's.
      renderBuiltUrl: (file, place) => (place.type === 'asset' ? { relative: true } : renderBuiltUrl?.(file, place)),
    },
  };
}

function buildOptions(host: ResolvedConfig, own: NonNullable<UserConfig['build']>, autoShare: boolean): UserConfig['build'] {
  const { build } = host.environments.client!;
  const { keepNames, strictExecutionOrder } = [build.rolldownOptions.output].flat().at(-1) ?? {};
  // This build's own reading of the options has its own instances of Rolldown's plugins.
  const given = own.rolldownOptions ?? own.rollupOptions;
  const rolldownOptions: Rolldown.RolldownOptions = {
    ...build.rolldownOptions,
    plugins: given?.plugins,
    input: undefined,
    checks: { ...build.rolldownOptions.checks, ...NO_TIMINGS },
    preserveEntrySignatures: 'strict',
    // These comments hold paths from the working folder, which would make builds differ.
    experimental: { ...build.rolldownOptions.experimental, attachDebugInfo: 'none', chunkImportMap: false },
    output: {
      format: 'es',
      keepNames,
      strictExecutionOrder,
      // Chunks are minified after they are wrapped. Workers and stylesheets follow `build.minify`.
      minify: 'dce-only',
      entryFileNames: `${STAGE}/[name].js`,
      chunkFileNames: `${STAGE}/[name].js`,
      assetFileNames,
    },
  };
  return {
    ...build,
    rolldownOptions,
    rollupOptions: rolldownOptions,
    write: false,
    watch: null,
    lib: false,
    ssr: false,
    manifest: false,
    ssrManifest: false,
    license: false,
    modulePreload: false,
    chunkImportMap: false,
    cssCodeSplit: true,
    copyPublicDir: false,
    reportCompressedSize: false,
    assetsDir: STAGE,
    // Unless the user asks for it, nothing becomes a `data:` URL, which would break under `img-src 'self'` and `font-src 'self'`.
    // An application that is split keeps what its one build did.
    assetsInlineLimit: own.assetsInlineLimit === undefined && !autoShare ? 0 : build.assetsInlineLimit,
    sourcemap: !!build.sourcemap && 'hidden',
  };
}
