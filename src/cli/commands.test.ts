// Runs the real commands in this process, each test in a project folder of its own.
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import type { Problem } from './manifests.ts';
import { run } from './run.ts';
import { terminal } from './terminal.ts';

type Files = Record<string, string | object>;

/** The parts of the commands' JSON reports that are read here. */
interface Report {
  code: number;
  problems: Problem[];
  packages: { name: string }[];
}

function write(files: Files): void {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(name), { recursive: true });
    writeFileSync(name, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 2));
  }
}

/** Makes a project, which is the current folder until the test ends. */
function project(files: Files): void {
  const before = process.cwd();
  const root = realpathSync(mkdtempSync(path.join(tmpdir(), 'lading test-')));
  process.chdir(root);
  onTestFinished(() => {
    process.chdir(before);
    rmSync(root, { recursive: true, force: true });
  });
  write({
    'package.json': { private: true, type: 'module' },
    'index.html': '<!doctype html><script type="module" src="/main.js"></script>',
    ...files,
  });
}

const packageFiles = (name: string, { version = '1.0.0', ...lading }: Record<string, unknown>, sources: Files): Files => ({
  [`packages/${name}/package.json`]: { name, version, lading },
  ...Object.fromEntries(Object.entries(sources).map(([file, content]) => [`packages/${name}/src/${file}`, content])),
});

async function lading(...argv: string[]): Promise<{ code: number; stdout: string; stderr: string }> {
  const output = { stdout: '', stderr: '' };
  const print = (text: string): void => void (output.stdout += `${text}\n`);
  const warn = (text: string): void => void (output.stderr += `${text}\n`);
  // `lading build` writes to the terminal and the console by itself.
  vi.spyOn(terminal, 'print').mockImplementation(print);
  vi.spyOn(console, 'log').mockImplementation(print);
  vi.spyOn(console, 'warn').mockImplementation(warn);
  try {
    const code = await run(argv, { print, warn });
    return { code, ...output };
  } finally {
    vi.restoreAllMocks();
  }
}

async function ladingJson(...argv: string[]): Promise<Report> {
  const { code, stdout } = await lading(...argv, '--json');
  return { code, ...JSON.parse(stdout) };
}

const read = (file: string): string => readFileSync(file, 'utf8');
const descriptorOf = (folder: string) => JSON.parse(read(`${folder}/package.json`));
const hashOf = (text: string): string => `sha384-${createHash('sha384').update(text).digest('base64')}`;
const brief = ({ problems }: Report): string[] =>
  problems.map(({ severity, code, path = '' }) => `${severity} ${code} ${path}`.trim());

