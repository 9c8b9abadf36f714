/** For each vertex, the vertices that it leads to. */
type Edges = readonly (readonly number[])[];

const BLOCK = 32;

/**
 * For each vertex, the sums of its own weights and those of all that it reaches, each vertex counted once.
 * `weights` has one list for each thing that is summed, and so has the result.
 */
export function sumReachable(edges: Edges, weights: readonly (readonly number[])[]): number[][] {
  const { componentOf, count } = componentsOf(edges);
  const targets = Array.from({ length: count }, () => new Set<number>());
  for (const [from, list] of edges.entries())
    for (const to of list) if (componentOf[to] !== componentOf[from]) targets[componentOf[from]!]!.add(componentOf[to]!);
  const below = targets.map((set) => [...set]);
  const parents = new Int32Array(count);
  for (const list of below) for (const to of list) parents[to]!++;

  // What has one way in cannot be counted twice, so its weight goes to its parent. That settles chains and trees.
  const owned = weights.map((weight) => {
    const sums = new Float64Array(count);
    for (const [vertex, value] of weight.entries()) sums[componentOf[vertex]!]! += value;
    for (const [from, list] of below.entries()) for (const to of list) if (parents[to] === 1) sums[from]! += sums[to]!;
    return sums;
  });
  const shared = [...parents.keys()].filter((component) => parents[component]! > 1);
  return withShared(below, shared, owned).map((totals) => Array.from(componentOf, (component) => totals[component]!));
}

/** Adds the weights of the shared components to all that reach them. One pass takes 32, each as a bit of a number. */
function withShared(below: Edges, shared: readonly number[], owned: readonly Float64Array[]): Float64Array[] {
  const totals = owned.map((sums) => sums.slice());
  const flat = Int32Array.from(below.flat());
  const starts = new Int32Array(below.length + 1);
  for (const [from, list] of below.entries()) starts[from + 1] = starts[from]! + list.length;
  const reached = new Int32Array(below.length);
  const bits = new Int32Array(below.length);

  for (let at = 0; at < shared.length; at += BLOCK) {
    const block = shared.slice(at, at + BLOCK);
    bits.fill(0);
    for (const [bit, component] of block.entries()) bits[component] = 1 << bit;
    spread(flat, starts, block[0]!, bits, reached);
    for (const [index, sums] of owned.entries()) addWeights(totals[index]!, block[0]!, reached, byteSums(block, sums));
  }
  return totals;
}

/** Hands bits up to all that reach them. Nothing before `first` can, since edges lead to lower numbers. */
function spread(flat: Int32Array, starts: Int32Array, first: number, bits: Int32Array, reached: Int32Array): void {
  for (let from = first; from < bits.length; from++) {
    let mask = 0;
    for (let edge = starts[from]!; edge < starts[from + 1]!; edge++) mask |= bits[flat[edge]!]!;
    reached[from] = mask;
    bits[from]! |= mask;
  }
}

/** For each of a mask's four bytes, the weight that each of its 256 values stands for. */
function byteSums(block: readonly number[], weights: Float64Array): Float64Array {
  const sums = new Float64Array(4 * 256);
  for (const [bit, component] of block.entries()) {
    const [start, value] = [(bit >> 3) * 256, 1 << (bit & 7)];
    for (let lower = 0; lower < value; lower++) sums[start + value + lower] = sums[start + lower]! + weights[component]!;
  }
  return sums;
}

function addWeights(totals: Float64Array, first: number, reached: Int32Array, sums: Float64Array): void {
  for (let from = first; from < totals.length; from++) {
    const mask = reached[from]!;
    if (!mask) continue;
    totals[from]! +=
      sums[mask & 255]! + sums[256 + ((mask >>> 8) & 255)]! + sums[512 + ((mask >>> 16) & 255)]! + sums[768 + (mask >>> 24)]!;
  }
}

/** Tarjan's algorithm, with a stack of its own. A cycle is one component, and edges lead to lower numbers. */
function componentsOf(edges: Edges): { componentOf: Int32Array; count: number } {
  const componentOf = new Int32Array(edges.length).fill(-1);
  const visitedAt = new Int32Array(edges.length);
  const lowest = new Int32Array(edges.length);
  const nextEdge = new Int32Array(edges.length);
  const unassigned: number[] = [];
  let clock = 0;
  let count = 0;

  for (const root of edges.keys()) {
    const stack = visitedAt[root] ? [] : [root];
    for (let from; (from = stack.at(-1)) !== undefined;) {
      if (!visitedAt[from]) {
        lowest[from] = visitedAt[from] = ++clock;
        unassigned.push(from);
      }
      const to = edges[from]![nextEdge[from]!];
      if (to === undefined) {
        stack.pop();
        if (lowest[from] !== visitedAt[from]) continue;
        for (const member of unassigned.splice(unassigned.lastIndexOf(from))) componentOf[member] = count;
        count++;
      } else if (!visitedAt[to]) stack.push(to);
      else {
        if (componentOf[to] === -1) lowest[from] = Math.min(lowest[from]!, lowest[to]!);
        nextEdge[from]!++;
      }
    }
  }
  return { componentOf, count };
}
