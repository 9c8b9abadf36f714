import { expect, test } from 'vitest';
import { toFactory } from './factory.ts';

const asModule = (code) => import(`data:text/javascript,${encodeURIComponent(code)}`);
const classify = (source) => (source.startsWith('./') ? 'chunk' : source.includes(':') ? 'url' : 'package');

/** Runs a module's factory with these modules for its imports, and gives its exports. */
async function run(source, modules = {}) {
  const file = await asModule(toFactory('index.js', source, classify).code.toString());
  const exports = {};
  const define = (name, get) => Object.defineProperty(exports, name, { get, enumerable: true });
  const importer = async (name) => modules[name];
  await file.default(importer, importer, define, (from) => Object.keys(from).forEach((name) => define(name, () => from[name])));
  return exports;
}

test('every form of export keeps its name and stays live', async () => {
  const exports = await run(
    `export let count = 0, { a, b: [c] } = { a: 1, b: [2] };
     export function raise() { count += 1 }
     const local = 3; export { local as "a name", local as default };
     export { x as y } from 'Other'; export * as whole from 'Other'; export * from 'More';`,
    { Other: { x: 4 }, More: { z: 5 } },
  );
  exports.raise();
  const { raise: _raise, ...values } = exports;
  expect(values).toEqual({ count: 1, a: 1, c: 2, 'a name': 3, default: 3, y: 4, whole: { x: 4 }, z: 5 });
});

test('an imported function is called without a `this`, also as a tag and after a line with no semicolon', async () => {
  const source = `import { who } from 'Other'
    export const seen = [who(), who\`\`, who?.()]
    who()`;
  const who = function () {
    return this;
  };
  expect((await run(source, { Other: { who } })).seen).toEqual([undefined, undefined, undefined]);
});

test('an import is replaced where it is meant, and nowhere else', async () => {
  const source = `import { x } from 'Other';
    export const seen = [{ x }, ((x) => x)('own'), { x: 'key' }.x, 'import("./x.js")', \`\${x}\`];`;
  expect((await run(source, { Other: { x: 1 } })).seen).toEqual([{ x: 1 }, 'own', 'key', 'import("./x.js")', '1']);
});

test('import() goes to the loader, unless it is of a file that only the browser can read', async () => {
  const source = `export const lazy = await import('./lazy.js');
    const url = 'data:application/json,7';
    export const json = (await import(url, { with: { type: 'json' } })).default;`;
  expect(await run(source, { './lazy.js': 'the chunk' })).toEqual({ lazy: 'the chunk', json: 7 });
  expect(toFactory('index.js', source, classify).lazyChunks).toEqual(['lazy.js']);
});

test('it lists the names that are taken from a package', () => {
  const source = `import first, { a as b } from 'One'; import * as two from 'Two'; export { c } from 'Three'; b(first, two.d);`;
  expect(toFactory('index.js', source, classify).bareImports).toMatchObject([
    { source: 'One', names: ['default', 'a'] },
    { source: 'Two', names: ['d'] },
    { source: 'Three', names: ['c'] },
  ]);
});

test('code that does not parse is an error, not a file', () => {
  expect(() => toFactory('index.js', 'export const = 1', classify)).toThrow(/index\.js is no valid ES module/);
});

test('a statement is rewritten however it spells an import, and a hashbang goes', async () => {
  const source = `#!/usr/bin/env node
    import { x as $x$, y } from 'Other';
    const seen = [];
    seen.push($x$);
    seen.push(\\u0079);
    export { seen };`;
  expect((await run(source, { Other: { x: 1, y: 2 } })).seen).toEqual([1, 2]);
});
