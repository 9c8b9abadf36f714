import { readdirSync, statSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { createLogger } from 'vite';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, contentsOf, IMAGE, lading, ladingJson, library } from './harness.js';

const HEAVY = `export default { text: '${'x'.repeat(30_000)}' };`;

const FILES = {
  'main.js': '',
  ...packageFiles('Model', {}, { 'index.ts': 'export const name: string = "Ada";' }),
  ...packageFiles(
    'Users',
    { requires: { Model: '^1' } },
    {
      'index.ts': `import { name } from 'Model';\nimport styles from './a.module.css';\n\nexport const more = () => import('./more');
export function fail(): never {\n  throw new RangeError(name + styles.a);\n}`,
      'more.ts': 'export default 1;',
      'a.module.css': '.a { background: url(./logo.svg) }',
      'logo.svg': IMAGE,
    },
  ),
};

const namesOf = (contents, pattern) => Object.keys(contents).filter((name) => pattern.test(name));

test('the plugin and the command write the same bytes, in any folder', async ({ project }) => {
  const [one, other] = [project(FILES), project(FILES)];
  await one.build({ build: { sourcemap: true } });
  await lading(one.root, 'build', '--root', other.root, '--sourcemap');
  const contents = contentsOf(`${one.dist}/packages`);
  expect(namesOf(contents, /\.js\.map$/)).toHaveLength(3);
  expect(contentsOf(`${other.dist}/packages`)).toEqual(contents);
  expect(JSON.parse(contents['manifest.json']).packages.Users).toEqual({
    version: '1.0.0',
    type: 'bundle',
    requires: { Model: '^1' },
    js: [
      { url: namesOf(contents, /Users\/index.*js$/)[0], integrity: expect.stringMatching(/^sha256-/), size: expect.any(Number) },
    ],
    css: [expect.objectContaining({ url: namesOf(contents, /css$/)[0] })],
    meta: { 'lading:release': expect.stringMatching(/^[\da-f]{16}$/) },
  });

  const [script] = namesOf(contents, /Users\/index.*js$/);
  const map = JSON.parse(contents[`Users/${/sourceMappingURL=(.*)/.exec(contents[script])[1]}`]);
  const lines = contents[script].split('\n');
  const line = lines.findIndex((text) => text.includes('throw'));
  const origin = new SourceMap(map).findEntry(line, lines[line].indexOf('throw'));
  expect(origin).toMatchObject({ originalSource: 'src/index.ts', originalLine: 5, originalColumn: 2 });
});

test("building one package changes no other's files, and --keep leaves the old ones", async ({ project }) => {
  const app = project(FILES);
  await lading(app.root, 'build');
  const before = contentsOf(app.dist);
  app.write({ 'packages/Model/src/index.ts': 'export const name = "Grace";' });
  expect((await ladingJson(app.root, 'build', 'Model', '--keep')).packages).toMatchObject([{ name: 'Model' }]);
  const kept = contentsOf(app.dist);
  expect(namesOf(kept, /Model/)).toHaveLength(2);
  await lading(app.root, 'build', '--force');
  const after = contentsOf(app.dist);
  expect(after['packages/manifest.json']).toBe(kept['packages/manifest.json']);
  const changed = Object.keys({ ...before, ...after }).filter((name) => before[name] !== after[name]);
  expect(changed.map((name) => name.split('/')[1]).sort()).toEqual(['Model', 'Model', 'manifest.json']);
});

test('a rebuild leaves unchanged files alone, empties the rest, and shows every file to a plugin', async ({ project }) => {
  const app = project({
    ...FILES,
    ...packageFiles('Gone', {}, { 'index.js': 'export default 1' }),
    'public/packages/a.txt': 'a',
  });
  await app.build();
  const [model, users] = [/Model/, /Users.*css/].map((pattern) => namesOf(contentsOf(app.dist), pattern)[0]);
  const writtenAt = () => statSync(`${app.dist}/${model}`).mtimeMs;
  const before = writtenAt();
  app.write({ 'packages/Gone': undefined, 'dist/stray/a.txt': 'a', 'dist/.git/HEAD': 'kept', [`dist/${users}`]: 'damaged' });
  await app.build();
  const rebuilt = contentsOf(app.dist);
  expect(writtenAt()).toBe(before);
  expect(readdirSync(`${app.dist}/packages`)).toEqual(['Model', 'Users', 'a.txt', 'manifest.json']);
  expect(app.read('dist/.git/HEAD')).toBe('kept');

  let seen;
  await app.build({ plugins: [{ name: 'vite:upload', writeBundle: (_, bundle) => void (seen = Object.keys(bundle)) }] });
  expect(seen).toContain(model);
  expect(contentsOf(app.dist)).toEqual(rebuilt);
  app.write({ 'dist/stray.txt': 'a' });
  await app.build({ build: { emptyOutDir: false } });
  expect(app.read('dist/stray.txt')).toBe('a');
});

