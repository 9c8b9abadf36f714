import path from 'node:path';
import type { Environment, Plugin, ResolvedConfig } from 'vite';
import { buildPackages, manifestOf } from '../../build/build-packages.ts';
import type { BuiltPackage } from '../../build/built-package.ts';
import type { CacheSettings } from '../../build/cache/cache.ts';
import { withTypes } from '../../build/types/emit-types.ts';
import type { Descriptor } from '../../build/project/descriptor.ts';
import { BuildError, shown } from '../../build/errors.ts';
import { HOST_FILE } from '../../build/host/host-file.ts';
import { importerAt, specifierOf } from '../../build/project/host-project.ts';
import { placeOfImport } from '../../build/compile/imports.ts';
import { librariesIn } from '../../build/project/libraries.ts';
import { manifestFileOf } from '../../build/output/output-record.ts';
import { claimOutput, filesOf, writeOutput, type Output } from '../../build/output/output.ts';
import { NO_TIMINGS } from '../../build/compile/package-config.ts';
import { contains, realPathOf } from '../../build/paths.ts';
import type { Recorder } from '../../build/record/recorder.ts';
import { copiesOfHost, warningsOf } from '../../build/review.ts';
import { HOST_TYPES } from '../../build/types/type-bundle.ts';
import type { HostDescriber } from './host-file-plugin.ts';
import { MANIFEST_PATH } from '../options.ts';
import { emptyAroundPackages, goesThroughVite, guardOutDirs, isEmptied, outDirsOf } from './out-dir.ts';
import type { Session } from '../session.ts';
import { provisionFor } from '../shared-plugin.ts';
import { buildSettings } from './user-config.ts';

/** The folders around the packages, where a new one appears; but none that holds the output, or each build would start the next. */
function foldersToWatch(descriptors: readonly Descriptor[], { root, build }: ResolvedConfig): Set<string> {
  const holdsOutput = (folder: string): boolean =>
    [root, path.resolve(root, build.outDir)].some((inner) => contains(folder, realPathOf(inner)));
  return new Set(descriptors.map(({ folder }) => (holdsOutput(path.dirname(folder)) ? folder : path.dirname(folder))));
}

/** Adds the packages and their manifest to the host's build. */
export function buildPlugin(session: Session, describer: HostDescriber, recorder: Recorder): Plugin {
  let config: ResolvedConfig;
  let built: BuiltPackage[];
  let cache: CacheSettings | undefined;
  let restore: (() => void) | undefined;
  // A build with several outputs starts to render several times, and its folder is emptied once.
  const prepared = new WeakSet<Environment>();
  const outputOf = (environment: Environment): Output => ({
    built,
    order: [...session.project.packages.keys()],
    isPartial: false,
    keep: !isEmptied(environment),
  });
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
      await session.connect(config.root);
      for (const warning of session.scan(config.root)) this.warn(warning);
      const { project } = session;
      const descriptors = [...project.packages.values()];
      if (config.build.watch) for (const folder of foldersToWatch(descriptors, config)) this.addWatchFile(folder);
      recorder.start(project);
      const settings = descriptors.length ? await buildSettings(config, session.options.cache) : undefined;
      cache = settings?.cache;
      const leaveOut = (error: unknown): void =>
        this.warn(`${(error as Error).message}\nThe host is built without that package.`);
      const onFailed = session.live?.isHostOnly ? leaveOut : undefined;
      built = settings ? await buildPackages(project, descriptors, { ...settings, onFailed }) : [];
      for (const warning of warningsOf(project, built)) this.warn(warning);
      if (config.build.watch) for (const file of built.flatMap(({ sources }) => sources)) this.addWatchFile(file);
      session.built = built;
      session.imports = new Set(built.flatMap(({ imported }) => [...imported.keys()]).sort());
      session.provision = await provisionFor(this, session, config.root);
    },

    resolveId(source, importer) {
      const { project } = session;
      const located = project.locate(source);
      const descriptor = located?.descriptor ?? project.packages.get(source);
      if (!descriptor || !importer) return;
      // Under `autoShare`, each such import has been refused already, with the line to write instead.
      if (located && (descriptor.listed.included || project.host)) return located.file;
      throw new BuildError(
        descriptor.name,
        placeOfImport(importer, source),
        `the host imports it, which would put a second copy in the shell. Use Package.load('${source}'), or set "included".`,
      );
    },

    watchChange() {
      prepared.delete(this.environment);
    },

    renderStart: {
      // Just before Vite would empty the output folder.
      order: 'pre',
      async handler() {
        const { environment } = this;
        const { build } = environment.config;
        if (!build.write || prepared.has(environment)) return;
        const output = outputOf(environment);
        const files = [...built.flatMap(({ modules }) => modules), ...this.getModuleIds(), ...config.configFileDependencies];
        if (config.publicDir) files.push(realPathOf(config.publicDir));
        guardOutDirs(environment, output, { root: config.root, project: session.project, files });
        prepared.add(environment);
        if (!built.length || !isEmptied(environment) || goesThroughVite(environment)) return;
        await emptyAroundPackages(outDirsOf(environment)[0]!, output);
        const { emptyOutDir } = build;
        restore = () => void (build.emptyOutDir = emptyOutDir);
        build.emptyOutDir = false;
      },
    },

    renderError: () => restore?.(),

    generateBundle: {
      // After the plugins that would take these files for the host's own.
      order: 'post',
      async handler({ dir = config.build.outDir }, bundle, isWrite) {
        restore?.();
        const { project } = session;
        const hosts = { root: config.root, libraries: [...librariesIn(bundle).keys()], modules: new Set(this.getModuleIds()) };
        for (const warning of project.host ? [] : copiesOfHost(project, built, hosts)) this.warn(warning);
        const hostFile = await describer.describe(config.root, bundle);
        if (!built.length && !hostFile) return;
        const outDir = path.resolve(config.root, dir);
        const fixed = new Map<string, string>(hostFile ? [[HOST_FILE, JSON.stringify(hostFile)]] : []);
        const provided: [string, string][] = [];
        for (const source of Object.keys(hostFile?.modules ?? {})) {
          const resolved = await this.resolve(specifierOf(config.root, source), importerAt(config.root)).catch(() => null);
          if (resolved && path.isAbsolute(resolved.id)) provided.push([source, resolved.id]);
        }
        const warn = (message: string): void => this.warn(message);
        const typed =
          session.options.types === false ? { built } : withTypes(project, built, { root: config.root, cache, provided, warn });
        if (typed.host) fixed.set(HOST_TYPES, typed.host);
        const output = { ...outputOf(this.environment), built: typed.built, fixed };
        recorder.add(output);
        if (!goesThroughVite(this.environment)) {
          await writeOutput(outDir, output);
          if (!built.length) return;
          return config.logger.info(`Packages: ${built.length}, listed in ${shown(manifestFileOf(outDir))}`);
        }
        const manifest = isWrite ? await claimOutput(outDir, output) : manifestOf(built);
        const folder = path.posix.dirname(MANIFEST_PATH);
        for (const [name, source] of filesOf(output)) this.emitFile({ type: 'asset', fileName: `${folder}/${name}`, source });
        if (built.length) this.emitFile({ type: 'asset', fileName: MANIFEST_PATH, source: JSON.stringify(manifest) });
      },
    },
  };
}
