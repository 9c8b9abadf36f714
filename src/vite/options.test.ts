import { expect, test } from 'vitest';
import { checkOptions, type LadingOptions } from './options.ts';

test('takes every option', () => {
  const all: Required<LadingOptions> = {
    packages: 'a/*',
    shared: [],
    autoShare: true,
    cache: false,
    preload: false,
    types: false,
    deployed: [],
    fromSource: [],
  };
  expect(() => checkOptions(all)).not.toThrow();
});

test.each([
  ['autoshare', 'has no option "autoshare". Did you mean "autoShare"?'],
  ['minify', 'has no option "minify". Its options are packages, shared,'],
  ['', 'has no option "".'],
])('refuses the option "%s"', (key, text) => {
  expect(() => checkOptions({ cache: true, [key]: true })).toThrow(text);
});