test('explains its use, and ends with 2 on a mistake in it', async () => {
  project(packageFiles('Users', {}, { 'index.js': 'export {}' }));
  expect(await lading('build', '--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('--out-dir') });
  const mistakes: [string[], string][] = [
    [[], 'name a command'],
    [['biuld'], 'Did you mean "build"?'],
    [['build', '--fast'], 'Unknown option `--fast`'],
    [['build', 'users'], 'Did you mean "Users"?'],
    [['build', '--root', 'nowhere'], 'nowhere is not a folder'],
    [['check', '--header', 'nonsense'], '"Name: value"'],
    [['new', '../Up'], 'cannot name a new package'],
  ];
  for (const [args, text] of mistakes)
    expect(await lading(...args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(text) });
});

test('check lists every problem of manifest files, each with its line', async () => {
  project({
    'site/a.js': 'export {}',
    'site/teams/other.json': { packages: { Twice: {} } },
    'site/teams/manifest.json': `{ "bsae": "x", "packages": {
      "A": { "JS": "a.js", "requires": ["B", "Modle"] },
      "B": { "requires": ["A"], "routes": ["/users/:id", "users"] },
      "C": { "requires": { "Model": "^2", "Off": "*", "C": "*" }, "routes": { "/users/:name": "Main" } },
      "Model": { "version": "1.0.0", "js": ["gone.js", { "url": "/a.js", "integrity": "${hashOf('other')}" }] },
      "Good": { "js": { "url": "../a.js", "integrity": "${hashOf('export {}')}", "size": 1 }, "uses": ["Nobody"] },
      "Bad": { "css": "javascript:alert(1)", "version": 1, "version": 2 }, "Off": { "enabled": false }, "Twice": {},
    } }`,
  });
  const args = ['check', 'site/teams', 'site/teams/other.json'];
  const report = await ladingJson(...args);
  expect(report).toMatchObject({ code: 1, ok: false });
  expect(brief(report).map((text, index) => `${report.problems[index]!.place.split(':')[1]} ${text}`)).toEqual([
    '1 error invalid-manifest bsae',
    '2 error invalid-manifest packages.A.JS',
    '2 error unknown-package packages.A.requires.1',
    '3 error invalid-manifest packages.B.routes.1',
    '3 error dependency-cycle packages.B.requires',
    '4 error version-mismatch packages.C.requires.Model',
    '4 error disabled packages.C.requires.Off',
    '4 error route-clash packages.C.routes./users/:name',
    '4 error dependency-cycle packages.C.requires',
    '5 error not-found packages.Model.js.0',
    '5 error integrity packages.Model.js.1',
    '6 warning unknown-package packages.Good.uses.0',
    '6 warning size packages.Good.js',
    '7 error invalid-manifest packages.Bad.version',
    '7 error invalid-manifest packages.Bad.version',
    '7 error invalid-manifest packages.Bad.css',
    '3 error invalid-manifest packages.Twice',
  ]);
  const { stdout } = await lading(...args);
  for (const text of ['site/teams/manifest.json:2: error', 'mean "js"?', 'mean "Model"?', 'A → B → A', '15 errors, 2 warnings'])
    expect(stdout).toContain(text);
});

test('check refuses what is no manifest, and takes a chain 10,000 deep', async () => {
  const many = (count: number, entry: (index: number) => object) => ({
    packages: Object.fromEntries(Array.from({ length: count }, (_, index) => [`P${index}`, entry(index)])),
  });
  project({
    'broken.json': '{\n"packages": {\n"A" {} } }',
    'later.json': { format: 2, bundles: [] },
    'huge.json': ' '.repeat(2 ** 24 + 1),
    'many.json': many(50_001, () => ({})),
    'deep.json': Buffer.from(
      `\ufeff${JSON.stringify(many(10_000, (index) => ({ requires: index < 9999 ? [`P${index + 1}`] : [] })))}`,
      'utf16le',
    ),
  });
  const { problems } = await ladingJson('check', 'broken.json', 'later.json', 'huge.json', 'many.json', 'gone.json');
  const expected = [/broken.json:3 .*not JSON/, /format 2/, /over 16 MB/, /over 50,000/, /gone.json .*does not exist/];
  expect(problems.map(({ place, message }) => `${place} ${message}`)).toEqual(
    expected.map((text) => expect.stringMatching(text)),
  );
  expect(await ladingJson('check', 'deep.json')).toMatchObject({ code: 0, packages: 10_000, problems: [] });
});

test('takes arguments as text, and a switch takes none', async () => {
  project({ ...packageFiles('007', {}, { 'index.js': 'export default 1' }), 'bad.json': '{ "packages": 1 }' });
  expect(await ladingJson('build', '--force', '007', '--out-dir', '1.10')).toMatchObject({
    code: 0,
    manifest: '1.10/packages/manifest.json',
  });
  await lading('build');
  expect(await lading('check', '--skip-files', 'bad.json')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('bad.json'),
  });
});

test('reads workspace ranges as pnpm does', async () => {
  const user = (range: string) => packageFiles('User', { requires: { model: range } }, { 'index.js': `export * from 'model'` });
  project({
    ...packageFiles('model', { version: '4.0.0' }, { 'index.js': 'export const a = 1' }),
    ...user('workspace:*'),
  });
  expect(await lading('build')).toMatchObject({ code: 0 });
  expect(await lading('check')).toMatchObject({ code: 0 });
  write(user('workspace:^3.9.0'));
  expect(await lading('build')).toMatchObject({ code: 1, stderr: expect.stringContaining('^3.9.0, but 4.0.0') });
});

test('refuses a manifest and a descriptor that nest too deeply, by name', async () => {
  const deep = `${'{"a":'.repeat(20_000)}1${'}'.repeat(20_000)}`;
  project({
    'deep.json': `{"packages":{"A":{"meta":${deep}}}}`,
    'packages/A/package.json': `{"name":"A","lading":{"meta":${deep}}}`,
  });
  expect((await lading('check', 'deep.json')).stdout).toMatch(/deep.json.*\n.*more than 500 levels/);
  expect((await lading('build')).stderr).toMatch(/packages.A.package.json.*more than 499 levels/);
});

test('check finds an import that has no file', async () => {
  const file = (body: string) => `export const format=1,id="./index.js";export default(async function(e,t){${body}})`;
  const entry = (name: string) => ({ type: 'bundle', js: `${name}.js` });
  project({
    'manifest.json': { packages: { Static: entry('static'), Lazy: entry('lazy'), Sound: entry('sound') } },
    'static.js': file('let n=await e("./gone.js");n.run()'),
    'lazy.js': file('window.open=()=>t(`./odd.js`)'),
    'sound.js': file('await e("./only-css.js");(t=>t("./text.js"))(console.log)'),
  });
  const report = await ladingJson('check', 'manifest.json');
  expect(brief(report)).toEqual(['error not-found packages.Static.js', 'error not-found packages.Lazy.js']);
  expect(report.problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('gone.js'),
    expect.stringContaining('odd.js'),
  ]);
});

