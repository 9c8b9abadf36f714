import { Buffer } from 'node:buffer';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PackageError } from '../base/errors.ts';
import { createCatalog } from './catalog.ts';
import { readEntry } from './read-entry.ts';
import { closureOf } from './graph.ts';
import { readManifest, readManifestBytes } from './read.ts';

const URL = 'https://shop.example/packages/manifest.json';
const BASE = 'https://shop.example/packages/';
const HASH = `sha256-${'A'.repeat(43)}=`;

const read = (content: string | Uint8Array) => readManifestBytes(Buffer.from(content), URL);
const entryOf = (entry: unknown, head = {}) => readEntry(readManifest({ ...head, packages: { A: entry } }, URL, URL), 'A');

function errorOf(action: () => unknown): PackageError {
  try {
    action();
  } catch (error) {
    if (error instanceof PackageError) return error;
    throw error;
  }
  throw new Error('It did not throw.');
}

describe('a manifest as people save it', () => {
  const clean = '{\n"packages": {\n"Büro": { "js": "büro/new.js", "meta": { "note": "a // b, ] \\" /* c" } }\n}\n}';
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  test.each<[string, string | Uint8Array]>([
    ['a byte-order mark', `\ufeff${clean}`],
    ['two byte-order marks', `\ufeff\ufeff${clean}`],
    ['UTF-16', utf16(`\ufeff${clean}`)],
    ['big-endian UTF-16', utf16(`\ufeff${clean}`).swap16()],
    ['UTF-16 without a mark', utf16(clean)],
    ['big-endian UTF-16 without a mark', utf16(clean).swap16()],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['comments', `// "one\n/* two\n*/${clean.replace('{\n', '{ // three\r')}// four`],
    ['trailing commas', clean.replaceAll('\n}', ', // last\n}')],
    ['no-break spaces', clean.replaceAll(': ', ':\xa0')],
    ['an escaped backslash', clean.replace('büro/', 'büro\\\\')],
    ['a backslash that JSON reads as a line break', clean.replace('büro/', 'büro\\')],
    ['a backslash that JSON cannot read', clean.replace('büro/', '.\\users\\..\\büro/')],
  ])('%s changes nothing', (_, content) => {
    const { parts, meta } = readEntry(read(content), 'Büro');
    expect([parts[0]!.js, meta]).toEqual([[{ url: `${BASE}b%C3%BCro/new.js` }], { note: 'a // b, ] " /* c' }]);
  });

  test.each([
    ['a legacy code page', Buffer.from(clean, 'latin1'), /UTF-8/],
    ['an empty file', '', /not JSON/],
    ['a missing comma', '{ "format": 1 "packages": {} }', /not JSON.*position 14/],
    ['a later format', '{ "format": 2, "other": 1 }', /format 2.*Upgrade/],
    ['a list', '[]', /the top level must be: object/],
    ['no packages', '{}', /packages must be: object/],
    ['a misspelt key', '{ "Packages": {} }', /"Packages"\. Did you mean "packages"/],
    ['over 16 MB', ' '.repeat(2 ** 24 + 1), /over 16 MB/],
    ['over 50,000 packages', JSON.stringify({ packages: { ...Array(50_001).fill({}) } }), /over 50,000/],
  ])('%s is refused, with the cause', (_, content, message) => {
    expect(errorOf(() => read(content))).toMatchObject({
      code: 'invalid-manifest',
      url: URL,
      message: expect.stringMatching(message),
    });
  });

  test('a string of megabytes overflows no stack, in a file with comments', () => {
    const note = 'a'.repeat(8e6);
    expect(readEntry(read(`// c\n{ "packages": { "A": { "meta": { "note": "${note}" } } } }`), 'A').meta!.note).toHaveLength(8e6);
  });
});

