// Makes the bindings of a rendered chunk reachable from outside it, without changing what is in which chunk.
import type { Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import type { Place } from '../../manifest/meta/supplement.ts';
import { parseSync } from '../vite-internals/vite-8.ts';
import { REQUIRE, renamesOf } from './renames.ts';
import { assignedIn, completedBy, readShape, type Shape, type Statement } from './shape.ts';
import { wrapperIn } from './wrappers.ts';

/** What can be reached of one module. */
export interface Exposed {
  readonly chunk: string;
  /** By their local names. */
  readonly places: ReadonlyMap<string, Place>;
  /** The bindings that can also be set. */
  readonly cells: ReadonlyMap<string, Place>;
  /** Set if it has side effects, which opening its chunk and reading this place brings about. */
  readonly effects?: Place;
  /** Set if one of its exports was shaken out. */
  readonly shaken?: ReadonlySet<string>;
}

/** What the host's build knows of its modules. */
export interface Modules {
  isExposed(id: string): boolean;
  codeOf(id: string): string;
  shapeOf(id: string): Shape | undefined;
  /** Further local names that a live package relies on. */
  wantedOf(id: string): readonly string[];
}

const WORDS = /[\p{ID_Start}$_][\p{ID_Continue}$]*/gu;

/** Adds what it finds to `exposed`. Returns the code to append to the chunk. */
export function exposeChunk(
  code: string,
  chunk: Rolldown.RenderedChunk,
  modules: Modules,
  exposed: Map<string, Exposed>,
): string {
  const { staticExports } = parseSync('chunk.js', code).module;
  const entries = staticExports.flatMap((statement) => statement.entries);
  const exportNames = new Map(entries.map(({ localName, exportName }) => [localName.name, exportName.name ?? 'default']));
  const indexes = new Map<string, number>();
  const listed = (expression: string): number => memo(indexes, expression, () => indexes.size);

  for (const [id, { code: text, renderedExports }] of Object.entries(chunk.modules)) {
    if (!modules.isExposed(id)) continue;
    const require = wrapperIn(text ?? '', 'commonJS');
    if (require) {
      const places = new Map<string, Place>([[REQUIRE, [exportNames.get(require) ?? listed(require)]]]);
      exposed.set(id, { chunk: chunk.fileName, places, cells: new Map() });
      continue;
    }
    const [original, rendered] = [modules.shapeOf(id), readShape(text ?? '')];
    const start = wrapperIn(text ?? '', 'esm');
    const assigned = rendered ? assignedIn(rendered.program) : new Set();
    const cellOf = (name: string): Place => [
      listed(`{get value(){return ${start ? `${start}(),` : ''}${name}},set value(__lading){${name}=__lading}}`),
      'cell',
    ];

    const { names, shaken } =
      original && rendered
        ? renamesOf(original, rendered, renderedExports)
        : { names: new Map<string, string>(), shaken: new Set<string>() };
    const exported = [...(original?.exports.values() ?? [])];
    const isPartial = exported.some((local) => shaken.has(local));
    const { read, written } = isPartial ? usedByShaken(original!, modules.codeOf(id), names) : { read: [], written: [] };
    const wanted = modules.wantedOf(id);
    const kept = (locals: readonly string[]): string[] => [...new Set(locals)].filter((local) => names.has(local));
    const settable = kept([
      ...written,
      ...wanted.filter((local) =>
        original!.statements.some(({ declares, prefix }) => declares.includes(local) && /^(let|var) $/.test(prefix)),
      ),
    ]);
    const placeOf = (local: string): Place => {
      const name = names.get(local)!;
      if (start) return cellOf(name);
      if (exportNames.has(name)) return [exportNames.get(name)];
      return assigned.has(name) || settable.includes(local) ? cellOf(name) : [listed(name)];
    };
    const hasEffects =
      !original?.statements.length || original.bare.length > 0 || rendered?.statements.some(({ declares }) => !declares.length);
    const isBarrel = !text?.trim() && !original?.bare.length && !!(original?.passed.size || original?.starred.length);
    if (isBarrel) continue;
    exposed.set(id, {
      chunk: chunk.fileName,
      places: new Map(kept([...exported, ...read, ...wanted]).map((local) => [local, placeOf(local)])),
      cells: new Map(settable.map((local) => [local, cellOf(names.get(local)!)])),
      effects: start ? [listed(`{get value(){${start}()}}`), 'cell'] : hasEffects ? [] : undefined,
      shaken: isPartial ? shaken : undefined,
    });
  }
  // A listener, since the application's own `import()` of this chunk would see a further export.
  return indexes.size
    ? `\nglobalThis.addEventListener(import.meta.url, (__lading) => __lading.detail([${[...indexes.keys()]}]));`
    : '';
}

/**
 * The bindings that the shaken exports of a module would need. A package declares again whatever has none of the chunk's
 * `names`, so the search goes on through those. It goes by words, so it may name too many.
 */
function usedByShaken(
  { statements, exports }: Shape,
  code: string,
  names: ReadonlyMap<string, string>,
): { read: string[]; written: string[] } {
  const declaring = new Map(statements.flatMap((statement) => statement.declares.map((name) => [name, statement] as const)));
  const completing = new Map<string | undefined, Statement[]>();
  for (const statement of statements) memo(completing, completedBy(statement), () => []).push(statement);
  const reached = new Set([...exports.values()].filter((local) => !names.has(local)));
  const written = new Set<string>();
  for (const local of reached) {
    if (names.has(local) || !declaring.has(local)) continue;
    for (const { node } of [declaring.get(local)!, ...(completing.get(local) ?? [])]) {
      for (const word of code.slice(node.start, node.end).match(WORDS) ?? []) if (declaring.has(word)) reached.add(word);
      for (const name of assignedIn(node)) if (/^(let|var) $/.test(declaring.get(name)?.prefix ?? '')) written.add(name);
    }
  }
  return { read: [...reached], written: [...written] };
}
