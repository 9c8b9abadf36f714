import fc from 'fast-check';
import { expect, test } from 'vitest';
import { layOut, type Box, type GraphNode } from './layout.ts';

function node(name: string, requires: string[] = [], bytes = 0): GraphNode {
  return { name, requires, uses: [], bytes, firstLoad: { bytes, files: 1, packages: 1, exact: true } };
}

const namesByGroup = (nodes: GraphNode[]) => layOut(nodes).groups.map(({ members }) => members.map(({ name }) => name));
const meet = (a: Box, b: Box) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

test('groups packages that require the same ones, the largest first', () => {
  const nodes = [node('A'), node('B'), node('Small', ['A', 'B'], 1), node('Large', ['B', 'A'], 2), node('Other', ['A'])];
  expect(namesByGroup(nodes)).toEqual([['A'], ['B'], ['Large', 'Small'], ['Other']]);
});

test('gives each member of a cycle a column', () => {
  const { groups } = layOut([node('A', ['B']), node('B', ['A'])]);
  expect(new Set(groups.map(({ x }) => x)).size).toBe(2);
});

test('groups lie inside the picture, apart, and to the right of what they require', () => {
  const property = fc.property(fc.array(fc.uniqueArray(fc.nat(8), { maxLength: 3 }), { minLength: 30 }), (lists) => {
    const nodes = lists.map((list, index) =>
      node(
        `P${index}`,
        list.filter((to) => to < index).map((to) => `P${to}`),
      ),
    );
    const { groups, width, height } = layOut(nodes);
    const groupOf = (name: string) => groups.find(({ members }) => members.some((member) => member.name === name))!;
    expect(groups.filter((box) => !(box.x > 0 && box.y > 0 && box.x + box.width < width && box.y + box.height < height))).toEqual(
      [],
    );
    expect(groups.filter((a) => groups.some((b) => a !== b && meet(a, b)))).toEqual([]);
    for (const { name, requires } of nodes)
      for (const other of requires) expect(groupOf(other).x + groupOf(other).width).toBeLessThan(groupOf(name).x);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
