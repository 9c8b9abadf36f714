// Turns what the bundler made of one package into its product, and keeps that in the cache.
import path from 'node:path';
import { normalizePath, type ResolvedConfig } from 'vite';
import type { Product } from './built-package.ts';
import type { Cache } from './cache/cache.ts';
import { definesUsedBy } from './cache/defines.ts';
import { probesOf } from './cache/probes.ts';
import type { Compiled } from './compile/compile.ts';
import { placeOfName } from './compile/imports.ts';
import { foreignOwner, isCopiable, sharedWith } from './compile/provider.ts';
import { HOST_EXPORTS } from './compile/slot-import.ts';
import { about, BuildError } from './errors.ts';
import { assemble, type Assembly } from './format/assemble.ts';
import { entriesOf, type Descriptor } from './project/descriptor.ts';
import { listsNeeds, type Project } from './project/project.ts';
import { keyOf } from './split/apply.ts';

interface Settings {
  readonly host: ResolvedConfig;
  readonly integrity?: boolean;
}

export async function produce(
  project: Project,
  descriptor: Descriptor,
  compiled: Compiled,
  settings: Settings,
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
    contract: { ...assembly.contract, scripts: project.host && scriptsOf(project, descriptor, links.modules) },
    sightings: compiled.sightings,
    libraries: compiled.libraries,
    warnings: [...new Set(compiled.warnings)].map((warning) => about(descriptor.name, undefined, warning)),
    standing: standingOf(project, descriptor, links, settings),
  };
  const probes = cache && probesOf(descriptor, compiled);
  if (probes) cache.write(descriptor, product, probes);
  return product;
}

const scriptsOf = (project: Project, descriptor: Descriptor, modules: readonly string[]): string[] =>
  modules
    .filter((file) => project.ownerOf(file) === descriptor && !file.includes('/node_modules/') && !isCopiable(file))
    .map((file) => keyOf(descriptor.folder, file))
    .sort();

/** What a build takes from the rest of the project. Adding an unrelated package leaves it as it is. */
export const standingOf = (
  project: Project,
  descriptor: Descriptor,
  { bare, sources, defines }: Pick<Product, 'bare' | 'sources' | 'defines'>,
  { host, integrity }: Settings,
): string =>
  JSON.stringify([
    descriptor,
    integrity,
    Object.entries(host.environments.client!.define ?? {}).map(([key, value]) => (defines.includes(key) ? [key, value] : key)),
    [...sources.map(normalizePath), ...entriesOf(descriptor)].filter((file) => project.held.has(file)),
    entriesOf(descriptor).filter((file) => project.loose.has(file)),
    sharedWith(project, descriptor),
    project.host?.dependencies,
    project.remote && [listsNeeds(project), Object.keys(project.remote.modules), Object.keys(project.remote.kept?.digests ?? {})],
    bare.flatMap((source) =>
      project.packages.has(source) || project.locate(source) ? [source, project.locate(source)?.file] : [],
    ),
    sources.map(normalizePath).flatMap((file) => {
      const other = foreignOwner(project, descriptor, file);
      return other ? [file, other.name, other.listed.included, project.locateFile(file)?.name] : [];
    }),
  ]);

function checkHostImports({ name }: Descriptor, { inputs }: Compiled, { imported }: Assembly): void {
  const other = imported.get('lading')?.find((key) => !HOST_EXPORTS.includes(key));
  if (!other) return;
  throw new BuildError(
    name,
    placeOfName([...inputs.modules], 'lading', other),
    `it imports "${other}" from 'lading', and a package gets only ${HOST_EXPORTS.join(', ')} and bindSlot. Use it in the host.`,
  );
}
