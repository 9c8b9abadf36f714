// Follows one rendering of the host, and says what packages that are built later can take from it.
import path from 'node:path';
import type { Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import { about } from '../../build/errors.ts';
import { idOfClasses, lackOf, modulesFor } from '../../build/host/host-file.ts';
import { admitCargo, wantedBy } from '../../build/kept/cargoes.ts';
import { describeKept } from '../../build/kept/describe.ts';
import { exposeChunk, type Exposed, type Modules } from '../../build/kept/exposure.ts';
import { exactly, identityOf, type Identity } from '../../build/kept/identity.ts';
import type { Kept } from '../../build/kept/schema.ts';
import { droppedSheets } from '../../build/kept/scoped-sheets.ts';
import { readShape, type Shape } from '../../build/kept/shape.ts';
import { contains } from '../../build/paths.ts';
import { findLibrary } from '../../build/project/libraries.ts';
import type { Cargo } from '../../build/record/contract.ts';
import { isToolHelper } from '../../build/vite-internals/inputs.ts';
import type { Cargoes, Opening } from '../../manifest/meta/supplement.ts';
import type { Session } from '../session.ts';
import { interfaceOf } from './host-file-plugin.ts';
import { FEATURES, indexed, type LateFiles, type Linked } from './provision-files.ts';

/** The host's output, once its files have their names. */
interface Output {
  readonly bundle: Rolldown.OutputBundle;
  /** Also those that Vite has dropped. */
  readonly chunks: readonly Linked[];
  readonly files: LateFiles<Linked>;
  readonly finalNames: ReadonlyMap<string, string>;
}

export interface Keeper {
  /** Those of the site's releases. */
  readonly cargoes: readonly Cargo[];
  /** Returns the code to append to the chunk, which is one of `all`. */
  expose(code: string, chunk: Rolldown.RenderedChunk, all: Record<string, Rolldown.RenderedChunk>): string;
  /** What the description depends on, besides the chunks. */
  facts(): unknown;
  describe(context: Rolldown.PluginContext, output: Output): Promise<{ kept: Kept; cargoes: Cargoes; accepts: string[] }>;
}

/** The loader's features bring libraries that the application does not use. A package would fetch all of them for one name. */
const isLoadersOwn = (chunk: Rolldown.RenderedChunk, all: readonly Rolldown.RenderedChunk[]): boolean =>
  chunk.facadeModuleId === FEATURES && !all.some(({ imports }) => imports.includes(chunk.fileName));

export function createKeeper(context: Rolldown.PluginContext, session: Session): Keeper {
  const { root } = context.environment.config;
  const { provision, live } = session;
  const releases = live?.releases ?? [];
  const cargoes = releases.flatMap(({ cargo }) => cargo ?? []);
  const classes = releases.flatMap((release) => (release.classes ? idOfClasses(release.classes) : []));
  const lading = path.join(findLibrary(root, 'lading') ?? root, 'dist');
  const exposed = new Map<string, Exposed>();
  const [shapes, identities] = [new Map<string, Shape | undefined>(), new Map<string, Identity>()];
  const infos = new Map([...context.getModuleIds()].map((id) => [id, context.getModuleInfo(id)!]));
  const codeOf = (id: string): string => infos.get(id)?.code ?? '';
  const identify = (id: string): Identity => memo(identities, id, () => identityOf(root, id, codeOf(id)));
  let dropped: ReadonlySet<string> | undefined;
  const modules: Modules = {
    codeOf,
    isExposed: (id) =>
      !isToolHelper(id) && !id.endsWith('.html') && !(path.isAbsolute(id) && contains(lading, id)) && !dropped?.has(id),
    shapeOf: (id) => memo(shapes, id, () => (infos.get(id)?.inputFormat === 'cjs' ? undefined : readShape(codeOf(id)))),
    wantedOf: (id) => (cargoes.length ? wantedBy(cargoes, exactly(identify(id))) : []),
  };

  async function describe(hook: Rolldown.PluginContext, { bundle, chunks, files, finalNames }: Output) {
    // A chunk that reads a package, or that starts one of several pages, cannot be run for the sake of one binding.
    const pages = chunks.filter(({ isEntry }) => isEntry);
    const isBarred = (chunk: Linked): boolean =>
      (chunk.isEntry && pages.length > 1) || chunk.moduleIds.some((id) => session.readers.has(id));
    const barred = new Set(chunks.filter(isBarred).map(({ fileName }) => fileName));
    const open = chunks.filter((chunk) => ![chunk.fileName, ...files.beyond(chunk)].some((name) => barred.has(name)));
    const numbers = new Map(open.map(({ fileName }, index) => [fileName, index]));
    const numberOf = (chunk: string): number | undefined => numbers.get(finalNames.get(chunk) ?? chunk);
    const lists = open.map((chunk) => [
      chunk.fileName,
      ...files.beyond(chunk).filter((name) => name !== chunk.fileName && name in bundle),
    ]);
    const groups = [{ needs: [] }, ...provision.groups];
    const [names, indexes] = indexed([...lists, ...files.ofGroups.slice(0, groups.length)]);

    const provided = provision.groups.flatMap(({ needs }) => needs);
    const findings = { ...modules, exposed, numberOf, identityOf: identify, provided: provided.map(([source]) => source) };
    const kept: Kept = {
      files: names,
      present: open.filter((chunk) => !files.beyond(chunk).length).map(({ fileName }) => fileName),
      chunks: indexes.slice(0, open.length).map(([script, ...others]) => [names[script!]! in bundle ? script! : -1, ...others]),
      groups: groups.map(({ needs }, index) => ({ needs, files: indexes[open.length + index]! })),
      parts: Object.fromEntries(provision.parts),
      ...(await describeKept(hook, findings)),
    };

    const bySource = new Map(cargoes.length ? [...exposed].map(([id, module]) => [exactly(identify(id)), module]) : []);
    const exposedAs = (source: string) =>
      bySource.get(source) && ([bySource.get(source)!, numberOf(bySource.get(source)!.chunk)] as const);
    const offered = modulesFor(provided, root);
    const admitted = new Map<string, Opening[]>();
    for (const { name, cargo, isLive } of releases) {
      // Where this host provides all that a release carries, that code never runs.
      if (!cargo || !cargo.provides.some((need) => lackOf(offered, need).length)) continue;
      const verdict = admitCargo(kept, cargo, exposedAs);
      if (typeof verdict !== 'string') admitted.set(cargo.id, verdict);
      else if (isLive)
        hook.warn(about(name, undefined, `its live release cannot run on this host, because ${verdict}. Ship it with the host.`));
    }
    return { kept, cargoes: Object.fromEntries(admitted), accepts: [...new Set([...admitted.keys(), ...classes])].sort() };
  }

  return {
    cargoes,
    expose(code, chunk, all) {
      dropped ??= droppedSheets(infos.values(), Object.values(all));
      return isLoadersOwn(chunk, Object.values(all)) ? '' : exposeChunk(code, chunk, modules, exposed);
    },
    facts: () => [cargoes.map(({ id }) => id).sort(), classes.toSorted(), interfaceOf(session, root).id],
    describe,
  };
}