test('a package is the same whichever was built before it', async ({ project }) => {
  const files = (name) =>
    packageFiles(
      name,
      {},
      {
        'index.js': `import '../../../common.css'; export { default as logo } from '../../../logo.svg';
          export const start = () => new Worker(new URL('./${name}.js', import.meta.url));`,
        [`${name}.js`]: `postMessage('${name}')`,
      },
    );
  const app = project({ 'common.css': 'a { background: url(./logo.svg) }', 'logo.svg': IMAGE, ...files('A'), ...files('B') });
  const together = await ladingJson(app.root, 'build');
  const alone = await ladingJson(app.root, 'build', 'B', '--force');
  expect(alone.packages[0].files).toHaveLength(4);
  expect(alone.packages).toEqual(together.packages.slice(1));
});

test('a fault names the package, the file and the line, and leaves the output whole', async ({ project }) => {
  const app = project(FILES);
  await app.build();
  const before = contentsOf(app.dist);
  const model = (code) => ({ 'packages/Model/src/index.ts': `export type A = 1;\n\n${code}` });
  const faults = [
    [model('export const = ;'), /"Model" \(.*Model\/src\/index\.ts:3\)/],
    [model(`export * from './gone';`), /"Model" \(.*Model\/src\/index\.ts:3\)[^]*gone/],
    [model(`import 'left-pad-3';`), /"Model" \(.*index\.ts:3\).*"left-pad-3", which was not found/],
    [model(`import 'Users';`), /"Model" \(.*index\.ts:3\).*"Users", which its "requires" does not list/],
    [model(`import '../../Users/src/more';`), /"Model" \(.*index\.ts:3\).*second copy/],
    [model(`export { Application } from 'lading';`), /"Model" \(.*index\.ts:3\).*"Application"/],
    [{ 'packages/Users/src/a.module.css': '\n.a { color: red' }, /"Users" \(.*a\.module\.css:2\)/],
    [packageFiles('Model', { require: [] }, {}), /"Model" \(.*package\.json:5\).*Did you mean "requires"/],
    [packageFiles('Model', { version: '2.0.0' }, {}), /"Users" \(.*package\.json:5\).*"Model" \^1, but 2\.0\.0/],
    // The cycle is reported before any source is compiled.
    [{ ...packageFiles('Model', { requires: ['Users'] }, {}), ...model('const = ;') }, /dependency-cycle.*Model → Users → Model/],
    [
      model('export const names = 1;'),
      /"Users" \(.*index\.\w+:\d\).*"name", which "Model" does not export.*Did you mean "names"/,
    ],
    [{ 'vite.config.js': configWith({ share: ['react'] }) }, /no option "share".*Did you mean "shared"/],
    [{ 'main.js': `import 'Model';` }, /"Model" \(.*main\.js:1\).*the host imports it/],
  ];
  for (const [files, message] of faults) {
    app.write({ ...FILES, 'vite.config.js': configWith({}), ...files });
    await expect(app.build({ logLevel: 'silent' })).rejects.toThrow(message);
    expect(contentsOf(app.dist)).toEqual(before);
  }
  app.write({ ...FILES, ...faults[0][0] });
  const error = { package: 'Model', place: 'packages/Model/src/index.ts:3' };
  expect(await ladingJson(app.root, 'build')).toMatchObject({ code: 1, ok: false, error });
  expect(contentsOf(app.dist)).toEqual(before);
});

test('warns of a large library in several packages', async ({ project }) => {
  const app = project({
    ...library('', 'heavy', '3.1.0', HEAVY),
    ...packageFiles('A', {}, { 'index.js': `export { default } from 'heavy';` }),
    ...packageFiles('B', {}, { 'index.js': `export { default } from 'heavy';` }),
  });
  const warnings = [expect.stringMatching(/"heavy" .* 2 packages: A, B/)];
  expect(await ladingJson(app.root, 'build')).toMatchObject({ code: 0, warnings });
  app.write({ 'vite.config.js': configWith({ shared: ['heavy'] }) });
  expect((await ladingJson(app.root, 'build')).warnings).toEqual([]);
  expect(JSON.parse(app.read('dist/packages/manifest.json')).packages.A.shared).toEqual({ heavy: '^3' });
});

test("warns of a package's copy of a host's library that is large, or builds on a shared one", async ({ project }) => {
  const names = ['heavy', 'small', 'router', 'chosen'];
  const imports = names.map((name) => `import ${name} from '${name}'; console.log(${name});`).join('');
  const app = project({
    'vite.config.js': configWith({ shared: ['frame'] }),
    ...library('', 'heavy', '1.0.0', HEAVY),
    ...library('', 'chosen', '1.0.0', HEAVY),
    ...Object.assign(...['small', 'frame', 'router'].map((name) => library('', name, '1.0.0', 'export default {}'))),
    'node_modules/router/package.json': { name: 'router', type: 'module', main: 'index.js', peerDependencies: { frame: '*' } },
    'main.js': `import 'lading'; ${imports}`,
    ...packageFiles('A', { shared: { chosen: false } }, { 'index.js': imports }),
  });
  const warnings = [];
  await app.build({ customLogger: { ...createLogger('silent'), warn: (text) => warnings.push(text) } });
  expect(warnings).toEqual(
    ['heavy', 'router'].map((name) => expect.stringMatching(`"${name}" is bundled into the host, and again into A.*"shared"`)),
  );
});
