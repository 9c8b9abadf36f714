import { expect, test } from 'vitest';
import { cycleOf, findUnloadable } from './unloadable.ts';

test('finds nothing in packages that share what they require', () => {
  expect(findUnloadable({ A: { requires: ['C'] }, B: { requires: ['C'] }, C: {} }, ['A', 'B', 'C'])).toBeUndefined();
});

test('names a cycle without the package that leads to it', () => {
  const error = findUnloadable({ Way: { requires: ['A'] }, A: { requires: ['B'] }, B: { requires: ['A'] } }, ['Way']);
  expect(error.code).toBe('dependency-cycle');
  expect(cycleOf(error)).toEqual(['A', 'B', 'A']);
});
