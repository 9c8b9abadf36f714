import { exportName, pairsOf } from '../../manifest/entry.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import type { Descriptor } from './descriptor.ts';
import { BuildError } from '../errors.ts';
import { isListed, type Project } from './project.ts';
import { cycleOf, findUnloadable } from './unloadable.ts';
import { rangeInDependencies } from './workspace-ranges.ts';

// A package requires more than its descriptor says when it imports an export, a sibling in its `dependencies`, or,
// under `autoShare`, another package's entry by its path.

/** Whether the descriptor's `requires` loads what `source` names. A wildcard stands for packages, not for their exports. */
export function requiresAlready(project: Project, { listed: { requires } }: Descriptor, source: string): boolean {
  const isExport = !project.packages.has(source) && !!project.locate(source);
  return isExport ? pairsOf(requires, '').some(([name]) => name === source) : isListed(requires, source);
}

/** The `requires` of a built package, in the form that its descriptor has unless a range needs the other. */
export function withImplied(
  project: Project,
  descriptor: Descriptor,
  implied: readonly string[],
): Pick<ManifestEntry, 'requires'> {
  if (!implied.length) return {};
  const { requires = [] } = descriptor.listed;
  const pairs = implied.map((name): [string, string] => {
    const sibling = project.locate(name)?.descriptor;
    return [name, sibling ? rangeInDependencies(descriptor, sibling) : '*'];
  });
  const isPlain = Array.isArray(requires) && pairs.every(([, range]) => range === '*');
  return { requires: isPlain ? [...requires, ...implied] : Object.fromEntries([...pairsOf(requires, '*'), ...pairs]) };
}

/** Throws if entries import each other: the loader could start with none of them. */
export function checkCycles(project: Project, built: readonly { name: string; entry: ManifestEntry }[]): void {
  const names = new Set(
    built.flatMap(({ name, entry }) => [name, ...Object.keys(entry.exports ?? {}).map((key) => exportName(name, key))]),
  );
  const among = ({ requires }: Pick<ManifestEntry, 'requires'>): { requires: string[] } => ({
    requires: pairsOf(requires, '').flatMap(([name]) => (names.has(name) || name.includes('*') ? name : [])),
  });
  const packages = built.map(({ name, entry }) => {
    const exports = Object.entries(entry.exports ?? {}).map(([key, part]) => [key, among(part)]);
    return [name, { ...among(entry), included: entry.included, exports: Object.fromEntries(exports) }];
  });
  const error = findUnloadable(Object.fromEntries(packages), names);
  if (!error) return;
  const culprit = project.locate(error.package!)?.descriptor ?? project.packages.get(error.package!)!;
  const advice = 'Make one of the imports an import(), move what they share into the host, or make them one package.';
  const text = `dependency-cycle: these import each other: ${cycleOf(error).join(' → ')}. ${advice}`;
  throw new BuildError(culprit.name, culprit.placeOf(), text);
}
