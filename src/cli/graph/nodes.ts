import { statSync } from 'node:fs';
import { memo } from '../../base/memo.ts';
import { listOf } from '../../base/records.ts';
import type { Asset } from '../../manifest/entry.ts';
import type { ListedContribution } from '../../manifest/schema.ts';
import type { GraphNode } from './layout.ts';
import { sumReachable } from '../reach.ts';
import { isWildcard, requiresOf, type Requirements, type Vertex } from '../requirements.ts';

/** Wildcards that stand for more names than this, in all, are left as they are written. */
const MAX_SPELT_OUT = 200_000;

/** The packages with their costs, and after them any wildcards that are not spelt out. */
export function measure({ vertices, matches }: Requirements): GraphNode[] {
  const sizes = vertices.map(sizesOf);
  const ownBytes = sizes.map((list) => list.reduce<number>((sum, size) => sum + (size ?? 0), 0));
  const [bytes, files, packages, unsized] = sumReachable(
    vertices.map(({ edges }) => edges),
    [
      ownBytes,
      sizes.map((list) => list.length),
      vertices.map(({ checked }) => (checked ? 1 : 0)),
      sizes.map((list) => (list.includes(undefined) ? 1 : 0)),
    ],
  );

  const names = new Set(vertices.map(({ name }) => name));
  const patternsOf = ({ checked }: Vertex): string[] => (checked ? requiresOf(checked).map(([pattern]) => pattern) : []);
  const wildcards = vertices.flatMap(patternsOf).filter(isWildcard);
  const isSpeltOut = wildcards.reduce((sum, pattern) => sum + matches.get(pattern)!.length, 0) <= MAX_SPELT_OUT;

  function requiredBy(vertex: Vertex): readonly string[] {
    if (!vertex.checked) return matches.get(vertex.name)!;
    const spell = (pattern: string): string[] =>
      isSpeltOut && isWildcard(pattern) ? matches.get(pattern)!.filter((name) => name !== vertex.name) : [pattern];
    return [...new Set(patternsOf(vertex).flatMap(spell))].filter((name) => names.has(name));
  }

  return (isSpeltOut ? vertices.filter(({ checked }) => checked) : vertices).map((vertex, index) => ({
    name: vertex.name,
    version: vertex.checked?.entry.version,
    requires: requiredBy(vertex),
    uses: vertex.checked?.entry.uses ?? [],
    slots: slotsOf(vertex),
    bytes: ownBytes[index]!,
    firstLoad: { bytes: bytes![index]!, files: files![index]!, packages: packages![index]!, exact: !unsized![index] },
    ...(!vertex.checked && { isWildcard: true }),
  }));
}

/** Who fills each slot, in the order in which the loader lists them. */
export function fillersOf(nodes: readonly GraphNode[]): Map<string, (ListedContribution & { package: string })[]> {
  const fillers: ReturnType<typeof fillersOf> = new Map();
  for (const { name, slots = {} } of nodes)
    for (const [slot, list] of Object.entries(slots))
      for (const one of list) memo(fillers, slot, () => []).push({ package: name, ...one });
  for (const list of fillers.values()) list.sort((one, other) => (one.order ?? 0) - (other.order ?? 0));
  return fillers;
}

function slotsOf({ checked }: Vertex): GraphNode['slots'] {
  const slots = checked?.entry.parent ? undefined : checked?.entry.slots;
  return slots && Object.fromEntries(Object.entries(slots).map(([slot, written]) => [slot, listOf(written)]));
}

function sizesOf({ checked }: Vertex): (number | undefined)[] {
  if (!checked || checked.entry.included) return [];
  const { js, css } = checked.entry.parts[0]!;
  return [...js, ...css].map(sizeOf);
}

function sizeOf({ url, size }: Asset): number | undefined {
  if (size !== undefined || !url.startsWith('file:')) return size;
  try {
    return statSync(new URL(url), { throwIfNoEntry: false })?.size;
  } catch {
    // No file can have this path, which `lading check` reports.
    return undefined;
  }
}
