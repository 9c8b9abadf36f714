import { expect, test, vi } from 'vitest';
import { createCatalog } from '../manifest/catalog.ts';
import { readManifest } from '../manifest/read.ts';
import { createMatcher } from './route-index.ts';

const catalogOf = (packages: object) => createCatalog([readManifest({ packages }, 'http://site/')]);

function setUp(packages: object, own?: Record<string, string>) {
  const internals = { catalog: vi.fn().mockReturnValue(catalogOf(packages)), warn: vi.fn() };
  return { ...internals, match: createMatcher(internals, own) };
}

test('a path gives its package, view and decoded parameters', () => {
  const { match } = setUp({ A: { routes: ['/a'] }, B: { routes: { '/b/:id': 'Editor' } }, C: { routes: '/c' } });
  expect(match('/a')?.value).toEqual(['A', 'Main']);
  expect(match('/b/x%2Fy')).toMatchObject({ value: ['B', 'Editor'], params: { id: 'x/y' } });
  expect(match('/c')?.value).toEqual(['C', 'Main']);
  expect(() => match('/b/%E0')).toThrow('"/b/%E0" has a broken percent-escape');
});

test('the host wins over a package, and a disabled package claims nothing', () => {
  const { match } = setUp({ A: { routes: ['/a/new'] }, B: { routes: ['/b'], enabled: false } }, { '/a/:id': 'Home' });
  expect(match('/a/new')?.value).toEqual(['', 'Home']);
  expect(match('/b')).toBeUndefined();
});

test('the first claim wins, with one warning for each reading of the manifests', () => {
  const { match, warn, catalog } = setUp({ A: { routes: ['/a'] }, B: { routes: ['/a'] } });
  expect([match('/a')?.value[0], match('/a')?.value[0]]).toEqual(['A', 'A']);
  expect(warn.mock.calls).toEqual([['B', expect.stringContaining('"A" claims its route "/a"')]]);
  catalog.mockReturnValue(catalogOf({ B: { routes: ['/a'] } }));
  expect(match('/a')?.value[0]).toBe('B');
});

test('a malformed pattern gets a warning, and spoils no other', () => {
  const { match, warn } = setUp({ A: { routes: ['/*/a', '/a'] } });
  expect(match('/a')?.value).toEqual(['A', 'Main']);
  expect(warn.mock.calls).toEqual([['A', expect.stringContaining('/*/a')]]);
});
