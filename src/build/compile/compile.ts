import { createBuilder, type InlineConfig, type Plugin, type ResolvedConfig, type Rolldown, type ViteBuilder } from 'vite';
import { entriesOf, type Descriptor } from '../project/descriptor.ts';
import { dropPagePlugins } from '../vite-internals/own-plugins.ts';
import type { HostFile } from '../host/host-file.ts';
import { elsewherePlugin } from './elsewhere.ts';
import { entriesPlugin, entryOf } from './entries.ts';
import { explain } from './explain.ts';
import { cheapFiltersPlugin } from '../vite-internals/filters.ts';
import { inputsPlugin, type Inputs } from '../vite-internals/inputs.ts';
import { librariesIn } from '../project/libraries.ts';
import { linkingPlugin, type Links } from './linking.ts';
import { configFor, STAGE } from './package-config.ts';
import type { Project } from '../project/project.ts';
import { contentNamedIn, watchWorkers, type Workers } from '../record/content-names.ts';
import { requirePlugin } from './require.ts';
import { slotImportPlugin } from './slot-import.ts';
import { sharingPlugin } from './sharing.ts';
import { receiptsPlugin } from '../vite-internals/receipts.ts';
import { sightingsPlugin, type Sighting } from '../vite-internals/replay.ts';
import { tailwindPlugins, type OwnSheets } from './tailwind.ts';

/** One ES module of a package, before it is wrapped and named by its hash. */
export interface Chunk {
  readonly name: string;
  /** Absent when it held only CSS. */
  readonly code?: string;
  readonly map?: Rolldown.SourceMap | null;
  readonly imports: readonly string[];
  readonly exports: readonly string[];
  readonly css: readonly string[];
}

/** What Vite made of one package. */
export interface Compiled extends Links {
  readonly chunks: ReadonlyMap<string, Chunk>;
  /** The chunk of each entry, by its file. */
  readonly entries: ReadonlyMap<string, string>;
  /** Stylesheets, images and fonts, by their names. */
  readonly assets: ReadonlyMap<string, string | Uint8Array>;
  /** Those among them that are named by their content. A plugin may emit others. */
  readonly hashed: ReadonlySet<string>;
  /** The size of each library in it, before minifying. */
  readonly libraries: ReadonlyMap<string, number>;
  /** The modules that the user's config leaves out of the bundle. */
  readonly foreign: readonly string[];
  readonly inputs: Inputs;
  readonly sightings: readonly Sighting[];
  readonly warnings: readonly string[];
}

/** UnoCSS misses its sheet in a package. The host has it. */
const HOSTS_JOB = /\[unocss\] (Entry module not found|.* is being imported multiple times)/;

/** What the plugins that settle imports know of the build that is under way. */
export interface Linking {
  readonly descriptor: Descriptor;
  readonly sources: readonly string[];
  readonly links: Links;
  readonly inputs: Inputs;
  readonly ownSheets: OwnSheets;
}

/** What the plugins gather while one package is built. */
interface Job extends Linking {
  readonly chunks: Map<string, Chunk>;
  readonly entryChunks: Map<string, string>;
  readonly hashed: Set<string>;
  libraries: ReadonlyMap<string, number>;
  foreign: readonly string[];
  readonly sightings: Sighting[];
  readonly warnings: string[];
}

/**
 * Gives a function that bundles one package at a time with the user's Vite settings, leaving out other packages and
 * shared libraries. Resolving the settings costs more than a small package does, so they are kept, as in watch mode.
 */
