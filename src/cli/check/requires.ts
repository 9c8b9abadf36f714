import { memo } from '../../base/memo.ts';
import { createHints } from '../../build/project/hints.ts';
import { fits } from '../../manifest/version.ts';
import { isWildcard, requiresOf, type Checked, type Requirements, type Vertex } from '../requirements.ts';

/** How many of the versions that miss one wildcard's range are reported. */
const MAX_MISFITS = 5;
/** How many names are shown at each end of a long cycle. */
const CYCLE_ENDS = 10;

/** Reports what each package requires or uses, and cannot have. `listed` has the disabled names too. */
export function createRequiresCheck(
  packages: ReadonlyMap<string, Checked>,
  { matches }: Requirements,
  listed: ReadonlyMap<string, unknown>,
): (checked: Checked) => void {
  const hintFor = createHints(packages);
  const unknown = (name: string): string =>
    `No manifest lists "${name}".${hintFor(name) || ' Add it, or check its manifest in the same run.'}`;
  const versionOf = (name: string): string | undefined => packages.get(name)!.entry.version;
  const misfitsOf = createMisfitSearch(matches, versionOf);

  return (checked) => {
    const { entry, source, report } = checked;
    const written = (entry.parent ? {} : source.listing.packages[entry.name]) as { requires?: unknown };
    for (const [index, [pattern, range]] of requiresOf(checked).entries()) {
      const keys = ['requires', Array.isArray(written.requires) ? index : pattern];
      let misfits: string[] = [];
      if (isWildcard(pattern)) {
        if (!matches.get(pattern)!.some((other) => other !== entry.name))
          report('warning', 'unknown-package', keys, `"${pattern}" matches no package. Correct or remove it.`);
        misfits = misfitsOf(pattern, range).filter((other) => other !== entry.name);
      } else if (!listed.has(pattern)) report('error', 'unknown-package', keys, unknown(pattern));
      else if (!packages.has(pattern))
        report('error', 'disabled', keys, `"${pattern}" is disabled. Enable it, or do without it.`);
      else if (!fits(versionOf(pattern), range)) misfits = [pattern];

      for (const other of misfits) {
        const text = `It needs "${other}" ${range}, but ${versionOf(other) ?? 'no version'} is listed. Change the range or the version.`;
        report('error', 'version-mismatch', keys, text);
      }
    }
    for (const [index, used] of (entry.uses ?? []).entries())
      if (!isWildcard(used) && !listed.has(used)) report('warning', 'unknown-package', ['uses', index], unknown(used));
  };
}

/** Gives the first few matches of a wildcard that lie outside a range. Each range is tried once on each version. */
function createMisfitSearch(
  matches: Requirements['matches'],
  versionOf: (name: string) => string | undefined,
): (pattern: string, range: string) => string[] {
  const groups = new Map<string, Map<string | undefined, string[]>>();
  const found = new Map<string, string[]>();

  function byVersion(pattern: string): Map<string | undefined, string[]> {
    const names = new Map<string | undefined, string[]>();
    for (const name of matches.get(pattern)!) memo(names, versionOf(name), () => []).push(name);
    return names;
  }

  return (pattern, range) =>
    memo(found, JSON.stringify([pattern, range]), () => {
      const misfits: string[] = [];
      for (const [version, names] of memo(groups, pattern, () => byVersion(pattern))) {
        if (!fits(version, range)) misfits.push(...names.slice(0, MAX_MISFITS - misfits.length));
        if (misfits.length === MAX_MISFITS) break;
      }
      return misfits;
    });
}

/** Reports each `requires` that closes a cycle. The walk keeps its own stack, so depth has no limit. */
export function reportCycles({ vertices }: Requirements): void {
  const seen = new Set<Vertex>();
  /** The packages on the way to where the walk is, and for each vertex on it, the place of its first package. */
  const trail: Checked[] = [];
  const open = new Map<Vertex, number>();
  const stack: { vertex: Vertex; next: number }[] = [];

  function enter(vertex: Vertex): void {
    if (open.has(vertex)) {
      const text = `${cycleFrom(trail, open.get(vertex)!)} is a cycle. Remove one of these "requires".`;
      trail.at(-1)!.report('error', 'dependency-cycle', ['requires'], text);
    } else if (!seen.has(vertex)) {
      seen.add(vertex);
      open.set(vertex, trail.length);
      if (vertex.checked) trail.push(vertex.checked);
      stack.push({ vertex, next: 0 });
    }
  }

  for (const root of vertices) {
    enter(root);
    for (let top; (top = stack.at(-1));) {
      const edge = top.vertex.edges[top.next++];
      if (edge !== undefined) enter(vertices[edge]!);
      else {
        stack.pop();
        open.delete(top.vertex);
        if (top.vertex.checked) trail.pop();
      }
    }
  }
}

function cycleFrom(trail: readonly Checked[], start: number): string {
  const names = (from: number, to?: number): string[] => trail.slice(from, to).map(({ entry }) => entry.name);
  const hidden = trail.length - start - 2 * CYCLE_ENDS;
  const path = hidden > 1 ? [...names(start, start + CYCLE_ENDS), `(${hidden} more)`, ...names(-CYCLE_ENDS)] : names(start);
  return [...path, path[0]].join(' → ');
}
