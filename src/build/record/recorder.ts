// Follows the host's build, and records it once its files are written.
import path from 'node:path';
import { normalizePath, type Plugin, type ResolvedConfig, type Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import { filesOf, type Output } from '../output/output.ts';
import { realPathOf } from '../paths.ts';
import type { Project } from '../project/project.ts';
import { contentNamedIn, mapHashPlugin, watchWorkers, type Workers } from './content-names.ts';
import { hostSourcesOf, notingStyleImports } from './host-sources.ts';
import { digestOfSources, publicFilesIn } from './sources.ts';
import { readCheckout, recordBuild, type Checkout } from './write-record.ts';

export interface Recorder {
  readonly plugins: readonly Plugin[];
  /** Call it before the packages are built. */
  start(project: Project): void;
  /** Call it with what Lading adds to the output. `isStored` says that a service worker lists the packages' files. */
  add(output: Pick<Output, 'built' | 'fixed'>, isStored?: boolean): void;
}

/** The files of the host in one output folder. Several outputs of one build may share a folder. */
type HostFiles = Record<'all' | 'hashed' | 'withheld' | 'pages' | 'scripts', Set<string>>;

export function createRecorder(): Recorder {
  let config: ResolvedConfig;
  let project: Project;
  let checkout: Checkout;
  let added: Pick<Output, 'built' | 'fixed'>;
  let hasWorker = false;
  const workers = watchWorkers();
  const read = new Set<string>();
  const folders = new Map<string, HostFiles>();
  const forget = (): void => [read, folders].forEach((known) => known.clear());

  const plugin: Plugin = {
    name: 'lading:record',
    apply: 'build',
    applyToEnvironment: (environment) => environment.config.consumer === 'client',
    configResolved: (resolved) => void (config = resolved),
    options: notingStyleImports(() => config.root, read),
    watchChange: forget,
    writeBundle: {
      // Before the plugins that add to the output, or publish it.
      order: 'pre',
      sequential: true,
      async handler(options, bundle) {
        const { build } = this.environment.config;
        const outDir = path.resolve(config.root, options.dir ?? build.outDir);
        const files = memo(folders, outDir, noFiles);
        const ids = new Set(this.getModuleIds());
        noteBundle(files, bundle, options, workers, (name) => ids.has(normalizePath(path.resolve(config.root, name))));
        for (const file of config.publicDir && build.copyPublicDir ? publicFilesIn(config.publicDir) : [])
          files.all.add(normalizePath(path.relative(config.publicDir, file)));
        for (const name of added.fixed?.keys() ?? []) files.all.add(`packages/${name}`);
        for (const name of [...filesOf({ built: added.built }).keys(), 'manifest.json']) files.all.delete(`packages/${name}`);

        const originals = Object.values(bundle).flatMap((file) => (file.type === 'asset' ? file.originalFileNames : []));
        for (const id of [...ids, ...originals.map((name) => path.resolve(config.root, name))]) read.add(id);
        const sources = hostSourcesOf(config, project, [...read, ...workers.modules]);
        const paths = Object.keys(sources).map((name) => path.resolve(realPathOf(config.root), name));
        const sorted = (names: Iterable<string>): string[] => [...names].filter((name) => files.all.has(name)).sort();
        const host = {
          hashed: sorted(files.hashed),
          fixed: sorted(files.all).filter((name) => !files.hashed.has(name) && !files.withheld.has(name)),
          withheld: sorted(files.withheld),
          origin: { source: digestOfSources(sources), commit: checkout.commitFor(paths) },
          pages: sorted(files.pages),
          scripts: sorted(files.scripts),
          sources,
          stored: hasWorker
            ? added.built
                .flatMap(({ hashed }) => [...hashed].map((name) => `packages/${name}`))
                .filter((key) => !key.endsWith('.map'))
                .sort()
            : undefined,
        };
        await recordBuild(outDir, { checkout, built: added.built, host });
      },
    },
  };

  return {
    plugins: [workers.plugin, mapHashPlugin(), plugin],
    start(scanned) {
      project = scanned;
      added = { built: [] };
      if (config.build.write) checkout = readCheckout(config.root, project, [...project.packages.values()]);
    },
    add(output, isStored = false) {
      added = output;
      hasWorker = isStored;
    },
  };
}

const noFiles = (): HostFiles => ({
  all: new Set(),
  hashed: new Set(),
  withheld: new Set(),
  pages: new Set(),
  scripts: new Set(),
});

function noteBundle(
  files: HostFiles,
  bundle: Rolldown.OutputBundle,
  options: Rolldown.NormalizedOutputOptions,
  workers: Workers,
  isModule: (name: string) => boolean,
): void {
  const note = (kind: keyof HostFiles, name: string): void => void files[kind].add(path.posix.normalize(name));
  for (const name of contentNamedIn(bundle, options, workers)) note('hashed', name);
  for (const file of Object.values(bundle)) {
    note('all', file.fileName);
    if (options.sourcemap === 'hidden')
      note('withheld', (file.type === 'chunk' && file.sourcemapFileName) || `${file.fileName}.map`);
    // An HTML file that a script imports is named by the pattern for assets.
    if (
      file.type !== 'asset' ||
      file.names.length ||
      !file.originalFileNames.some((name) => /\.html?$/.test(name) && isModule(name))
    )
      continue;
    note('pages', file.fileName);
    const text = Buffer.from(file.source).toString();
    for (const name of files.hashed) if (/\.m?js$/.test(name) && text.includes(path.posix.basename(name))) note('scripts', name);
  }
}