export function createCompiler(
  project: Project,
  userConfig: InlineConfig,
  host: ResolvedConfig,
  linking: (current: () => Linking) => Plugin[],
): (descriptor: Descriptor, sources?: readonly string[]) => Promise<Compiled> {
  let builder: ViteBuilder | undefined;
  let job: Job;
  const current = (): Job => job;
  const workers = watchWorkers();
  const plugins = [
    receiptsPlugin(),
    workers.plugin,
    ...linking(current),
    inputsPlugin(() => job.inputs, host.root),
    sightingsPlugin(() => job.sightings),
    collectPlugin(current),
    namesPlugin(current, workers),
    cheapFiltersPlugin(),
  ];
  const warn = (message: string): void => void (HOSTS_JOB.test(message) || job.warnings.push(message.trim()));

  return async function compile(
    descriptor: Descriptor,
    sources: readonly string[] = entriesOf(descriptor),
    alsoFrom: readonly string[] = [],
  ): Promise<Compiled> {
    job = {
      descriptor,
      sources,
      links: { externals: new Map(), lazy: new Set(), libraryFiles: new Map(), loose: new Set(), bare: [] },
      inputs: { modules: new Set(), watched: new Set(), isOpaque: false },
      ownSheets: { isNarrowed: false, alsoFrom },
      chunks: new Map(),
      entryChunks: new Map(),
      hashed: new Set(),
      libraries: new Map(),
      foreign: [],
      sightings: [],
      warnings: [],
    };
    const { links, chunks, entryChunks: entries, hashed, inputs, sightings, warnings } = job;
    builder ??= await createBuilder(
      configFor(userConfig, host, { plugins, warn, autoShare: !!project.host || !!project.remote?.kept }),
      true,
    );
    // Those so far are about the config, and the host's build gives them too.
    warnings.length = 0;
    const { output } = (await builder.build(builder.environments.client!).catch((error: unknown) => {
      throw links.refusal ?? explain(project, descriptor, error);
    })) as Rolldown.RolldownOutput;

    const assets = new Map<string, string | Uint8Array>();
    for (const file of output) if (file.type === 'chunk') chunks.set(unstaged(file.fileName), describe(file));
    for (const file of output) {
      const name = unstaged(file.fileName);
      if (file.type === 'asset' && !chunks.has(name.replace(/\.map$/, ''))) assets.set(name, file.source);
    }
    // Early versions of Vite 8 would emit this package's workers again with every later one.
    const hasWorker =
      [...assets.keys()].some((name) => /\.[cm]?js$/.test(name)) ||
      [...chunks.values()].some(({ code }) => code?.includes('Worker('));
    if (hasWorker) builder = undefined;
    // Only now is it known which files from elsewhere the package's Tailwind sheet has to cover.
    const borrowed = [...inputs.modules].filter(
      (file) => project.ownerOf(file) !== descriptor && !file.includes('/node_modules/'),
    );
    if (job.ownSheets.isNarrowed && borrowed.length && !alsoFrom.length) return compile(descriptor, sources, borrowed.sort());
    return {
      ...links,
      chunks,
      assets,
      hashed,
      libraries: job.libraries,
      foreign: job.foreign,
      inputs,
      sightings,
      warnings,
      entries,
    };
  };
}

/** The plugins that settle the imports of a package's own code. */
export const ownLinking =
  (project: Project, root: string, host?: HostFile) =>
  (current: () => Linking): Plugin[] => [
    entriesPlugin(project, current),
    ...(host?.kept && !project.host ? [elsewherePlugin(host, current)] : []),
    ...sharingPlugin(project, root, current),
    requirePlugin(project, current),
    slotImportPlugin(() => current().descriptor.folder),
    linkingPlugin(project, current),
    ...tailwindPlugins(current),
  ];

function collectPlugin(current: () => Job): Plugin {
  return {
    name: 'lading:collect',
    configResolved: dropPagePlugins,
    options: { order: 'pre', handler: (options) => ({ ...options, input: [...new Set(current().sources)] }) },
    buildEnd() {
      // A module that has no code is external.
      current().foreign = [...this.getModuleIds()].filter((id) => typeof this.getModuleInfo(id)?.code !== 'string');
    },
    generateBundle: {
      // Before Vite drops the chunks that hold only CSS.
      order: 'pre',
      handler(_, bundle) {
        const { chunks, entryChunks } = current();
        for (const chunk of Object.values(bundle)) {
          if (chunk.type !== 'chunk') continue;
          chunks.set(unstaged(chunk.fileName), { ...describe(chunk), code: undefined });
          if (chunk.isEntry) entryChunks.set(entryOf(chunk.facadeModuleId!), unstaged(chunk.fileName));
        }
        current().libraries = librariesIn(bundle);
      },
    },
  };
}

const namesPlugin = (current: () => Job, workers: Workers): Plugin => ({
  name: 'lading:names',
  generateBundle: {
    order: 'post',
    handler(options, bundle) {
      for (const name of contentNamedIn(bundle, options, workers)) current().hashed.add(unstaged(name));
    },
  },
});

const unstaged = (file: string): string => (file.startsWith(`${STAGE}/`) ? file.slice(STAGE.length + 1) : file);

const describe = (chunk: Rolldown.OutputChunk): Chunk => ({
  name: unstaged(chunk.fileName),
  code: chunk.code,
  map: chunk.map,
  imports: chunk.imports.map(unstaged),
  exports: [...chunk.exports],
  css: [...(chunk.viteMetadata?.importedCss ?? [])].map(unstaged),
});