describe('an entry', () => {
  test.each<[unknown, string]>([
    [null, 'packages.A must be: object.'],
    [{ version: 1 }, 'packages.A.version must be: string.'],
    [{ type: 'esm' }, 'packages.A.type must be: module or script or bundle.'],
    [{ js: 5 }, 'packages.A.js must be: string or object or array.'],
    [{ js: ['a.js', 5] }, 'packages.A.js.1 must be: string or object.'],
    [{ css: [{ url: 'a.css', size: '1' }] }, 'packages.A.css.0.size must be: number.'],
    [{ css: {} }, 'packages.A.css.url must be: string.'],
    [{ requires: 'B' }, 'packages.A.requires must be: array or object.'],
    [{ requires: { B: 2 } }, 'packages.A.requires.B must be: string.'],
    [{ variants: [{ js: 'a.js' }] }, 'packages.A.variants.0.when must be: object.'],
    [{ enabled: 'false' }, 'packages.A.enabled must be: boolean.'],
    [{ require: [] }, 'packages.A has an unknown key "require". Did you mean "requires"?'],
    [{ JS: 'a.js' }, 'packages.A has an unknown key "JS". Did you mean "js"?'],
    [{ js: { url: 'a.js', integrety: HASH } }, 'packages.A.js has an unknown key "integrety". Did you mean "integrity"?'],
    [{ variants: [{ when: {}, CSS: 'a.css' }] }, 'packages.A.variants.0 has an unknown key "CSS". Did you mean "css"?'],
    [{ js: { url: 'a.js', integrity: 'md5-abc' } }, 'the integrity of a.js is not'],
    [{ js: { url: 'a.js', integrity: `sha256-${'A'.repeat(43)}!` } }, 'the integrity of a.js is not'],
    [{ js: '' }, '"" is not an http(s) or relative URL.'],
    [{ js: 'C:\\app\\a.js' }, 'is not an http(s) or relative URL.'],
    [{ js: 'file:///a.js' }, 'is not an http(s) or relative URL.'],
    [{ js: ' JavaScript:alert(1)' }, 'is not an http(s) or relative URL.'],
    [{ css: 'data:text/css,' }, 'is not an http(s) or relative URL.'],
    [{ js: 'blob:https://shop.example/1' }, 'is not an http(s) or relative URL.'],
  ])('%j is refused, with its path', (entry, text) => {
    const error = errorOf(() => entryOf(entry));
    expect(error).toMatchObject({ code: 'invalid-manifest', package: 'A', url: URL });
    expect(error.message).toContain(text);
  });

  test.each([
    [undefined, 'a.js', `${BASE}a.js`],
    [undefined, ' /a.js ', 'https://shop.example/a.js'],
    [undefined, '//cdn.example/a.js', 'https://cdn.example/a.js'],
    [undefined, '\\js\\a.js', 'https://shop.example/js/a.js'],
    ['v2', 'a.js', `${BASE}v2/a.js`],
    ['https://cdn.example/app/?key=1', 'a.js?key=2', 'https://cdn.example/app/a.js?key=2'],
  ])('with the base %s, "%s" is %s', (base, js, url) => {
    expect(entryOf({ js }, { base }).parts[0]!.js).toEqual([{ url }]);
  });

  test('a broken one spoils its dependents, and no other', () => {
    const catalog = createCatalog([readManifest({ packages: { A: { js: 1 }, B: { requires: ['A'] }, C: {} } }, URL)]);
    expect(errorOf(() => closureOf(catalog, 'B'))).toMatchObject({ code: 'invalid-manifest', package: 'A', chain: ['B', 'A'] });
    expect(closureOf(catalog, 'C')).toHaveLength(1);
  });

  test('a name in two manifests is refused, naming both', () => {
    const listings = ['one', 'two'].map((team) => readManifest({ packages: { A: {}, [team]: {} } }, BASE, `${BASE}${team}.json`));
    expect(errorOf(() => createCatalog(listings).get('A')).message).toMatch(/listed twice.*one\.json.*two\.json/);
    expect(createCatalog(listings).get('two').name).toBe('two');
  });
});

