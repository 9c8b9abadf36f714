import path from 'node:path';
import { normalizePath, type InlineConfig, type ResolvedConfig } from 'vite';
import type { Manifest, ManifestEntry } from '../manifest/schema.ts';
import { assemble, type Assembly } from './format/assemble.ts';
import type { BuiltPackage, Product } from './built-package.ts';
import { openCache, type Cache, type CacheSettings } from './cache/cache.ts';
import { createCompiler, type Compiled } from './compile/compile.ts';
import { entriesOf, type Descriptor } from './project/descriptor.ts';
import { about, BuildError } from './errors.ts';
import { checkCycles, withImplied } from './project/implied.ts';
import { placeOfName, sharedLibraryOf } from './compile/imports.ts';
import { acceptedRange } from './project/libraries.ts';
import { foreignOwner, sharedWith } from './compile/provider.ts';
import { probesOf } from './cache/probes.ts';
import { definesUsedBy } from './cache/defines.ts';
import { listsNeeds, type Project } from './project/project.ts';
import { rangesOf } from './record/contract.ts';
import { checkAgainstHost } from './host/remote-host.ts';
import { checkExports } from './review.ts';
import { HOST_EXPORTS } from './compile/slot-import.ts';

/** How packages are built. */
export interface BuildSettings {
  /** The settings of the host's build, after its plugins have had their say. */
  readonly host: ResolvedConfig;
  /** The user's Vite config, for its plugins. Each call has instances of its own, unless `lanes` is 1. */
  config(): Promise<InlineConfig>;
  /** How many packages may be built at once. */
  readonly lanes: number;
  readonly cache?: CacheSettings;
  /** With `false`, the manifest and the tables of chunks get no hashes. */
  readonly integrity?: boolean;
  /** Builds everything again, and keeps the results. */
  readonly force?: boolean;
  onBuilt?(built: BuiltPackage): void;
  /** For packages that are not going to be published: one that fails is left out, and they need not fit each other. */
  onFailed?(error: unknown): void;
}

/** Loading the config once more pays off only from this many packages a lane. */
const PER_LANE = 8;

/** A package has no files if it is disabled or included, or if all of it stays in the host. */
const NOTHING: Product = {
  parts: {},
  files: new Map(),
  hashed: new Set(),
  contract: { exports: {}, imports: [], lazy: [], needs: [] },
  implied: [],
  imported: new Map(),
  needs: new Map(),
  lazyNeeds: [],
  exports: new Map(),
  libraries: new Map(),
  warnings: [],
  sources: [],
  modules: [],
  sightings: [],
  bare: [],
  defines: [],
  standing: '',
};

function unbuilt({ exports }: Descriptor): Product {
  const keys = Object.keys(exports);
  return { ...NOTHING, parts: keys.length ? { exports: Object.fromEntries(keys.map((key) => [key, {}])) } : {} };
}

/** Builds packages in memory, each on its own. Rejects with the fault of the first that fails. */
export async function buildPackages(
  project: Project,
  descriptors: readonly Descriptor[],
  settings: BuildSettings,
): Promise<BuiltPackage[]> {
  const cache = settings.cache && openCache<Product>(settings.cache);
  const built = new Map<Descriptor, BuiltPackage>();
  const failures = new Map<Descriptor, unknown>();

  function finish(descriptor: Descriptor, { parts, ...product }: Product, isCached: boolean): void {
    const entry = {
      ...descriptor.listed,
      ...withImplied(project, descriptor, product.implied),
      ...sharedRanges(project, descriptor, [...product.imported.keys()]),
      ...parts,
    };
    const ofHost = [...[...product.needs.values()].flat().map(([source]) => source), ...product.lazyNeeds];
    const contract = { ...product.contract, libraries: rangesOf(descriptor, ofHost) };
    built.set(descriptor, { ...product, name: descriptor.name, entry, contract, isCached });
    settings.onBuilt?.(built.get(descriptor)!);
  }

  const queue = descriptors.filter((descriptor) => {
    const { enabled, included } = descriptor.listed;
    if (enabled === false || included || !entriesOf(descriptor).length) return finish(descriptor, unbuilt(descriptor), false);
    const kept = settings.force ? undefined : cache?.read(descriptor);
    return kept && kept.standing === standingOf(project, descriptor, kept, settings) ? finish(descriptor, kept, true) : true;
  });

  // Plugins keep state, so each lane has its own instances, and builds one package after another with them.
  const configs = [];
  while (configs.length < Math.min(settings.lanes, queue.length / PER_LANE)) configs.push(await settings.config());
  await Promise.all(
    configs.map(async (config) => {
      const compile = createCompiler(project, config, settings.host);
      for (let descriptor; !failures.size && (descriptor = queue.shift());) {
        try {
          finish(descriptor, await produce(project, descriptor, await compile(descriptor), settings, cache), false);
        } catch (error) {
          if (settings.onFailed) settings.onFailed(error);
          else failures.set(descriptor, error);
        }
      }
    }),
  );
  for (const descriptor of descriptors) if (failures.has(descriptor)) throw failures.get(descriptor);
  const all = descriptors.flatMap((descriptor) => built.get(descriptor) ?? []);
  if (settings.onFailed) return all;
  checkExports(all);
  checkCycles(project, all);
  checkAgainstHost(project, all);
  return all;
}

