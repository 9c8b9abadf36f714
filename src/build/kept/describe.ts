// Lists, for `host.json`, where each kept binding can be had.
import path from 'node:path';
import type { Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import type { Place } from '../../manifest/meta/supplement.ts';
import { isFile, isInLibrary } from '../compile/provider.ts';
import { importerAt, isHostFile } from '../project/host-project.ts';
import { findLibrary, libraryOf, versionOfModule } from '../project/libraries.ts';
import { plainly } from '../vite-internals/hooks.ts';
import type { Exposed, Modules } from './exposure.ts';
import { cellName, exactly, innerName, type Identity } from './identity.ts';
import { createDefinitions } from './public-names.ts';
import { REQUIRE } from './renames.ts';
import type { Kept, Slot } from './schema.ts';

/** What the host's build has found. */
export interface Findings extends Modules {
  readonly exposed: ReadonlyMap<string, Exposed>;
  /** The sources that its groups import. */
  readonly provided: readonly string[];
  identityOf(id: string): Identity;
  /** The number of a chunk. Nothing for one that a package cannot run by itself, such as another page's entry. */
  numberOf(chunk: string): number | undefined;
}

export async function describeKept(
  context: Rolldown.PluginContext,
  findings: Findings,
): Promise<Pick<Kept, 'slots' | 'modules' | 'digests' | 'versions'>> {
  const { exposed, identityOf, numberOf, shapeOf, isExposed } = findings;
  const { root } = context.environment.config;
  const definitionsOf = createDefinitions(context, shapeOf);
  const slots = new Map<string, Map<string, Slot>>();
  const modules: Kept['modules'] = {};
  const versions = new Map<string, Set<string>>();

  function put(source: string, name: string, id: string, place: Place | undefined): void {
    const chunk = place && numberOf(exposed.get(id)!.chunk);
    if (chunk !== undefined) memo(slots, source, () => new Map()).set(name, [chunk, ...place!] as Slot);
  }

  /** The names that an import of `source` gives. A namespace among them is listed by its members, as in `z.string`. */
  async function putPublic(source: string, id: string): Promise<void> {
    const own = exposed.get(id);
    const require = own?.places.get(REQUIRE);
    if (require) return put(source, REQUIRE, id, [require[0], 'require']);
    if (own) put(source, '', id, own.effects);
    for (const [name, [from, local]] of await definitionsOf(id)) {
      if (local !== undefined) put(source, name, from, exposed.get(from)?.places.get(local));
      for (const [member, [inner, binding]] of local === undefined ? await definitionsOf(from) : [])
        put(source, `${name}.${member}`, inner, exposed.get(inner)?.places.get(binding!));
    }
  }

  const ids = [...context.getModuleIds()].filter(isExposed).sort();
  for (const id of ids.filter((one) => exposed.has(one))) {
    const { places, cells, effects, shaken } = exposed.get(id)!;
    const source = exactly(identityOf(id));
    const shape = places.has(REQUIRE) ? undefined : shapeOf(id);
    // Two copies of a library may have a file in common.
    if (source in modules) continue;
    const exported = [...(shape?.exports ?? [])];
    const locals = new Set(shape?.exports.values());
    for (const [name, local] of exported) put(source, name, id, places.get(local));
    for (const [local, place] of places)
      if (!locals.has(local)) put(source, local === REQUIRE ? local : innerName(local), id, place);
    for (const [local, place] of cells) put(source, cellName(local), id, place);
    put(source, '', id, effects);
    modules[source] = { shaken: shaken && [...shaken] };
    const [library, version] = (isInLibrary(id) && versionOfModule(id)) || [];
    if (library && version) memo(versions, library, () => new Set()).add(version);
  }

  const own = ids.filter((id) => isFile(id) && !isInLibrary(id));
  for (const id of own) await putPublic(identityOf(id).source, id);
  const imported = ids.filter((id) => exposed.has(id) || !isInLibrary(id)).flatMap((id) => bareImportsOf(shapeOf(id)));
  // UnoCSS warns if its sheet is resolved twice.
  for (const source of [...new Set([...imported, ...findings.provided])]
    .filter((one) => !isHostFile(one) && !one.endsWith('uno.css'))
    .sort()) {
    const id = (await context.resolve(source, importerAt(root), plainly({})).catch(() => null))?.id;
    // Any other such name is an alias of a file, which is known by its path.
    if (id && context.getModuleInfo(id) && isExposed(id) && (!isFile(id) || findLibrary(root, libraryOf(source))))
      await putPublic(source, id);
  }

  return {
    slots: Object.fromEntries([...slots].map(([source, names]) => [source, Object.fromEntries(names)])),
    modules,
    digests: Object.fromEntries(own.map(identityOf).map(({ source, digest }) => [source, digest])),
    versions: Object.fromEntries([...versions].map(([library, all]) => [library, [...all]])),
  };
}

function bareImportsOf(shape: ReturnType<Modules['shapeOf']>): string[] {
  const { imports = new Map(), passed = new Map(), starred = [], bare = [] } = shape ?? {};
  const sources: string[] = [...[...imports.values(), ...passed.values()].map(([source]) => source), ...starred, ...bare];
  return sources.filter((source) => !/^[./\0]/.test(source) && !path.isAbsolute(source));
}
