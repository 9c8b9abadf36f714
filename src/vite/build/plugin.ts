import path from 'node:path';
import { globSync } from 'tinyglobby';
import type { Plugin, ResolvedConfig } from 'vite';
import { listOf } from '../../base/records.ts';
import { buildPackages } from '../../build/build-packages.ts';
import { placeOfImport } from '../../build/compile/imports.ts';
import { NO_TIMINGS } from '../../build/compile/package-config.ts';
import { BuildError } from '../../build/errors.ts';
import { contains, realPathOf } from '../../build/paths.ts';
import type { Recorder } from '../../build/record/recorder.ts';
import { warningsOf } from '../../build/review.ts';
import { forwardSlashes } from '../../manifest/decode.ts';
import { patternsOf, type Session } from '../session.ts';
import { provisionFor } from '../shared-plugin.ts';
import { buildSettings } from './user-config.ts';

/**
 * The folders where packages lie and appear; but none that holds the output, or each build would start the next. They come
 * from the patterns, so that they are watched even if no descriptor can be read.
 */
function foldersToWatch(patterns: string | readonly string[], { root, build }: ResolvedConfig): string[] {
  const holdsOutput = (folder: string): boolean =>
    [root, path.resolve(root, build.outDir)].some((inner) => contains(folder, realPathOf(inner)));
  return listOf(patterns).flatMap((pattern) => {
    const top = realPathOf(path.resolve(root, forwardSlashes(pattern).replace(/[^/]*[*{].*|\/package\.json$/, '')));
    if (!holdsOutput(top)) return top;
    const folders = globSync(forwardSlashes(pattern), {
      cwd: root,
      absolute: true,
      onlyDirectories: true,
      expandDirectories: false,
    });
    return folders.filter((folder) => !holdsOutput(folder));
  });
}

/** Builds the packages as the host's build starts. */
export function buildPlugin(session: Session, recorder: Recorder): Plugin {
  let config: ResolvedConfig;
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
    buildStart: {
      // After the plugins that generate sources.
      order: 'post',
      sequential: true,
      async handler() {
        const { root, build } = config;
        if (build.watch)
          for (const folder of foldersToWatch(patternsOf(root, session.options), config)) this.addWatchFile(folder);
        await session.connect(root);
        for (const warning of session.scan(root)) this.warn(warning);
        session.expected.clear();
        const settings = session.project.packages.size ? await buildSettings(config, session.options) : undefined;
        if (settings) await session.split(settings);
        const { project } = session;
        recorder.start(project);
        const leaveOut = (error: unknown): void =>
          this.warn(`${(error as Error).message}\nThe host is built without that package.`);
        const onFailed = session.live?.isHostOnly ? leaveOut : undefined;
        const built = settings ? await buildPackages(project, [...project.packages.values()], { ...settings, onFailed }) : [];
        for (const warning of warningsOf(project, built)) this.warn(warning);
        if (build.watch) for (const file of built.flatMap(({ sources }) => sources)) this.addWatchFile(file);
        session.built = built;
        session.cache = settings?.cache;
        session.imports = new Set(built.flatMap(({ imported }) => [...imported.keys()]).sort());
        session.provision = await provisionFor(this, session, root);
      },
    },

    resolveId(source, importer) {
      const { project } = session;
      const located = project.locate(source);
      const descriptor = located?.descriptor ?? project.packages.get(source);
      if (!descriptor || !importer) return;
      // Under `autoShare`, such an import is left only if its file stays in the host.
      if (located && (descriptor.listed.included || project.host)) return located.file;
      throw new BuildError(
        descriptor.name,
        placeOfImport(importer, source),
        `the host imports it, which would put a second copy in the shell. Use Package.load('${source}'), or set "included".`,
      );
    },
  };
}
