import { expect, test } from 'vitest';
import { planSplit } from './plan.ts';

/** Plans for the imports of each file. "lazy " before a file makes its import dynamic. Folders a/ and b/ are packages. */
function plan(files: Record<string, string[]>, taken: string[] = []) {
  const edges = (imports: string[]) => ({
    imports: imports.filter((one) => !one.startsWith('lazy ')),
    lazy: imports.flatMap((one) => /^lazy (.*)/.exec(one)?.[1] ?? []),
  });
  const modules = new Map(Object.entries(files).map(([id, imports]) => [id, edges(imports)]));
  const folders = { ownerOf: (id) => /^([ab])\//.exec(id)?.[1], entries: [], taken };
  const { held, exports, gates } = planSplit({ modules, pages: ['main.js'] }, folders, (id) => /\.js$/.test(id));
  return {
    held: Object.fromEntries([...held].map(([file, { importer, reason }]) => [file, `${importer}: ${reason}`])),
    exports: [...exports].sort(),
    gates: Object.fromEntries(gates),
  };
}

test('a package exports what is imported from outside it, and copies the images of another', () => {
  const files = { 'main.js': ['lazy a/x.js', 'lazy a/x.css'], 'a/x.js': ['a/own.js', 'b/x.js', 'b/logo.svg'] };
  expect(plan(files)).toEqual({ held: {}, exports: ['a/x.css', 'a/x.js', 'b/x.js'], gates: {} });
});

test('what the first page imports stays in the host, with what that imports, but not what it imports lazily', () => {
  const files = { 'main.js': ['shell.js'], 'shell.js': ['a/index.js'], 'a/index.js': ['a/store.js', 'b/x.js', 'lazy a/list.js'] };
  expect(plan({ ...files, 'a/list.js': ['a/store.js'] })).toEqual({
    held: { 'a/index.js': 'shell.js: first page', 'a/store.js': 'shell.js: first page', 'b/x.js': 'shell.js: first page' },
    exports: ['a/list.js'],
    gates: {},
  });
});

test('a lazy module waits for the packages that it imports, however deep', () => {
  const files = { 'main.js': ['lazy route.js', 'lazy plain.js'], 'route.js': ['a/x.js', 'part.js'], 'part.js': ['b/x.js'] };
  expect(plan(files)).toEqual({ held: {}, exports: ['a/x.js', 'b/x.js'], gates: { 'route.js': ['a/x.js', 'b/x.js'] } });
});

test.each(['route.js', 'lazy route.js'])('a module of the host that a package imports as %s never waits for one', (edge) => {
  const files = { 'main.js': ['lazy route.js', 'lazy b/x.js'], 'route.js': ['a/x.js'], 'b/x.js': [edge] };
  expect(plan(files)).toEqual({ held: { 'a/x.js': 'route.js: shared module' }, exports: ['b/x.js'], gates: {} });
});

test('nor does one that a release from elsewhere takes', () => {
  expect(plan({ 'main.js': ['lazy route.js'], 'route.js': ['a/x.js'] }, ['route.js']).held).toHaveProperty(['a/x.js']);
});

test('files of two packages that import each other stay in the host', () => {
  const files = { 'main.js': ['lazy a/page.js'], 'a/page.js': ['a/x.js'], 'a/x.js': ['b/x.js'], 'b/x.js': ['a/x.js'] };
  expect(plan(files)).toMatchObject({ held: { 'a/x.js': 'a/x.js: cycle', 'b/x.js': 'a/x.js: cycle' }, exports: ['a/page.js'] });
});

test('a cycle within a package, or through a dynamic import, holds nothing', () => {
  const files = { 'main.js': ['lazy a/x.js'], 'a/x.js': ['a/y.js', 'b/x.js'], 'a/y.js': ['a/x.js'], 'b/x.js': ['lazy a/x.js'] };
  expect(plan(files).held).toEqual({});
});

test("the host keeps a package's image, and only copies the text of its script", () => {
  const files = { 'main.js': ['lazy route.js', 'a/x.js?raw'], 'route.js': ['a/logo.svg'] };
  expect(plan(files)).toEqual({ held: { 'a/logo.svg': 'route.js: not a script' }, exports: [], gates: {} });
});
