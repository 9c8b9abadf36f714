import fc from 'fast-check';
import { expect, test } from 'vitest';
import { sumReachable } from './reach.ts';

function sumByWalking(edges: number[][], weights: number[]): number[] {
  return edges.map((_, start) => {
    const reached = new Set([start]);
    for (const from of reached) for (const to of edges[from]!) reached.add(to);
    return [...reached].reduce((sum, vertex) => sum + weights[vertex]!, 0);
  });
}

test('counts the foot of a diamond once, for each list of weights', () => {
  expect(
    sumReachable(
      [[1, 2], [3], [3], []],
      [
        [1, 10, 100, 1000],
        [1, 1, 1, 1],
      ],
    ),
  ).toEqual([
    [1111, 1010, 1100, 1000],
    [4, 2, 2, 1],
  ]);
});

test('takes a chain that is deeper than the call stack', () => {
  const edges = Array.from({ length: 50_000 }, (_, index) => (index < 49_999 ? [index + 1] : []));
  expect(sumReachable(edges, [edges.map(() => 1)])[0]![0]).toBe(50_000);
});

// Without cycles, 200 vertices have more shared ones than the 32 that one pass takes.
test.each(['with', 'without'])('agrees with a plain walk on graphs %s cycles', (cycles) => {
  const graph = fc.array(fc.array(fc.nat(199), { maxLength: 5 }), { minLength: 200, maxLength: 200 });
  const property = fc.property(graph, (lists) => {
    const edges = cycles === 'with' ? lists : lists.map((list, from) => list.filter((to) => to > from));
    const weights = edges.map((_, index) => index ** 2 + 1);
    expect(sumReachable(edges, [weights])).toEqual([sumByWalking(edges, weights)]);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
