import { expect, test } from 'vitest';
import { renamesOf } from './renames.ts';
import { readShape } from './shape.ts';

const ORIGINAL = 'var script$1 = {}; var script = { extends: script$1 }; export { script as default };';

function read(original, rendered, keptExports) {
  const { names, shaken } = renamesOf(readShape(original), readShape(rendered), keptExports);
  return { names: Object.fromEntries(names), shaken: [...shaken] };
}

test('tells numbered names apart by their order', () => {
  expect(read(ORIGINAL, 'var script$1 = {}; var script$2 = {};', [])).toEqual({
    names: { script$1: 'script$1', script: 'script$2' },
    shaken: [],
  });
});

test('gives a name that fits two bindings to the export that is known to be kept', () => {
  expect(read(ORIGINAL, 'var script$1 = {};', ['default'])).toEqual({ names: { script: 'script$1' }, shaken: ['script$1'] });
});

test('claims nothing about two bindings that a name fits equally', () => {
  expect(read(ORIGINAL, 'var script$1 = {};', [])).toEqual({ names: {}, shaken: [] });
});

test('does not count on the declaration of a constant, which may have been inlined', () => {
  expect(read('var size$1 = []; export const size = 3;', 'var size$1 = [];', ['size']).names).toEqual({});
});

test('tells which of two bindings a name is by the code that uses it', () => {
  const original = 'var box$1 = []; var box = []; function fill() { box$1.push(1); } function pack() { box.push(2); }';
  expect(read(original, 'var box$1 = []; function pack() { box$1.push(2); }', [])).toEqual({
    names: { box: 'box$1', pack: 'pack' },
    shaken: ['box$1', 'fill'],
  });
});
