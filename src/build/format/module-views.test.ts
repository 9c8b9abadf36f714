import { expect, test } from 'vitest';
import { lazyViewsIn, viewsIn } from './module-views.ts';

test.each([
  ['export default { views: { Main() {}, "a b": f, ["C"]: lazy(g) } }', ['Main', 'a b', 'C']],
  ['import { definePackage as d } from "lading"; const views = { A }, p = d({ views }); export { p as default }', ['A']],
  ['export default { stores: {} }', []],
  ['export const helper = 1', []],
  ['export default { views: { A, ...more } }', undefined],
  ['export default { views: { A }, ...more }', undefined],
  ['export default { views: { [name]: A } }', undefined],
  ['export default { get views() { return all } }', undefined],
  ['export default withCards({ views: { A } })', undefined],
  ['const views = { A }; views.B = B; export default { views }', undefined],
  ['export const all = { A }; export default { views: all }', undefined],
  ['const { views } = { views: { A } }; export default { views }', undefined],
  ['const a = b, b = a; export default a', undefined],
  ['export { default } from "./other.js"', undefined],
  ['not JavaScript', undefined],
])('%s has the views %j', (code, views) => expect(viewsIn(code, false)).toEqual(views));

test.each([
  ['lazy(() => load("./a.js"))', './a.js'],
  ['{ lazy: () => load(`./a.js`) }', './a.js'],
  ['(0, l.lazy)(() => load("./a.js").then((module) => module.View))', './a.js'],
  ['vueView(defineAsyncComponent(() => load("./a.js")))', './a.js'],
  ['() => load("./a.js")', undefined],
  ['reactView(View, () => load("./a.js"))', undefined],
  ['lazy(() => other("./a.js"))', undefined],
  ['lazy(() => load(name))', undefined],
  ['lazy(() => isWide ? load("./a.js") : load("./b.js"))', undefined],
])('the view %s begins by importing %s', (view, source) => {
  const code = `export default async function (other, load, name) { name("default", () => ({ views: { A: ${view} } })) }`;
  expect(lazyViewsIn(code)).toEqual(source ? [['A', source]] : []);
});

test('a lazy view is also found among named exports', () => {
  const code = `export default async function (other, load, name) {
    name("views", () => views);
    var views = { A: { lazy: () => load("./a.js") } };
  }`;
  expect(lazyViewsIn(code)).toEqual([['A', './a.js']]);
  expect(viewsIn(code, true)).toBeUndefined();
});
