import { expect, test } from 'vitest';
import { viewsIn } from './module-views.ts';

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