test('adopt exports what is imported from outside, and keeps what a package.json had', async () => {
  project({
    'main.js': `import('./features/orders/list.js'); import('./features/users/page.js');`,
    'features/orders/list.js': `import './inner.js';`,
    'features/orders/inner.js': '',
    'features/orders/api.js': 'export const total = 1;',
    'features/users/page.js': `export { total } from '../orders/api.js';`,
    'features/users/package.json': { name: 'People', description: 'Ours', type: 'module' },
    'features/dead/page.js': '',
  });
  const report = await ladingJson('adopt', 'features/*', '--strict');
  expect(report).toMatchObject({ code: 0, obstacles: [], unused: ['features/dead'] });
  expect(descriptorOf('features/orders').lading.exports).toEqual({ './api.js': './api.js', './list.js': './list.js' });
  expect(descriptorOf('features/users')).toMatchObject({ name: 'People', description: 'Ours' });

  const written = read('features/orders/package.json');
  expect(await lading('adopt', 'features/*')).toMatchObject({ code: 0 });
  expect(read('features/orders/package.json')).toBe(written);
});

test('adopt gives folders of one name, and one named like a library, names of their own', async () => {
  const folders = ['sales/list', 'stock/list', 'stock/react'];
  project({
    'node_modules/react/package.json': { name: 'react', version: '19.0.0' },
    'main.js': folders.map((folder) => `import('./${folder}/page.js');`).join(''),
    ...Object.fromEntries(folders.map((folder) => [`${folder}/page.js`, 'export default 1;'])),
  });
  const { packages } = await ladingJson('adopt', ...folders);
  expect(packages.map(({ name }) => name)).toEqual(['list', 'stock-list', 'stock-react']);
});

test('adopt says which import holds a feature in the host, and does not fail for it', async () => {
  project({
    'main.js': `import { a } from './features/a/a.js';\nconsole.log(a);`,
    'features/a/a.js': `import { b } from '../b/b.js'; export const a = () => b;`,
    'features/b/b.js': `import { a } from '../a/a.js'; export const b = () => a;`,
  });
  const by = [{ importer: 'main.js', imported: 'features/a/a.js', reason: 'first page' }];
  expect(await ladingJson('adopt', 'features/*', '--strict')).toMatchObject({
    code: 0,
    obstacles: [],
    packages: [
      { name: 'a', held: { files: 1, by } },
      { name: 'b', held: { files: 1, by } },
    ],
  });
  const again = await lading('adopt', '--packages', 'features/*');
  expect(again).toMatchObject({ code: 0, stdout: expect.stringContaining('main.js imports features/a/a.js') });
  expect(await lading('adopt', '.')).toMatchObject({ code: 2, stderr: expect.stringContaining('whole application') });
});

test('check, graph and types know the slots of built packages', { timeout: 60_000 }, async () => {
  const source = (views: string): Files => ({
    'index.js': `import { definePackage } from 'lading'; export default definePackage({ views: ${views} });`,
  });
  project({
    'tsconfig.json': {},
    ...packageFiles(
      'A',
      {
        slots: {
          cards: [
            { view: 'Card', order: 2 },
            { view: 'Cart', order: 3 },
          ],
          menu: {},
        },
      },
      source('{ Card() {} }'),
    ),
    ...packageFiles('B', { slots: { cards: { view: 'Late' } } }, source('{ ...globalThis.views }')),
  });
  expect((await lading('build')).code).toBe(0);
  const { code, problems } = await ladingJson('check');
  expect([code, problems]).toMatchObject([
    1,
    [{ package: 'A', code: 'registration', message: expect.stringContaining('Did you mean "Card"?') }],
  ]);
  expect(await ladingJson('graph')).toMatchObject({
    slots: { cards: [{ package: 'B' }, { package: 'A', view: 'Card' }, { view: 'Cart' }], menu: [{ package: 'A' }] },
  });
  await lading('types');
  expect(read('lading.d.ts')).toMatch(/GeneratedSlots {\s+"cards": true;\s+"menu": true;\s+}/);
});
