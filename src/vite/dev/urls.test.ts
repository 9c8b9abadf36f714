import fc from 'fast-check';
import { expect, test } from 'vitest';
import { nameOf, slugOf } from './urls.ts';

test('a plain name is its own slug, and other characters are spelt out', () => {
  expect(['Sales.Order-list_2', '@acme/users'].map(slugOf)).toEqual(['Sales.Order-list_2', '~40~acme~2f~users']);
});

test("any name comes back from a slug that needs no escaping and is none of Lading's own folders", () => {
  const property = fc.property(fc.oneof(fc.string(), fc.string({ unit: 'binary' })), (name) => {
    const slug = slugOf(name);
    expect(nameOf(slug)).toBe(name);
    expect(encodeURIComponent(slug)).toBe(slug);
    expect(slug).not.toMatch(/^~~/);
  });
  fc.assert(property, { seed: 1, numRuns: 300, examples: [['~~bound'], ['~2f~'], ['%2f']] });
});
