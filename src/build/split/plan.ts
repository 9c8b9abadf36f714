// Where an application's import graph is cut into a host and packages. Nothing here reads a file.
import { memo } from '../../base/memo.ts';

/** What one module imports, by the ids that its imports resolve to. */
export interface Edges {
  readonly imports: readonly string[];
  readonly lazy: readonly string[];
}

/** An application's own modules, as one build of it would have them. */
export interface Graph {
  readonly modules: ReadonlyMap<string, Edges>;
  /** The pages, and the host's other entries. */
  readonly pages: readonly string[];
}

/** The import that keeps a package's file in the host. */
export interface Hold {
  readonly importer: string;
  /** What it imports: the file itself, or one that leads to it. */
  readonly imported: string;
  readonly reason: 'first page' | 'shared module' | 'cycle' | 'not a script';
}

/** Which files of the packages' folders go where. */
export interface Split {
  /** Those that stay in the host. */
  readonly held: ReadonlyMap<string, Hold>;
  /** Those that a package has to export. */
  readonly exports: ReadonlySet<string>;
  /** For a lazy module of the host, the exports that it imports statically. They load with its `import()`. */
  readonly gates: ReadonlyMap<string, readonly string[]>;
  /** The modules of the host that cannot run before a package has loaded, since their static imports lead to one. */
  readonly waiting: ReadonlySet<string>;
}

/** What the plan has to know of the packages. */
export interface Folders {
  /** The name of the package in whose folder a module lies. */
  ownerOf(id: string): string | undefined;
  /** The packages' own entries, and the exports that their descriptors list. */
  readonly entries: readonly string[];
  /** Modules of the host that releases from elsewhere take. */
  readonly taken?: readonly string[];
}

export const fileOf = (id: string): string => id.split('?')[0]!;

/** An import of a file's text or address gets no instance of it. */
const isCopy = (id: string): boolean => /[?&](raw|url|inline|(shared)?worker)\b/.test(id);
const isSheet = (id: string): boolean => /\.(p?css|s[ac]ss|less|styl)$/.test(id);
const NO_EDGES: Edges = { imports: [], lazy: [] };

export function planSplit({ modules, pages }: Graph, folders: Folders, isScript: (id: string) => boolean): Split {
  const held = new Map<string, Hold>();
  const edgesOf = (id: string): Edges => modules.get(id) ?? NO_EDGES;
  const packageOf = (id: string): string | undefined => (isCopy(id) || held.has(fileOf(id)) ? undefined : folders.ownerOf(id));
  const settled = new Set<string>();

  /** Keeps a module in the host, with all that it imports statically, so that running it never waits for a package. */
  function settle(root: string, reason: Hold['reason'], rootHold?: Hold): void {
    const queue: [id: string, hold?: Hold][] = [[root, rootHold]];
    for (const [id, hold] of queue) {
      if (settled.has(id)) continue;
      settled.add(id);
      if (packageOf(id)) held.set(fileOf(id), hold ?? { importer: id, imported: id, reason });
      const inherited = folders.ownerOf(id) ? hold : undefined;
      for (const next of edgesOf(id).imports) queue.push([next, inherited ?? { importer: id, imported: next, reason }]);
    }
  }

  function reachable(roots: readonly string[], next: (id: string) => readonly string[]): Set<string> {
    const found = new Set(roots);
    for (const id of found) for (const other of next(id)) found.add(other);
    return found;
  }

  for (const page of pages) settle(page, 'first page');
  for (const id of folders.taken ?? []) if (!packageOf(id)) settle(id, 'shared module');
  const all = [...reachable([...pages, ...folders.entries], (id) => [...edgesOf(id).imports, ...edgesOf(id).lazy])].sort();

  for (let before = -1; before !== held.size;) {
    before = held.size;
    for (const importer of all) {
      const { imports, lazy } = edgesOf(importer);
      const from = packageOf(importer);
      for (const imported of [...imports, ...lazy]) {
        const to = packageOf(imported);
        const canBeExport = !imported.includes('?') && (isScript(imported) || (isSheet(imported) && lazy.includes(imported)));
        if (from && !to) settle(imported, 'shared module');
        // Another package copies a stylesheet or an image.
        else if (to && to !== from && !canBeExport && (!from || isScript(imported)))
          settle(imported, 'not a script', { importer, imported, reason: 'not a script' });
      }
    }
    const [importer, imported] = findCycle(all, (id) => edgesOf(id).imports, packageOf) ?? [];
    if (importer && imported) settle(imported, 'cycle', { importer, imported, reason: 'cycle' });
  }

  const exports = new Set<string>();
  const gates = new Map<string, string[]>();
  for (const importer of all) {
    const { imports, lazy } = edgesOf(importer);
    const from = packageOf(importer);
    for (const id of [...imports, ...lazy]) {
      const isCopied = !!from && !isScript(id);
      if (packageOf(id) && packageOf(id) !== from && !isCopied) exports.add(id);
    }
    for (const id of from ? [] : lazy.filter((one) => !packageOf(one) && !settled.has(one))) {
      const closure = reachable([id], (one) => (packageOf(one) || settled.has(one) ? [] : edgesOf(one).imports));
      const needed = [...closure].filter(packageOf);
      if (needed.length) gates.set(id, needed);
    }
  }

  const importers = new Map<string, string[]>();
  for (const id of all.filter((one) => !packageOf(one)))
    for (const imported of edgesOf(id).imports) memo(importers, imported, () => []).push(id);
  const leading = reachable([...gates.values()].flat(), (id) => importers.get(id) ?? []);
  return { held, exports, gates, waiting: new Set([...leading].filter((id) => !packageOf(id))) };
}

/** An import from one package into another that leads back to its own file. The loader could start with neither. */
function findCycle(
  ids: readonly string[],
  importsOf: (id: string) => readonly string[],
  packageOf: (id: string) => string | undefined,
): [importer: string, imported: string] | undefined {
  const closures = new Map<string, Set<string>>();
  const closureOf = (root: string): Set<string> =>
    memo(closures, root, () => {
      const found = new Set([root]);
      for (const id of found) for (const next of importsOf(id)) if (packageOf(next)) found.add(next);
      return found;
    });
  for (const importer of ids.filter(packageOf)) {
    const crossings = importsOf(importer).filter((id) => packageOf(id) && packageOf(id) !== packageOf(importer));
    const imported = crossings.find((id) => closureOf(id).has(importer));
    if (imported) return [importer, imported];
  }
  return undefined;
}
