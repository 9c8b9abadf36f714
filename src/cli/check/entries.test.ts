import { describe, expect, test } from 'vitest';
import { readManifest } from '../../manifest/read.ts';
import { checkEntries } from './entries.ts';
import type { Report, Source } from '../manifests.ts';

/** Checks manifests, each given as its `packages`. */
function check(...manifests: object[]) {
  const problems: string[] = [];
  const messages: string[] = [];
  const report: Report = (severity, code, keys, message) => {
    problems.push(`${severity} ${code} ${keys.slice(1).join('.')}`);
    messages.push(message);
  };
  const sources = manifests.map((packages, index) => {
    const listing = readManifest({ packages }, 'https://example.test/manifest.json');
    return { label: `m${index}.json`, listing, report } as Source;
  });
  const { packages } = checkEntries(sources);
  return { packages, problems, messages };
}

const numbered = (count: number, entry: (index: number) => object) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`P${index}`, entry(index)]));

describe('entries', () => {
  test('may require one of another manifest, and a disabled one is left out', () => {
    const { packages, problems } = check(
      { A: { requires: { B: '^1' } }, Off: { enabled: false, requires: ['Gone'] } },
      { B: { version: '1.2.0' } },
    );
    expect([[...packages.keys()], problems]).toEqual([['A', 'B'], []]);
  });

  test('of two with one name, the first counts', () => {
    const { packages, messages } = check({ A: { version: '1.0.0' } }, { A: { version: '2.0.0' } });
    expect(messages).toEqual([expect.stringContaining('m0.json lists "A" too')]);
    expect(packages.get('A')!.entry.version).toBe('1.0.0');
  });

  test('one bad key hides no other fault', () => {
    expect(check({ A: { version: 1, css: 'javascript:0', requires: ['Gone'] } }).problems).toEqual([
      'error invalid-manifest A.version',
      'error invalid-manifest A.css',
      'error unknown-package A.requires.0',
    ]);
  });

  test('a route clashes with that of another package, but not with its own', () => {
    expect(check({ A: { routes: ['/a/:id', '/a/:key'] }, B: { routes: ['/b', '/a/:name'] } }).problems).toEqual([
      'error route-clash B.routes.1',
    ]);
  });
});

describe('requires', () => {
  test.each([
    [{ requires: ['Gone'] }, 'error unknown-package A.requires.0'],
    [{ requires: ['Off'] }, 'error disabled A.requires.0'],
    [{ requires: { Model: '^2' } }, 'error version-mismatch A.requires.Model'],
    [{ requires: { 'Mod*': '^2' } }, 'error version-mismatch A.requires.Mod*'],
    [{ requires: ['A*'] }, 'warning unknown-package A.requires.0'],
    [{ uses: ['Off', 'Any*', 'Gone'] }, 'warning unknown-package A.uses.2'],
    [{ requires: ['A'] }, 'error dependency-cycle A.requires'],
  ])('%j gives %s', (A, problem) => {
    expect(check({ A, Model: { version: '1.0.0' }, Off: { enabled: false } }).problems).toEqual([problem]);
  });

  test('five of the versions that miss a wildcard are reported', () => {
    const { problems } = check({ A: { requires: { 'P*': '^2' } }, ...numbered(9, (index) => ({ version: `1.${index % 3}.0` })) });
    expect(problems).toEqual(Array(5).fill('error version-mismatch A.requires.P*'));
  });

  test('a diamond is no cycle', () => {
    expect(check({ A: { requires: ['B', 'C'] }, B: { requires: ['D'] }, C: { requires: ['D'] }, D: {} }).problems).toEqual([]);
  });

  test('a cycle through a wildcard names its own packages alone', () => {
    const { messages } = check({ Top: { requires: ['A'] }, A: { requires: ['B*'] }, B1: { requires: ['A'] } });
    expect(messages).toEqual([expect.stringMatching(/^A → B1 → A is a cycle/)]);
  });

  test('a long cycle is shown by its ends', () => {
    const { messages } = check(numbered(100, (index) => ({ requires: [`P${(index + 1) % 100}`] })));
    expect(messages).toEqual([expect.stringMatching(/^P0 → .* P9 → \(80 more\) → P90 .* P99 → P0 is a cycle/)]);
  });
});

test.each([
  [[{ flag: 'old' }, { flag: 'new' }], []],
  [[{ flag: 'old' }, { flag: 'new' }, { flag: ['new', 'beta'] }], ['P2']],
  [[{ flag: 'old' }, { role: 'staff' }], ['P1']],
  [[{ flag: 'old' }, undefined], ['P1']],
  [[{ locale: 'de' }, { locale: 'de-CH' }], ['P1']],
])('of packages with one route under %j, %j clash', (whens, names) => {
  const { problems } = check(numbered(whens.length, (index) => ({ routes: ['/a'], when: whens[index] })));
  expect(problems).toEqual(names.map((name) => `error route-clash ${name}.routes.0`));
});
