import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchWildcards } from './wildcards.ts';

test('the two ends of a wildcard do not share a character', () => {
  expect(matchWildcards(['ab*ba'], ['aba', 'abba', 'ab.ba']).get('ab*ba')).toEqual(['abba', 'ab.ba']);
});

test('matches what a regular expression would, in the order given', () => {
  const word = (maxLength: number) => fc.string({ unit: fc.constantFrom('a', 'b'), maxLength });
  const pattern = fc.tuple(word(3), word(3)).map((ends) => ends.join('*'));
  const property = fc.property(fc.array(pattern), fc.uniqueArray(word(6)), (patterns, names) => {
    const matching = (one: string) => names.filter((name) => new RegExp(`^${one.replace('*', '.*')}$`).test(name));
    expect(matchWildcards(patterns, names)).toEqual(new Map(patterns.map((one) => [one, matching(one)])));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
