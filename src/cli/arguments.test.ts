import { expect, test } from 'vitest';
import { parseArguments } from './arguments.ts';

const OPTIONS = [
  { name: 'out-dir', short: 'o', value: 'folder', help: '' },
  { name: 'keep', help: '' },
];
const parse = (line: string) => parseArguments(line.split(' '), OPTIONS);

test.each(['--out-dir 1.10', '--out-dir=1.10', '--outDir 1.10', '-o 1.10', '-o=1.10'])('%s gives the value as text', (line) => {
  expect(parse(line)).toEqual({ args: [], flags: { outDir: ['1.10'] }, mistakes: [] });
});

test.each([
  ['--keep', true],
  ['--keep true', true],
  ['--keep=1', true],
  ['--no-keep=false', true],
  ['--no-keep', false],
  ['--keep false', false],
  ['--keep=0', false],
  ['--keep --no-keep', false],
])('%s sets the switch to %s', (line, keep) => {
  expect(parse(line)).toEqual({ args: [], flags: { keep }, mistakes: [] });
});

test('a switch leaves the next argument alone', () => {
  expect(parse('--keep 007').args).toEqual(['007']);
  expect(parse('--no-keep false').args).toEqual(['false']);
});

test('a repeated option keeps every value, and a joined one may start with a dash', () => {
  expect(parse('-o a --out-dir=-b').flags).toEqual({ outDir: ['a', '-b'] });
});

test('all that follows "--" is an argument', () => {
  expect(parse('-- --keep false -o=a')).toEqual({ args: ['--keep', 'false', '-o=a'], flags: {}, mistakes: [] });
});

test.each([
  ['--kepe', 'Unknown option `--kepe`. Did you mean "--keep"?'],
  ['--no-out-dir', 'Unknown option `--no-out-dir`'],
  ['--keep=yes', 'is a switch, and cannot be "yes"'],
  ['--out-dir', 'needs a value: --out-dir <folder>'],
  ['--out-dir=', 'needs a value: --out-dir <folder>'],
  ['-o --keep', 'write --out-dir=--keep'],
])('%s is a mistake', (line, text) => {
  expect(parse(line)).toEqual({ args: [], flags: {}, mistakes: [expect.stringContaining(text)] });
});
