import { memo } from '../../base/memo.ts';
import type { ListedContribution } from '../../manifest/schema.ts';

/** A package in the picture. Sizes are of JS and CSS before compression, without variants and lazy chunks. */
export interface GraphNode {
  readonly name: string;
  readonly version?: string;
  readonly requires: readonly string[];
  readonly uses: readonly string[];
  /** Its contributions, whatever their conditions. */
  readonly slots?: Readonly<Record<string, readonly ListedContribution[]>>;
  readonly bytes: number;
  /** It and all that it requires. Not `exact` when the size of a file is unknown. */
  readonly firstLoad: { readonly bytes: number; readonly files: number; readonly packages: number; readonly exact: boolean };
  /** It is no package, but a wildcard that stands for those in `requires`. */
  readonly isWildcard?: boolean;
}

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Packages that require the same ones. They share their lines, which keeps hundreds of screens readable. */
export interface Group extends Box {
  readonly members: GraphNode[];
  /** How many stand side by side. */
  across: number;
}

export const CHIP_HEIGHT = 30;
/** What a laptop shows without scrolling sideways. */
const SCREEN = 1130;
export const GAP = { chip: 4, group: 32, column: 56 };
export const PADDING = 6;
const MARGIN = 28;

/** Places groups in columns by depth, dependencies to the left, each near the height of what it is tied to. */
export function layOut(nodes: readonly GraphNode[]): {
  groups: Group[];
  width: number;
  height: number;
} {
  const depths = depthsOf(nodes);
  const byKey = new Map<string, Group>();
  const columns: Group[][] = [];
  const required = new Set(nodes.flatMap(({ requires }) => requires));
  for (const node of nodes) {
    const depth = depths.get(node.name)!;
    // A package that others require stands alone, so that their lines can reach it.
    const key = JSON.stringify(required.has(node.name) ? node.name : [...node.requires].sort());
    memo(byKey, key, () => {
      const group = { members: [], across: 1, x: 0, y: 0, width: 0, height: 0 };
      (columns[depth] ??= []).push(group);
      return group;
    }).members.push(node);
  }

  const groups = [...byKey.values()];
  const groupOf = new Map(groups.flatMap((group) => group.members.map(({ name }) => [name, group] as const)));
  const dependents = new Map<Group, Group[]>();
  const dependenciesOf = (group: Group): Group[] => group.members[0]!.requires.map((name) => groupOf.get(name)!);
  for (const group of groups) {
    group.members.sort((a, b) => b.firstLoad.bytes - a.firstLoad.bytes);
    for (const other of dependenciesOf(group)) memo(dependents, other, () => []).push(group);
  }

  // Large boxes share a screen's height, and scroll within it. Half a row shows that there is more.
  const maxRows = Math.max(2, Math.floor(20 / groups.filter(({ members }) => members.length > 6).length)) + 0.5;

  // Left to right settles the order. Right to left then moves each dependency beside the first that needs it.
  let x = MARGIN;
  for (const column of columns) {
    const middle = (group: Group): number => dependenciesOf(group).reduce((sum, { y }, _, all) => sum + y / all.length, 0);
    sizeUp(column, x, maxRows);
    stack(column, middle, false);
    x += column.reduce((widest, { width }) => Math.max(widest, width), 0) + GAP.column;
  }
  for (const column of columns.slice(0, -1).reverse()) {
    stack(column, (group) => dependents.get(group)?.reduce((top, { y }) => Math.min(top, y), Infinity) ?? group.y, true);
  }

  const bottom = groups.reduce((lowest, { y, height }) => Math.max(lowest, y + height), 0);
  return { groups, width: Math.max(0, x - GAP.column) + MARGIN, height: bottom + MARGIN };
}

/** Makes a column as wide as its longest name, and spreads a large group over the room that is left. */
function sizeUp(column: Group[], x: number, maxRows: number): void {
  const longest = column.flatMap(({ members }) => members).reduce((most, { name }) => Math.max(most, name.length), 8);
  const step = Math.min(300, 80 + longest * 7) + GAP.chip;
  for (const group of column) {
    const { length } = group.members;
    group.x = x;
    group.across = Math.min(Math.ceil(length / 6), Math.max(2, Math.floor((SCREEN - x) / step)));
    const rows = Math.min(maxRows, Math.ceil(length / group.across));
    group.width = group.across * step - GAP.chip + 2 * PADDING;
    group.height = rows * (CHIP_HEIGHT + GAP.chip) - GAP.chip + 2 * PADDING;
  }
}

/** Stacks a column in the order of the wanted heights: tightly, or each as near to its own as there is room. */
function stack(column: Group[], wantedBy: (group: Group) => number, isSpread: boolean): void {
  const wanted = new Map(column.map((group) => [group, wantedBy(group)]));
  let top = MARGIN;
  for (const group of column.sort((a, b) => wanted.get(a)! - wanted.get(b)!)) {
    group.y = isSpread ? Math.max(top, wanted.get(group)!) : top;
    top = group.y + group.height + GAP.group;
  }
}

/** The longest chain below each package. The edge that closes a cycle does not count. */
function depthsOf(nodes: readonly GraphNode[]): Map<string, number> {
  const requiresOf = new Map(nodes.map(({ name, requires }) => [name, requires]));
  const depths = new Map<string, number>();
  const pending = nodes.map(({ name }): [name: string, isReady: boolean] => [name, false]);
  for (let next; (next = pending.pop());) {
    const [name, isReady] = next;
    const requires = requiresOf.get(name)!;
    if (isReady)
      depths.set(
        name,
        requires.reduce((deepest, other) => Math.max(deepest, depths.get(other)! + 1), 0),
      );
    else if (!depths.has(name)) {
      depths.set(name, -1);
      pending.push([name, true]);
      for (const other of requires) pending.push([other, false]);
    }
  }
  return depths;
}
