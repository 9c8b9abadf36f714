import { expect, test } from 'vitest';
import { createCatalog } from './catalog.ts';
import { closureOf } from './graph.ts';
import { readManifest } from './read.ts';

const catalogOf = (packages: object) => createCatalog([readManifest({ packages }, 'http://site/')]);

test('a cycle is spelt out', () => {
  const catalog = catalogOf({ A: { requires: ['B'] }, B: { requires: ['C'] }, C: { requires: ['B'] } });
  expect(() => closureOf(catalog, 'A')).toThrow('itself: B → C → B.');
});

test('a range is checked against the loaded version, or else the listed one', () => {
  const catalog = catalogOf({ A: { requires: { B: '^2' } }, B: { version: '1.0.0' } });
  expect(() => closureOf(catalog, 'A')).toThrow('"B" ^2, but 1.0.0 is listed');
  const loaded = catalogOf({ B: { version: '2.0.0' } }).get('B');
  const steps = closureOf(catalog, 'A', (name) => (name === 'B' ? loaded : undefined));
  expect(steps.map(({ entry }) => entry.name)).toEqual(['B', 'A']);
});

test('an export that is newer than the loaded build asks for a reload', () => {
  const loaded = catalogOf({ A: { type: 'bundle', js: 'a.js' } }).get('A');
  const catalog = catalogOf({ A: { type: 'bundle', js: 'b.js', exports: { './grid': { js: 'grid.js' } } } });
  expect(() => closureOf(catalog, 'A/grid', (name) => (name === 'A' ? loaded : undefined))).toThrow('newer than the build');
});
