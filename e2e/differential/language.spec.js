import { library } from '../tools/harness.js';
import { commonJs, expectSame, test } from './harness.js';
import { BINDINGS, LAZY_IMPORTS, RE_EXPORTS } from './language-cases.js';

test('bindings, re-exports and lazy imports mean the same', async ({ threeWays }) => {
  const cases = [...BINDINGS, ...RE_EXPORTS, ...LAZY_IMPORTS];
  expectSame(cases, await threeWays({ cases, files: { 'public/data.json': { n: 2 } } }));
});

const LIBRARIES = {
  ...commonJs(
    'dollar',
    `function dollar() { return 'called'; }
     dollar.fn = {};
     module.exports = dollar;`,
  ),
  'node_modules/dollar/extra.js': `module.exports = () => 'extra';`,
  ...commonJs(
    'dollar-plugin',
    `(function (factory) {
       if (typeof define === 'function' && define.amd) define(['dollar'], factory);
       else if (typeof exports === 'object') module.exports = factory(require('dollar'));
       else factory(window.dollar);
     })(function ($) { $.fn.plugin = () => $(); $.added = true; return typeof $; });`,
  ),
  ...commonJs(
    'transpiled',
    `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = 'main'; exports.named = 1;`,
  ),
  ...commonJs('record', `exports.default = 'a key'; exports.named = 2;`),
  ...library('', 'modern', '1.0.0', `export let n = 0; export const bump = () => n++; export default 'modern';`),
  ...library('', 'named-only', '1.0.0', `export const named = 3;`),
  ...commonJs(
    'requirer',
    `const modern = require('modern');
     exports.modern = () => (modern.bump(), [typeof modern, modern.default, modern.n]);
     exports.others = () => [require('transpiled'), require('record'), require('named-only')].map((one) => ({ ...one }));
     exports.subPath = () => require('dollar/extra.js')();`,
  ),
};

const observing = (name, source, expected, more) => ({
  name,
  packages: { [name.replaceAll(/\W+/g, '-').toLowerCase()]: { 'index.js': source } },
  expected,
  ...more,
});

test('shared libraries mean the same to import and to require', async ({ threeWays }) => {
  const cases = [
    observing(
      'a UMD plugin extends the shared function',
      `import $ from 'dollar'; import got from 'dollar-plugin';
       export const observe = () => [got, $.fn.plugin(), $.added, $ === window.hostDollar];`,
      ['function', 'called', true, true],
    ),
    observing('require of an ES module', `export { modern as observe } from 'requirer';`, ['object', 'modern', 1]),
    observing('require of other shapes', `export { others as observe } from 'requirer';`, [
      { default: 'main', named: 1 },
      { default: 'a key', named: 2 },
      { named: 3 },
    ]),
    observing('require of a sub-path', `export { subPath as observe } from 'requirer';`, 'extra'),
    observing(
      'import of CommonJS',
      `import $, { fn } from 'dollar'; import record, { named } from 'record';
       export const observe = async () => [$(), fn === $.fn, record.default, named, (await import('dollar')).default === $];`,
      ['called', true, 'a key', 2, true],
    ),
    observing(
      'import of an ES module',
      `import { n, bump } from 'modern'; import * as all from 'named-only';
       export function observe() { const before = n; bump(); return [n - before, Object.keys(all)]; }`,
      [1, ['named']],
    ),
    {
      name: 'require of a package',
      packages: {
        old: {
          requires: ['new'],
          'index.js': `export { observe } from './old.cjs';`,
          'old.cjs': `const other = require('new'); exports.observe = () => (other.bump(), [other.default, other.n]);`,
        },
        new: { 'index.js': `export let n = 0; export const bump = () => n++; export default 'new';` },
      },
      expected: ['new', 1],
      // Vite's dev server takes CommonJS from installed libraries alone.
      buildOnly: true,
    },
  ];
  const files = { ...LIBRARIES, 'host.js': `import $ from 'dollar'; window.hostDollar = $;` };
  const shared = ['dollar', 'transpiled', 'record', 'modern', 'named-only'];
  expectSame(cases, await threeWays({ cases, files, options: { shared } }));
});
