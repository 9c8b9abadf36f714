import { expect, test } from 'vitest';
import { planProvision } from '../host/provision.ts';

const taker = (name, needs, isSpare = false) => ({
  name,
  needs: new Map([[name, needs]]),
  lazyNeeds: [],
  listsEmptyParts: true,
  isSpare,
});
const plan = (...takers) => planProvision(takers, ['listed'], () => false, true);
const LIVE = taker('A', [
  ['zod', ['z']],
  ['host:a.js', ['one']],
]);

test('a spare build adds nothing if others take all that it does, wherever it stands', () => {
  const spare = taker(
    'A',
    [
      ['zod', ['z.string']],
      ['host:a.js', [], ['one']],
      ['listed', ['any']],
    ],
    true,
  );
  expect(plan(spare, LIVE, spare)).toEqual(plan(LIVE));
});

test('a spare build gets a group with the rest, and leaves the parts to the live one', () => {
  const spare = taker(
    'A',
    [
      ['host:a.js', ['one', 'two'], ['three']],
      ['host:effect.js', []],
      ['zod', ['z'], true],
    ],
    true,
  );
  const { groups, parts } = plan(LIVE, spare, { ...spare, name: 'B' });
  expect(parts).toEqual(plan(LIVE).parts);
  expect(groups.slice(2)).toEqual([
    {
      taker: 'A',
      needs: [
        ['host:a.js', ['two'], ['three']],
        ['host:effect.js', []],
        ['zod', [], true],
      ],
    },
  ]);
});
