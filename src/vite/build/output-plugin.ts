import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Environment, Plugin, ResolvedConfig, Rolldown } from 'vite';
import { manifestOf } from '../../build/build-packages.ts';
import { shown } from '../../build/errors.ts';
import { HOST_FILE, type HostFile } from '../../build/host/host-file.ts';
import { manifestFileOf } from '../../build/output/output-record.ts';
import { claimOutput, filesOf, writeOutput, type Output } from '../../build/output/output.ts';
import { realPathOf } from '../../build/paths.ts';
import { importerAt, isHostFile, specifierOf } from '../../build/project/host-project.ts';
import { librariesIn } from '../../build/project/libraries.ts';
import type { Recorder } from '../../build/record/recorder.ts';
import { copiesOfHost } from '../../build/review.ts';
import { prepareTypes, withTypes, type TypeSettings } from '../../build/types/emit-types.ts';
import { HOST_TYPES } from '../../build/types/type-bundle.ts';
import { MANIFEST_PATH } from '../options.ts';
import type { Session } from '../session.ts';
import type { HostDescriber } from './host-file-plugin.ts';
import { hasServiceWorker } from './offline.ts';
import { copyFolder, emptyAroundPackages, goesThroughVite, guardOutDirs, isEmptied, outDirsOf, readsBundle } from './out-dir.ts';
import { costsOfShared } from './shared-costs.ts';

const pathOf = (name: string): string => `${path.posix.dirname(MANIFEST_PATH)}/${name}`;

/** Adds the packages and their manifest to the host's output. */
export function outputPlugins(session: Session, describer: HostDescriber, recorder: Recorder): Plugin[] {
  let config: ResolvedConfig;
  let emptying: Promise<void> | undefined;
  let restore: (() => void) | undefined;
  // A build with several outputs starts to render several times, and its folder is emptied once.
  const prepared = new WeakSet<Environment>();
  const common = { apply: 'build', applyToEnvironment: ({ config }) => config.consumer === 'client' } satisfies Partial<Plugin>;
  const outputOf = (environment: Environment): Output => ({
    built: session.built,
    order: [...session.project.packages.keys()],
    isPartial: false,
    keep: !isEmptied(environment),
  });

  /** `sources` are the modules that the host provides. */
  async function typingOf(context: Rolldown.PluginContext, sources: Iterable<string>): Promise<TypeSettings> {
    const { root } = config;
    const provided: [string, string][] = [];
    for (const source of sources) {
      const resolved = await context.resolve(specifierOf(root, source), importerAt(root)).catch(() => null);
      if (resolved && path.isAbsolute(resolved.id)) provided.push([source, resolved.id]);
    }
    return { root, thread: session.typeThread, cache: session.cache, provided };
  }

  /** The packages with their declarations, and the host's files that stand beside the manifest. */
  async function withDescriptions(
    context: Rolldown.PluginContext,
    hostFile?: HostFile,
  ): Promise<Pick<Output, 'built' | 'fixed'>> {
    const { project, built, options } = session;
    const fixed = new Map<string, string>(hostFile ? [[HOST_FILE, JSON.stringify(hostFile)]] : []);
    if (options.types === false) return { built, fixed };
    const typing = await typingOf(context, Object.keys(hostFile?.modules ?? {}));
    const typed = await withTypes(project, built, typing, (message) => context.warn(message));
    if (typed.host) fixed.set(HOST_TYPES, typed.host);
    return { built: typed.built, fixed };
  }

  // So that a plugin which reads the bundle, such as a size report, sees the packages too.
  const show: Plugin = {
    ...common,
    name: 'lading:show',
    generateBundle: {
      order: 'pre',
      handler() {
        if (!this.environment.plugins.some(readsBundle)) return;
        for (const [name, source] of filesOf(session)) this.emitFile({ type: 'asset', fileName: pathOf(name), source });
      },
    },
  };

  const write: Plugin = {
    ...common,
    name: 'lading:output',
    enforce: 'pre',
    configResolved: (resolved) => void (config = resolved),
    watchChange() {
      prepared.delete(this.environment);
      emptying = undefined;
    },

    buildStart: {
      // The packages are built by now.
      order: 'post',
      sequential: true,
      async handler() {
        const { project, built, provision, options } = session;
        // A build that failed has left it running, and the libraries may have changed since.
        session.typeThread.stop();
        if (options.types === false) return;
        const sources = new Set(provision.groups.flatMap(({ needs }) => needs.map(([source]) => source)));
        const names = built.map(({ name }) => name);
        prepareTypes(project, names, await typingOf(this, [...sources].filter(isHostFile)));
      },
    },

    renderStart: {
      // Just before Vite would empty the output folder.
      order: 'pre',
      // Early versions of Vite 8 do not wait for this hook, so a refusal has to be thrown at once.
      handler() {
        const { environment } = this;
        const { build } = environment.config;
        if (!build.write || prepared.has(environment)) return;
        const output = outputOf(environment);
        const files = [
          ...output.built.flatMap(({ modules }) => modules),
          ...this.getModuleIds(),
          ...config.configFileDependencies,
        ];
        if (config.publicDir) files.push(realPathOf(config.publicDir));
        guardOutDirs(environment, output, { root: config.root, project: session.project, files });
        prepared.add(environment);
        if (!output.built.length || !isEmptied(environment) || goesThroughVite(environment)) return;
        // Those versions would also empty the folder and copy the public files while it is being emptied here.
        const { emptyOutDir, copyPublicDir } = build;
        restore = () => void Object.assign(build, { emptyOutDir, copyPublicDir });
        Object.assign(build, { emptyOutDir: false, copyPublicDir: false });
        const [outDir] = outDirsOf(environment) as [string];
        emptying = emptyAroundPackages(outDir, output).then(() => {
          if (copyPublicDir && existsSync(config.publicDir)) copyFolder(config.publicDir, outDir);
        });
        return emptying;
      },
    },

    renderError: () => restore?.(),

    generateBundle: {
      order: 'post',
      async handler({ dir = config.build.outDir }, bundle, isWrite) {
        await emptying;
        restore?.();
        const { project, built } = session;
        const hosts = { root: config.root, libraries: [...librariesIn(bundle).keys()], modules: new Set(this.getModuleIds()) };
        for (const warning of project.host ? costsOfShared(session, bundle) : copiesOfHost(project, built, hosts))
          this.warn(warning);
        const hostFile = await describer.describe(this, bundle);
        if (!built.length && !hostFile) return;
        const outDir = path.resolve(config.root, dir);
        const output = { ...outputOf(this.environment), ...(await withDescriptions(this, hostFile)) };
        recorder.add(output, hasServiceWorker(config));
        if (!goesThroughVite(this.environment)) {
          for (const name of filesOf(output).keys()) delete bundle[pathOf(name)];
          await writeOutput(outDir, output);
          if (built.length) config.logger.info(`Packages: ${built.length}, listed in ${shown(manifestFileOf(outDir))}`);
          return;
        }
        const manifest = isWrite ? await claimOutput(outDir, output) : manifestOf(built);
        for (const [name, source] of filesOf(output)) {
          // A plugin may have changed or dropped what it was shown, and the hashes would no longer fit.
          const seen = bundle[pathOf(name)];
          if (seen?.type === 'asset') seen.source = source;
          else this.emitFile({ type: 'asset', fileName: pathOf(name), source });
        }
        if (built.length) this.emitFile({ type: 'asset', fileName: MANIFEST_PATH, source: JSON.stringify(manifest) });
      },
    },
  };
  return [show, write];
}