async function produce(
  project: Project,
  descriptor: Descriptor,
  compiled: Compiled,
  settings: BuildSettings,
  cache?: Cache<Product>,
): Promise<Product> {
  const assembly = await assemble(project, descriptor, compiled, settings).catch((cause: Error) => {
    throw new BuildError(descriptor.name, descriptor.placeOf(), `its output cannot be packed: ${cause.message}`, cause);
  });
  checkHostImports(descriptor, compiled, assembly);
  const links = {
    modules: [...compiled.inputs.modules],
    bare: [...new Set([...compiled.bare.map(([source]) => source), ...compiled.externals.keys()])],
    sources: [...compiled.inputs.modules, ...compiled.inputs.watched].map((file) => path.resolve(file)),
    defines: cache ? definesUsedBy(compiled.inputs, settings.host) : [],
  };
  const product: Product = {
    ...assembly,
    ...links,
    sightings: compiled.sightings,
    libraries: compiled.libraries,
    warnings: [...new Set(compiled.warnings)].map((warning) => about(descriptor.name, undefined, warning)),
    standing: standingOf(project, descriptor, links, settings),
  };
  const probes = cache && probesOf(descriptor, compiled);
  if (probes) cache.write(descriptor, product, probes);
  return product;
}

/** What a build takes from the rest of the project. Adding an unrelated package leaves it as it is. */
const standingOf = (
  project: Project,
  descriptor: Descriptor,
  { bare, sources, defines }: Pick<Product, 'bare' | 'sources' | 'defines'>,
  { host, integrity }: BuildSettings,
): string =>
  JSON.stringify([
    descriptor,
    integrity,
    Object.entries(host.environments.client!.define ?? {}).map(([key, value]) => (defines.includes(key) ? [key, value] : key)),
    [...sources.map(normalizePath), ...entriesOf(descriptor)].filter((file) => project.held.has(file)),
    entriesOf(descriptor).filter((file) => project.loose.has(file)),
    sharedWith(project, descriptor),
    project.host?.dependencies,
    project.remote && [listsNeeds(project), Object.keys(project.remote.modules)],
    bare.flatMap((source) =>
      project.packages.has(source) || project.locate(source) ? [source, project.locate(source)?.file] : [],
    ),
    sources.map(normalizePath).flatMap((file) => {
      const other = foreignOwner(project, descriptor, file);
      return other ? [file, other.name, other.listed.included, project.locateFile(file)?.name] : [];
    }),
  ]);

function sharedRanges(project: Project, descriptor: Descriptor, imports: readonly string[]): Pick<ManifestEntry, 'shared'> {
  const shared = sharedWith(project, descriptor);
  const used = new Set(imports.flatMap((source) => sharedLibraryOf(shared, source) ?? []).sort());
  const ranges = [...used].map((name) => [name, acceptedRange(descriptor, name)]).filter(([, range]) => range);
  return ranges.length ? { shared: { ...descriptor.listed.shared, ...Object.fromEntries(ranges) } } : {};
}

function checkHostImports({ name }: Descriptor, { inputs }: Compiled, { imported }: Assembly): void {
  const other = imported.get('lading')?.find((key) => !HOST_EXPORTS.includes(key));
  if (!other) return;
  throw new BuildError(
    name,
    placeOfName([...inputs.modules], 'lading', other),
    `it imports "${other}" from 'lading', and a package gets only ${HOST_EXPORTS.join(', ')} and bindSlot. Use it in the host.`,
  );
}

export const manifestOf = (packages: readonly { name: string; entry: ManifestEntry }[]): Manifest => ({
  format: 1,
  packages: Object.fromEntries(packages.map(({ name, entry }) => [name, entry])),
});
