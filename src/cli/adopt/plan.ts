import path from 'node:path';
import { isCSSRequest } from 'vite';
import { memo } from '../../base/memo.ts';
import { shown } from '../../build/errors.ts';
import { linesInstead } from '../../build/host/host-imports.ts';
import { cycleText } from '../../build/project/implied.ts';
import { placeOfImport } from '../../build/compile/imports.ts';
import { isCopiable } from '../../build/compile/linking.ts';
import type { ImportGraph } from './graph.ts';

/** A folder that is, or is to be, a package. */
export interface Candidate {
  readonly name: string;
  /** Real, with forward slashes. */
  readonly folder: string;
  readonly isIncluded: boolean;
}

/** Something that a person has to change before the application builds. */
export interface Obstacle {
  readonly package: string;
  readonly place: string;
  readonly text: string;
  /** The lines to write instead. */
  readonly lines: readonly string[];
}

/** What each package has to export, and what stands in the way. */
export interface Plan {
  readonly exports: ReadonlyMap<Candidate, ReadonlySet<string>>;
  readonly obstacles: readonly Obstacle[];
}

const fileOf = (id: string): string => id.split('?')[0]!;

export function planAdoption(root: string, candidates: readonly Candidate[], graph: ImportGraph): Plan {
  const deepestFirst = candidates.toSorted((one, other) => other.folder.length - one.folder.length);
  function ownerOf(id: string): Candidate | undefined {
    const owner = id.includes('/node_modules/') ? undefined : deepestFirst.find(({ folder }) => id.startsWith(`${folder}/`));
    return owner?.isIncluded ? undefined : owner;
  }
  const exports = new Map<Candidate, Set<string>>();
  const obstacles = new Map<string, Obstacle>();

  for (const [importer, imports] of graph) {
    const from = ownerOf(importer);
    for (const found of imports) {
      const { id, source, isDynamic } = found;
      const owner = ownerOf(id);
      if (!owner || owner === from || (from && isCopiable(id))) continue;
      const place = placeOfImport(importer, source);
      const block = (text: string, lines: string[] = []): unknown =>
        obstacles.set(place + id, { package: owner.name, place, text, lines });
      if (id.includes('?') || (isCopiable(id) && !(isDynamic && isCSSRequest(id)))) {
        block(
          `${from ? `"${from.name}"` : 'The host'} imports ${shown(id)}, which cannot be an export. Move it out of the package.`,
        );
        continue;
      }
      memo(exports, owner, () => new Set()).add(id);
      if (!from && !isDynamic)
        block(
          `The host imports ${shown(id)} statically. Move the file out of the package, or write this instead:`,
          linesInstead(root, { ...found, importer }),
        );
    }
  }

  const sorted = [...obstacles.values()].sort((one, other) => one.place.localeCompare(other.place));
  return { exports, obstacles: [...sorted, ...cyclesIn(graph, ownerOf)] };
}

/** The static imports that leave a package and come back to the file that they left from. */
function cyclesIn(graph: ImportGraph, ownerOf: (id: string) => Candidate | undefined): Obstacle[] {
  const staticImports = (id: string) =>
    (graph.get(id) ?? []).filter((found) => !found.isDynamic && ownerOf(found.id) && !isCopiable(found.id));

  function wayBetween(start: string, end: string): string[] | undefined {
    const ways = new Map([[start, [start]]]);
    for (const [id, way] of ways) {
      if (id === end) return way;
      for (const next of staticImports(id)) memo(ways, next.id, () => [...way, next.id]);
    }
    return undefined;
  }

  const reported = new Map<string, Obstacle>();
  for (const importer of [...graph.keys()].filter(ownerOf).sort()) {
    for (const { id, source } of staticImports(importer)) {
      const way = ownerOf(id) === ownerOf(importer) ? undefined : wayBetween(id, importer);
      if (!way) continue;
      const files = [...new Set(way.map(fileOf))];
      const text = cycleText([fileOf(importer), ...files].map(shown).join(' → '));
      memo(reported, files.toSorted().join(), () => ({
        package: ownerOf(importer)!.name,
        place: placeOfImport(importer, source),
        text,
        lines: [],
      }));
    }
  }
  return [...reported.values()];
}

/** The key and the path of an export, as a descriptor has them. */
export const pathFrom = (folder: string, file: string): string => `./${path.posix.relative(folder, file)}`;
