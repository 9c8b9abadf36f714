import { expect, test } from 'vitest';
import { planAdoption } from './plan.ts';

const ROOT = process.cwd().replaceAll('\\', '/') + '/app';
const CANDIDATES = ['a', 'a/inner', 'b', 'included'].map((name) => ({
  name,
  folder: `${ROOT}/${name}`,
  isIncluded: name === 'included',
}));

/** Plans for the imports of each file. "lazy " before a file makes its import dynamic. */
function plan(files: Record<string, string[]>) {
  function importOf(text: string) {
    const file = text.replace('lazy ', '');
    return {
      source: `/${file}`,
      statement: `import '/${file}'`,
      start: 0,
      end: 0,
      isDynamic: file !== text,
      id: `${ROOT}/${file}`,
    };
  }
  const graph = new Map(Object.entries(files).map(([file, imports]) => [`${ROOT}/${file}`, imports.map(importOf)]));
  const { exports, obstacles } = planAdoption(ROOT, CANDIDATES, graph);
  const exported = [...exports].flatMap(([{ name }, ids]) => [...ids].map((id) => `${name}: ${id.slice(ROOT.length + 1)}`));
  return { exported, obstacles };
}

test('the deepest folder exports what is imported from outside it', () => {
  expect(plan({ 'main.js': ['lazy a/inner/x.js', 'lazy a/x.css'], 'a/x.js': ['a/own.js', 'b/x.js'] })).toEqual({
    exported: ['a/inner: a/inner/x.js', 'a: a/x.css', 'b: b/x.js'],
    obstacles: [],
  });
});

test('libraries, included packages, look-alike folders and copied files need no export', () => {
  const files = { 'main.js': ['a/node_modules/x/x.js', 'included/x.js', 'about/x.js'], 'a/x.js': ['b/logo.svg'] };
  expect(plan(files)).toEqual({ exported: [], obstacles: [] });
});

test("the host's static import is one obstacle, with the line to write", () => {
  expect(plan({ 'main.js': ['a/x.js', 'a/x.js'] })).toMatchObject({
    exported: ['a: a/x.js'],
    obstacles: [{ package: 'a', place: 'app/main.js', lines: ["await import('/a/x.js');"] }],
  });
});

test.each(['a/x.css', 'lazy a/logo.svg', 'lazy a/x.js?worker'])('the host cannot import %s', (file) => {
  expect(plan({ 'main.js': [file] })).toMatchObject({
    exported: [],
    obstacles: [{ text: expect.stringContaining('cannot be an export') }],
  });
});

test('a cycle between packages is reported once', () => {
  expect(plan({ 'a/x.js': ['b/x.js'], 'b/x.js': ['a/x.js'] }).obstacles).toMatchObject([
    { package: 'a', text: expect.stringContaining('app/a/x.js → app/b/x.js → app/a/x.js') },
  ]);
});

test('a cycle within a package, or through a dynamic import, is no obstacle', () => {
  expect(plan({ 'a/x.js': ['a/y.js', 'b/x.js'], 'a/y.js': ['a/x.js'], 'b/x.js': ['lazy a/x.js'] }).obstacles).toEqual([]);
});
