import { createLogger, esmExternalRequirePlugin, mergeConfig, type InlineConfig, type Plugin } from 'vite';
import { NOT_CODE } from './imports.ts';
import { findLibrary } from './libraries.ts';

/** Turns off Rolldown's warning about slow plugins, by the name that every Vite 8 knows. */
export const NO_TIMINGS = { pluginTimings: false };

/** What Lading adds to the user's settings. */
interface Additions {
  readonly shared: readonly string[];
  readonly plugins: readonly Plugin[];
  /** Warnings are kept with the package, so that a build from the cache repeats them. Errors are thrown anyway. */
  warn(message: string): void;
}

/** The user's settings, with those that say what to build and how to lay it out replaced. */
export function configFor(user: InlineConfig, { shared, plugins, warn }: Additions): InlineConfig {
  const { input: _input, output, ...rolldownOptions } = user.build?.rolldownOptions ?? user.build?.rollupOptions ?? {};
  const escape = (name: string): string => name.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
  return mergeConfig(
    {
      ...user,
      input: undefined,
      build: { ...user.build, watch: undefined, rollupOptions: undefined, rolldownOptions },
      experimental: undefined,
      builder: undefined,
      environments: undefined,
      customLogger: undefined,
    },
    {
      configFile: false,
      // Every file finds its images and fonts from its own URL.
      base: './',
      define: { 'import.meta.env.BASE_URL': JSON.stringify((user.base ?? '/').replace(/\/?$/, '/')) },
      // As under the dev server, a package's folder need not have Lading installed.
      resolve: { dedupe: findLibrary(user.root!, 'lading') ? ['lading'] : [] },
      publicDir: false,
      logLevel: 'warn',
      customLogger: { ...createLogger('silent'), warn, warnOnce: warn },
      plugins: [
        ...plugins,
        // CommonJS code has no synchronous way to the loader, so its `require` of a shared library becomes an import.
        shared.length > 0 &&
          esmExternalRequirePlugin({
            external: shared.map((name) => new RegExp(`^${escape(name)}($|/(?!.*(${NOT_CODE.source})))`)),
          }),
      ],
      build: {
        write: false,
        lib: false,
        ssr: false,
        manifest: false,
        ssrManifest: false,
        license: false,
        modulePreload: false,
        chunkImportMap: false,
        cssCodeSplit: true,
        reportCompressedSize: false,
        assetsDir: '',
        // Scripts are minified after they are wrapped.
        minify: false,
        cssMinify: user.build?.cssMinify ?? user.build?.minify !== false,
        // A `data:` URL would break under `img-src 'self'` and `font-src 'self'`.
        assetsInlineLimit: user.build?.assetsInlineLimit ?? 0,
        sourcemap: !!user.build?.sourcemap && 'hidden',
        rolldownOptions: {
          checks: NO_TIMINGS,
          preserveEntrySignatures: 'strict',
          // These comments hold paths from the working folder, which would make builds differ.
          experimental: { attachDebugInfo: 'none' },
          output: {
            format: 'es',
            keepNames: [output].flat()[0]?.keepNames,
            entryFileNames: '[name].js',
            chunkFileNames: '[name].js',
            assetFileNames: '[name]-[hash][extname]',
          },
        },
      },
    } satisfies InlineConfig,
  );
}