describe('any bytes give a manifest or a PackageError', { timeout: 120_000 }, () => {
  const sample = JSON.stringify({
    format: 1,
    base: '../cdn/',
    packages: {
      A: { version: '1.2.3', js: ['a.js', { url: 'b.js', integrity: HASH, size: 1 }], requires: { B: '^2', 'C*': '*' } },
      B: { version: '2.0.0', type: 'script', variants: [{ when: { theme: 'dark' }, css: 'd.css' }], meta: { title: 'B' } },
      C1: { requires: ['B'], routes: { '/c/:id': 'Main' }, uses: ['A'], enabled: true },
    },
  });

  /** Reads as far as a load would. Returns how many packages could be loaded. */
  function loadable(content: string | Uint8Array): number {
    const attempt = <T>(action: () => T): T | undefined => {
      try {
        return action();
      } catch (error) {
        if (!(error instanceof PackageError)) throw error;
      }
    };
    const listing = attempt(() => read(content));
    const catalog = createCatalog(listing ? [listing] : []);
    return catalog.names().filter((name) => attempt(() => closureOf(catalog, name))).length;
  }

  function fuzz(inputs: fc.Arbitrary<string | Uint8Array>): Set<number> {
    const counts = new Set<number>();
    fc.assert(
      fc.property(inputs, (content) => void counts.add(loadable(content))),
      { seed: 1, numRuns: 3000 },
    );
    return counts;
  }

  test('random bytes', () => expect(fuzz(fc.uint8Array({ maxLength: 64 }))).toEqual(new Set([0])));

  test('a sound manifest with its text damaged', () => {
    const piece = fc.oneof(
      fc.constantFrom(...'"\\/*,:{}[]\0\n\ufeff', '//', '/*', '\\u', ''),
      fc.string({ unit: 'binary', maxLength: 2 }),
    );
    const edits = fc.array(fc.tuple(fc.nat(sample.length), fc.nat(3), piece), { maxLength: 3 });
    const inputs = fc.tuple(edits, fc.constantFrom<BufferEncoding>('utf8', 'utf16le', 'latin1')).map(([list, encoding]) =>
      Buffer.from(
        list.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), sample),
        encoding,
      ),
    );
    expect(fuzz(inputs)).toEqual(new Set([0, 1, 2, 3]));
  });

  test('a sound manifest with any value, under any key, anywhere', () => {
    const key = fc.constantFrom(...new Set(sample.match(/\w+(?=":)/g)), '__proto__', 'constructor', 'toString', 'length');
    const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.dictionary(key, fc.jsonValue({ maxDepth: 1 }), { maxKeys: 2 }));
    const inputs = fc.tuple(fc.nat(), key, value).map(([index, key, value]) => {
      const objects: object[] = [];
      const data: unknown = JSON.parse(sample, (_, node) => (typeof node === 'object' && objects.push(node), node));
      const holder = objects[index % objects.length]!;
      Object.defineProperty(holder, Array.isArray(holder) ? 0 : key, { value, enumerable: true });
      return JSON.stringify(data);
    });
    expect(fuzz(inputs)).toEqual(new Set([0, 1, 2, 3, 4]));
  });

  test('values nested 100,000 deep', () => {
    const deep = '['.repeat(1e5) + ']'.repeat(1e5);
    const bytes = Buffer.from(`{ "packages": { "B": { "meta": { "deep": ${deep} } } } }`);
    expect(errorOf(() => readManifestBytes(bytes, 'https://site.example/deep.json'))).toMatchObject({
      code: 'invalid-manifest',
      message: expect.stringMatching(/nested more than \d+ levels.*deep\.json/),
    });
  });

  test('long lists of faults give short messages', () => {
    expect(errorOf(() => entryOf({ uses: Array(2e5).fill(1) })).message.length).toBeLessThan(1000);
    expect(errorOf(() => entryOf({ js: Array(1000).fill(1) })).message.length).toBeLessThan(1000);
  });
});
