// Which files of the host's build hold the modules that packages take from it.
import type { Rolldown } from 'vite';
import type { Provision } from '../../build/host/provision.ts';

/** Exports `hostModules` and `manifest`, for the wired module. */
export const PROVISION = '\0lading:provision';
export const GROUP = '\0lading:provide/';

/** Functions that are declared at the end of their chunks, once the files have their names. */
export const FILES = '__lading_files';
export const CARGOES = '__lading_cargoes';

// The last segment names the chunk.
const groupId = (number: number): string => `${GROUP}${number}/host.js`;
export const FEATURES = `${GROUP}features/lading.js`;

/** The index, the groups, and last the loader's features. */
export const groupIds = ({ groups }: Provision): string[] => [
  ...Array.from({ length: groups.length + 1 }, (_, number) => groupId(number)),
  FEATURES,
];

/** What counts of a chunk, whether it has its final name or not. */
export type Linked = Pick<
  Rolldown.RenderedChunk,
  'fileName' | 'isEntry' | 'imports' | 'moduleIds' | 'facadeModuleId' | 'viteMetadata'
>;

export const chunksIn = (bundle: Rolldown.OutputBundle): Rolldown.OutputChunk[] =>
  Object.values(bundle).filter((file) => file.type === 'chunk');

/** A copy that outlasts the chunk. */
export function linksOf({ fileName, isEntry, imports, moduleIds, facadeModuleId, viteMetadata }: Linked): Linked {
  return { fileName, isEntry, imports: [...imports], moduleIds, facadeModuleId, viteMetadata };
}

/** The files of a host that its first page lacks. */
export interface LateFiles<Chunk> {
  /** The chunk that provides the host's modules. */
  readonly holder: Chunk;
  /** What some page loads as it starts. */
  readonly ofPages: readonly string[];
  /** What a chunk needs, itself last, beyond what every page with the holder has. */
  beyond(chunk: Chunk): readonly string[];
  /** That chunk and what it imports. */
  readonly ofHolder: readonly string[];
  /** For each group and then each gate, what it needs beyond those. */
  readonly ofGroups: readonly (readonly string[])[];
}

/** Nothing, if the host has no loader. */
export function lateFilesOf(provision: Provision, bundle: Rolldown.OutputBundle): LateFiles<Rolldown.OutputChunk> | undefined {
  return lateFilesAmong(provision, chunksIn(bundle));
}

export function lateFilesAmong<Chunk extends Linked>(
  provision: Provision,
  chunks: readonly Chunk[],
): LateFiles<Chunk> | undefined {
  const holder = chunks.find(({ moduleIds }) => moduleIds.includes(PROVISION));
  if (!holder) return undefined;
  const byName = new Map(chunks.map((chunk) => [chunk.fileName, chunk]));
  const byModule = new Map(chunks.flatMap((chunk) => [...chunk.moduleIds, chunk.facadeModuleId].map((id) => [id, chunk])));
  function closureOf(root: Chunk | undefined): string[] {
    const [found, seen] = [new Set<string>(), new Set<Chunk>()];
    function visit(chunk: Chunk | undefined): void {
      if (!chunk || seen.has(chunk)) return;
      seen.add(chunk);
      for (const name of chunk.imports) visit(byName.get(name));
      for (const name of [...(chunk.viteMetadata?.importedCss ?? []), chunk.fileName]) found.add(name);
    }
    visit(root);
    return [...found];
  }

  const pages = chunks.filter(({ isEntry }) => isEntry).map(closureOf);
  const inEveryPage = new Set((pages[0] ?? []).filter((name) => pages.every((page) => page.includes(name))));
  const ofHolder = closureOf(holder).filter((name) => !inEveryPage.has(name));
  const present = new Set([...inEveryPage, ...ofHolder]);
  const beyond = (chunk: Chunk | undefined): string[] => closureOf(chunk).filter((name) => !present.has(name));
  const ofGroups = [...groupIds(provision), ...(provision.gates ?? [])].map((id) => beyond(byModule.get(id)));
  return { holder, beyond, ofPages: pages.flat(), ofHolder, ofGroups };
}

/** Lists of names in short: each name once, and the lists as indexes. */
export function indexed(lists: readonly (readonly string[])[]): [names: string[], lists: number[][]] {
  const numbers = new Map([...new Set(lists.flat())].map((name, index) => [name, index]));
  return [[...numbers.keys()], lists.map((list) => list.map((name) => numbers.get(name)!))];
}
