import fc from 'fast-check';
import semver from 'semver';
import { expect, test } from 'vitest';
import { fits } from './version.ts';

// The answers are those of npm's `semver`.
test.each<[range: string, inside: string[], outside: string[]]>([
  ['*', ['0.0.1', '9.0.0'], []],
  ['', ['1.0.0'], []],
  ['1.2.3', ['1.2.3', 'v1.2.3', '1.2.3+build'], ['1.2.4']],
  ['2', ['2.0.0', '2.5.1'], ['1.9.9', '3.0.0']],
  ['2.x', ['2.0.0', '2.5.1'], ['3.0.0']],
  ['2.x.x', ['2.5.1'], ['3.0.0']],
  ['2.1', ['2.1.0', '2.1.9'], ['2.0.9', '2.2.0']],
  ['2.1.*', ['2.1.9'], ['2.2.0']],
  ['^2', ['2.0.0', '2.10.0'], ['1.9.0', '3.0.0', '3.0.0-beta']],
  ['^2.1.3', ['2.1.3', '2.2.0'], ['2.1.2', '3.0.0']],
  ['^0', ['0.0.1', '0.9.0'], ['1.0.0']],
  ['^0.2.1', ['0.2.1', '0.2.9'], ['0.3.0']],
  ['^0.0.3', ['0.0.3'], ['0.0.4']],
  ['~1', ['1.0.0', '1.9.0'], ['2.0.0']],
  ['~1.2', ['1.2.0', '1.2.9'], ['1.3.0']],
  ['>=1.2 <2', ['1.2.0', '1.10.0'], ['1.1.9', '2.0.0']],
  ['>= 1.2', ['3.0.0'], ['1.1.0']],
  ['>1', ['2.0.0'], ['1.5.0']],
  ['<=2', ['2.5.0'], ['3.0.0']],
  ['1.2.0 - 2', ['1.2.0', '2.9.0'], ['1.1.0', '3.0.0']],
  ['^18 || ^19', ['18.3.1', '19.0.0'], ['17.0.2', '20.0.0']],
  ['1 || 3', ['1.5.0', '3.5.0'], ['2.0.0']],
  ['^2.0.0-beta.2', ['2.0.0-beta.10', '2.0.0', '2.1.0'], ['2.0.0-beta.1']],
])('the range "%s"', (range, inside, outside) => {
  expect([...inside, ...outside].filter((version) => fits(version, range))).toEqual(inside);
});

test('a version or range that cannot be read does not fit, unless any will do', () => {
  expect([fits(undefined, '^1'), fits('nightly', '^1'), fits('1.0.0', 'latest')]).toEqual([false, false, false]);
  expect([fits(undefined, '*'), fits('nightly', '*')]).toEqual([true, true]);
});

test('a version may have fewer or more than three numbers', () => {
  expect([fits('2.1', '^2'), fits('7.6.0.41', '~7.6'), fits('3', '^2')]).toEqual([true, true, false]);
});

test("any range gives the answer of npm's semver", () => {
  const one = fc.constantFrom<string[]>;
  const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => texts.join(''));
  const number = one('0', '0', '1', '1', '2', '10');
  const [dot, any] = [one('.'), one('x', 'X', '*')];
  const suffix = joined(one('', '', '', '-0', '-1', '-beta', '-beta.2', '-beta.10', '-beta.x', '-rc-1'), one('', '', '+b.1'));
  const version = joined(number, dot, number, dot, number, suffix);
  const partial = fc.oneof(
    version,
    version,
    joined(one('v'), one('1', '2'), dot, number, dot, number),
    joined(number, one('', '.x', '.X.*')),
    joined(number, dot, number, one('', '.x', '.*')),
    any,
  );
  const term = joined(one('', '=', '<', '<=', '>', '>=', '~', '~>', '^'), one('', '', ' '), partial);
  const alternative = fc.oneof(
    term,
    joined(term, one(' ', '  ', '\t'), term),
    joined(partial, one(' - '), partial),
    one('', 'latest', '01.2', '1.2.3.4', '>', '1.2-beta', '1 -2', '1, 2', '1.x.2'),
  );
  const range = fc.oneof(alternative, joined(alternative, one('||', ' || '), alternative));
  fc.assert(
    fc.property(
      fc.array(version, { minLength: 20, maxLength: 20 }),
      range.filter((text) => !/^[*x]?$/.test(text)),
      (versions, text) => versions.every((each) => fits(each, text) === semver.satisfies(each, text)),
    ),
    { seed: 1, numRuns: 2000 },
  );
}, 60_000);
