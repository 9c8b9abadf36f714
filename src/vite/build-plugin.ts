import path from 'node:path';
import type { Plugin, ResolvedConfig } from 'vite';
import { buildPackages, manifestOf, type BuiltPackage } from '../build/build-packages.ts';
import { BuildError } from '../build/errors.ts';
import { placeOfImport } from '../build/imports.ts';
import { librariesIn } from '../build/libraries.ts';
import { NO_TIMINGS } from '../build/package-config.ts';
import { copiesOfHost, warningsOf } from '../build/review.ts';
import { MANIFEST_PATH } from './options.ts';
import { emptyExcept } from './out-dir.ts';
import type { Session } from './session.ts';
import { buildSettings } from './user-config.ts';

/** Adds the packages and their manifest to the host's build. */
export function buildPlugin(session: Session): Plugin {
  let config: ResolvedConfig;
  let built: BuiltPackage[];
  let files: Map<string, string | Uint8Array>;
  let manifest: string | undefined;
  let restore: (() => void) | undefined;
  return {
    name: 'lading:build',
    // For `lading build`.
    api: { options: session.options },
    apply: 'build',
    enforce: 'pre',
    applyToEnvironment: (environment) => environment.config.consumer === 'client',
    // Rolldown would warn that this plugin takes most of the build's time, which is its job.
    config: ({ build }) => (build?.rolldownOptions?.checks ? undefined : { build: { rolldownOptions: { checks: NO_TIMINGS } } }),
    configResolved: (resolved) => void (config = resolved),

    // In memory, and before Vite empties the output folder: a failure leaves the previous output whole.
    async buildStart() {
      for (const warning of session.scan(config.root)) this.warn(warning);
      const { project } = session;
      if (config.build.watch) for (const { folder } of project.packages.values()) this.addWatchFile(folder);
      const descriptors = [...project.packages.values()];
      built = descriptors.length
        ? await buildPackages(project, descriptors, await buildSettings(config, session.options.cache))
        : [];
      for (const warning of warningsOf(built)) this.warn(warning);
      if (config.build.watch) for (const file of built.flatMap(({ sources }) => sources)) this.addWatchFile(file);
      session.built = built;
      session.imports = new Set(built.flatMap(({ imported }) => [...imported.keys()]).sort());
      const folder = path.posix.dirname(MANIFEST_PATH);
      files = new Map(built.flatMap((one) => [...one.files].map(([name, content]) => [`${folder}/${name}`, content] as const)));
      manifest = built.length ? JSON.stringify(manifestOf(built)) : undefined;
    },

    resolveId(source, importer) {
      const descriptor = session.project.packages.get(source);
      if (!descriptor || !importer) return;
      if (descriptor.listed.included) return descriptor.entry;
      throw new BuildError(
        source,
        placeOfImport(importer, source),
        `the host imports it, which would put a second copy in the shell. Use Package.load('${source}'), or set "included".`,
      );
    },

    renderStart: {
      // Just before Vite would empty the output folder.
      order: 'pre',
      handler() {
        const { build } = this.environment.config;
        const kept = emptyExcept(this.environment, files);
        for (const name of kept ?? []) files.delete(name);
        const { emptyOutDir } = build;
        restore = () => void (build.emptyOutDir = emptyOutDir);
        if (kept) build.emptyOutDir = false;
      },
    },

    renderError: () => restore?.(),

    generateBundle: {
      // After the plugins that would take these files for the host's own.
      order: 'post',
      handler(_, bundle) {
        restore?.();
        for (const warning of copiesOfHost(session.project, built, librariesIn(bundle).keys(), config.root)) this.warn(warning);
        for (const [fileName, source] of files) this.emitFile({ type: 'asset', fileName, source });
        if (manifest) this.emitFile({ type: 'asset', fileName: MANIFEST_PATH, source: manifest });
      },
    },
  };
}
