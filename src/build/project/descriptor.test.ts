import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readDescriptor } from './descriptor.ts';
import { discover } from './discover.ts';
import { checkProject, createProject } from './project.ts';

const root = realpathSync(mkdtempSync(path.join(tmpdir(), 'lading test-')));
afterAll(() => rmSync(root, { recursive: true }));

function save(content: string | Uint8Array, folder = 'Users'): string {
  mkdirSync(path.join(root, folder, 'src'), { recursive: true });
  for (const name of ['index.ts', 'new.ts', 'de.ts']) writeFileSync(path.join(root, folder, 'src', name), '');
  writeFileSync(path.join(root, folder, 'package.json'), content);
  return path.join(root, folder, 'package.json');
}

const CLEAN = `{
  "name": "Users",
  "version": "1.0.0",
  "lading": {
    "entry": "src/new.ts",
    "variants": [{ "when": { "locale": "de" }, "entry": "src/de.ts" }],
    "meta": { "title": "Übersicht // alle, }" }
  }
}`;

test.each(
  Object.entries({
    'a byte-order mark': `\ufeff${CLEAN}`,
    'UTF-16, little-endian': Buffer.from(`\ufeff${CLEAN}`, 'utf16le'),
    'UTF-16, big-endian': Buffer.from(`\ufeff${CLEAN}`, 'utf16le').swap16(),
    CRLF: CLEAN.replaceAll('\n', '\r\n'),
    comments: `// ours\n${CLEAN.replace('"version"', '/* next: 2 */ "version"')}`,
    'trailing commas': CLEAN.replace('}],', '},],').replace(/}\n}$/, '},\n}'),
    'escaped backslashes': CLEAN.replaceAll('src/', 'src\\\\'),
    'single backslashes': CLEAN.replaceAll('src/', '.\\src\\'),
  }),
)('a descriptor saved with %s reads as the clean one', (_, content) => {
  const clean = JSON.stringify(readDescriptor(save(CLEAN)));
  expect(JSON.parse(clean)).toMatchObject({ entry: expect.stringMatching(/src\/new\.ts$/), listed: { version: '1.0.0' } });
  expect(JSON.stringify(readDescriptor(save(content)))).toBe(clean);
});

test.each([
  ['"entry": "src/new.ts"', '"require": []', /:5\).*"require".*Did you mean "requires"/],
  ['"entry": "src/new.ts"', '"JS": "a.js"', /:5\).*"JS".*Its keys are entry/],
  ['"entry": "src/new.ts"', '"slots": { "menu": { "veiw": "A" } }', /:5\).*slots\.menu has.*Did you mean "view"/],
  ['"entry": "src/new.ts"', '"slots": { "menu": [{ "order": "1",\n"entry": 1 }] }', /:6\).*menu\.0 has.*keys are view, order/],
  ['"when"', '"When"', /:6\).*"When".*Did you mean "when"/],
  ['"lading"', '"Lading"', /:4\).*Did you mean "lading"/],
  ['"version": "1.0.0"', '"requires": []', /:3\).*Move it into "lading"/],
  ['"entry": "src/new.ts"', '"requires": "Model"', /:5\).*lading\.requires must be/],
  ['"entry": "src/new.ts"', '"meta": {}', /:7\).*lading\.meta is there twice/],
  ['src/de.ts', 'src/fr.ts', /:6\).*"src\/fr\.ts" is not a file/],
  ['"1.0.0",', '"1.0.0"', /:4\).*not JSON \(comma expected\)/],
  ['"name": "Users",', '', /:1\).*name must be/],
])('%s written as %s is refused, with its line', (before, after, message) => {
  const read = (): unknown => readDescriptor(save(CLEAN.replace(before, after)));
  expect(read).toThrow(/^Package "Users" \(.*package\.json/);
  expect(read).toThrow(message);
});

test('a legacy code page and a repeated name are refused', () => {
  expect(() => readDescriptor(save(Buffer.from(CLEAN, 'latin1')))).toThrow('Save it as UTF-8');
  for (const folder of ['twins/a', 'twins/b']) save(CLEAN, folder);
  expect(() => discover(root, 'twins\\*')).toThrow(/b\/package\.json:2\).*a\/package\.json has the same name/);
});

test('a chain 10,000 deep is checked, and 50,001 packages are refused', () => {
  const descriptor = readDescriptor(save(CLEAN));
  const check = (length: number, last: string[]) => () => {
    const requiresOf = (index: number): string[] => (index + 1 < length ? [`P${index + 1}`] : last);
    const all = Array.from({ length }, (_, index) => ({
      ...descriptor,
      name: `P${index}`,
      listed: { requires: requiresOf(index) },
    }));
    return checkProject(createProject(all, []));
  };
  expect(check(10_000, [])()).toEqual([]);
  expect(check(10_000, ['P9998'])).toThrow('P9998 → P9999 → P9998');
  expect(check(50_001, [])).toThrow('over 50,000');
  expect(check(2, ['p0'])()).toEqual([expect.stringContaining('Did you mean "P0"?')]);
});
