import type { InlineConfig, ResolvedConfig } from 'vite';
import type { Manifest, ManifestEntry } from '../manifest/schema.ts';
import type { BuiltPackage, Product } from './built-package.ts';
import { openCache, type CacheSettings } from './cache/cache.ts';
import { carriedEntry, carryPlugin, type Carrying } from './carry/plugin.ts';
import { ownFilesOf, reusing, type CarriedBuilds } from './carry/reuse.ts';
import { isKeeping, needsSupplement, supplement } from './carry/supplements.ts';
import type { HostFile } from './host/host-file.ts';
import { createCompiler, ownLinking, type Compiled } from './compile/compile.ts';
import { entriesOf, type Descriptor } from './project/descriptor.ts';
import { checkCycles, withImplied } from './project/implied.ts';
import { sharedLibraryOf } from './compile/imports.ts';
import { acceptedRange } from './project/libraries.ts';
import { sharedWith } from './compile/provider.ts';
import { produce, standingOf } from './produce.ts';
import { listsNeeds, type Project } from './project/project.ts';
import { rangesOf } from './record/contract.ts';
import { checkAgainstHost } from './host/remote-host.ts';
import { withRelease } from './release-id.ts';
import { checkExports } from './review.ts';
import { withChanges } from './split/apply.ts';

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
  /** The host that the packages are built against, if it is not built with them. They then carry what it lacks. */
  readonly against?: HostFile;
  readonly carriedBuilds?: CarriedBuilds;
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
    const needs = [...[...product.needs.values()].flat(), ...(product.contract.cargo?.needs ?? [])];
    const ofHost = [...needs.map(([source]) => source), ...product.lazyNeeds];
    const contract = { ...product.contract, libraries: rangesOf(descriptor, ofHost) };
    built.set(descriptor, { ...product, name: descriptor.name, entry: withRelease(descriptor.name, entry), contract, isCached });
    settings.onBuilt?.(built.get(descriptor)!);
  }

  const against = listsNeeds(project) && isKeeping(settings.against) ? settings.against : undefined;
  const lacksAny = ({ name }: Descriptor, product: Product): boolean => !!against && needsSupplement(against, name, product);
  const queue = descriptors.filter((descriptor) => {
    const { enabled, included } = descriptor.listed;
    if (enabled === false || included || !entriesOf(descriptor).length) return finish(descriptor, unbuilt(descriptor), false);
    const kept = settings.force ? undefined : cache?.read(descriptor);
    const isGood = kept?.standing === standingOf(project, descriptor, kept ?? NOTHING, settings) && !lacksAny(descriptor, kept);
    return isGood ? finish(descriptor, kept, true) : true;
  });

  // Plugins keep state, so each lane has its own instances, and builds one package after another with them.
  const configs = [];
  while (configs.length < Math.min(settings.lanes, queue.length / PER_LANE)) configs.push(await settings.config());
  await Promise.all(
    configs.map(async (config) => {
      const { host } = settings;
      const compile = createCompiler(project, config, host, ownLinking(project, host.root, settings.against));
      const compileCarried = (descriptor: Descriptor, { loose }: Compiled, carrying: Carrying): Promise<Compiled> => {
        const linking = (current: Parameters<typeof carryPlugin>[4]) => [
          carryPlugin(withChanges(project, { loose }), host.root, against!.kept, carrying, current),
        ];
        return createCompiler(
          project,
          config,
          host,
          linking,
        )(
          descriptor,
          carrying.entries.map((_, index) => carriedEntry(index)),
        );
      };

      async function build(descriptor: Descriptor): Promise<Product> {
        const compiled = await compile(descriptor);
        const product = await produce(project, descriptor, compiled, settings, cache);
        if (!lacksAny(descriptor, product)) return product;
        const materials = { project, descriptor, compiled, assembly: product, settings };
        const { assembly, carried } = await supplement(against!, {
          ...materials,
          compileCarried: (carrying) =>
            reusing(settings.carriedBuilds, descriptor.name, carrying, () => compileCarried(descriptor, compiled, carrying)),
        });
        return {
          ...product,
          ...assembly,
          contract: { ...assembly.contract, scripts: product.contract.scripts },
          sources: [...product.sources, ...(carried ? ownFilesOf(carried) : [])],
          sightings: [...product.sightings, ...(carried?.sightings ?? [])],
        };
      }

      for (let descriptor; !failures.size && (descriptor = queue.shift());) {
        try {
          finish(descriptor, await build(descriptor), false);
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

function sharedRanges(project: Project, descriptor: Descriptor, imports: readonly string[]): Pick<ManifestEntry, 'shared'> {
  const shared = sharedWith(project, descriptor);
  const used = new Set(imports.flatMap((source) => sharedLibraryOf(shared, source) ?? []).sort());
  const ranges = [...used].map((name) => [name, acceptedRange(descriptor, name)]).filter(([, range]) => range);
  return ranges.length ? { shared: { ...descriptor.listed.shared, ...Object.fromEntries(ranges) } } : {};
}

export const manifestOf = (packages: readonly { name: string; entry: ManifestEntry }[]): Manifest => ({
  format: 1,
  packages: Object.fromEntries(packages.map(({ name, entry }) => [name, entry])),
});
