import { cpSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { globSync } from 'tinyglobby';
import { withLock } from '../../dist/build/output/output-lock.js';
import { ROOT } from '../../scripts/run.js';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { contentsOf, lading, runNode } from './harness.js';

const MANIFEST = 'dist/packages/manifest.json';
const simple = (name, value = 1) => packageFiles(name, {}, { 'index.js': `export default ${value};` });
const FILES = { 'main.js': '', ...simple('A'), ...simple('B') };
const HAND_WRITTEN = { packages: { Legacy: { type: 'script', js: 'legacy-settings.js' } } };

const listedIn = (app) => Object.keys(JSON.parse(app.read(MANIFEST)).packages);
const filesUnder = (folder) => globSync('**', { cwd: folder, dot: true }).sort();
const viteBuild = (app, build) => app.build({ logLevel: 'silent', build });

test('removes its own old files, and none that only look like them', async ({ project }) => {
  const theirs = ['legacy-settings.js', 'A/user-settings.js', 'A/index-AbCd1234.js', 'B/index-AbCd1234.js.map'];
  const app = project({ ...FILES, ...Object.fromEntries(theirs.map((name) => [`dist/packages/${name}`, 'theirs'])) });
  await lading(app.root, 'build', '--sourcemap');
  app.write(simple('A', 2));
  await lading(app.root, 'build', 'A', '--keep');
  app.write({ ...simple('A', 3), 'packages/B': undefined });
  expect(await lading(app.root, 'build')).toMatchObject({ code: 0 });
  const [{ url }] = JSON.parse(app.read(MANIFEST)).packages.A.js;
  expect(filesUnder(`${app.dist}/packages`)).toEqual([...theirs, url, 'manifest.json'].sort());

  app.write({ 'other/packages/manifest.json': '', [`other/packages/${url}`]: 'theirs' });
  expect((await lading(app.root, 'build', '--out-dir', 'other')).stderr).toContain('no record of writing it');
  expect(app.read(`other/packages/${url}`)).toBe('theirs');
});

test('in a folder without a record, owns what the manifest leads to', async ({ project }) => {
  const app = project({ ...simple('Users'), 'dist/packages/Users/user-settings.js': 'theirs' });
  cpSync(`${ROOT}/e2e/fixtures/format-1/built`, app.dist, { recursive: true });
  await lading(app.root, 'build');
  const [{ url }] = JSON.parse(app.read(MANIFEST)).packages.Users.js;
  expect(filesUnder(`${app.dist}/packages`)).toEqual([url, 'Users/user-settings.js', 'manifest.json']);
});

test('refuses an output folder that overlaps sources', async ({ project }) => {
  const app = project({ ...FILES, 'packages/A/src/user-settings.ts': '', 'main.js': `import './src/a.js'`, 'src/a.js': '' });
  mkdirSync(`${app.root}/inner/packages`, { recursive: true });
  symlinkSync(app.root, `${app.root}/inner/root`, 'junction');
  symlinkSync(`${app.root}/packages/A/src`, `${app.root}/inner/packages/A`, 'junction');
  const before = filesUnder(`${app.root}/packages`);
  for (const outDir of ['.', 'packages/A/src/out', 'inner/root', 'inner']) {
    const result = await lading(app.root, 'build', '--out-dir', outDir);
    expect(result, outDir).toMatchObject({ code: 1, stderr: expect.stringContaining('overlaps the sources') });
  }
  for (const outDir of ['.', 'packages', 'packages/B', 'src'])
    await expect(viteBuild(app, { outDir }), outDir).rejects.toThrow('overlaps the sources');
  expect(filesUnder(`${app.root}/packages`)).toEqual(before);
  expect(readdirSync(`${app.root}/src`)).toEqual(['a.js']);
  expect(await lading(app.root, 'build', 'A', '--out-dir', 'packages/A/dist')).toMatchObject({ code: 0 });
});

test("merges with somebody's manifest, build after build", async ({ project }) => {
  const app = project({ ...FILES, [MANIFEST]: HAND_WRITTEN, 'dist/packages/legacy-settings.js': 'theirs' });
  await lading(app.root, 'build', 'B');
  expect(listedIn(app)).toEqual(['B', 'Legacy']);
  await lading(app.root, 'build');
  expect(listedIn(app)).toEqual(['A', 'B', 'Legacy']);
  app.write({ 'packages/B': undefined });
  await viteBuild(app, { emptyOutDir: false });
  await app.build({ build: { emptyOutDir: false }, plugins: [{ name: 'upload', writeBundle() {} }] });
  expect(JSON.parse(app.read(MANIFEST)).packages).toEqual({ A: expect.anything(), ...HAND_WRITTEN.packages });
  expect(await lading(app.root, 'check')).toMatchObject({ code: 0 });
});

test("refuses somebody's manifest where a merge would lose something", async ({ project }) => {
  const app = project(FILES);
  const cases = [
    [{ packages: { A: { js: 'mine.js' } } }, /"A".*did not write/],
    [{ ...HAND_WRITTEN, base: 'https://cdn.example/' }, /"base"/],
    [`// Ask Ada first.\n${JSON.stringify(HAND_WRITTEN)}`, /not a manifest that this build can update/],
    [{ name: 'A web app', icons: [] }, /not a manifest that this build can update/],
  ];
  for (const [manifest, message] of cases) {
    app.write({ [MANIFEST]: manifest });
    const before = contentsOf(app.dist);
    for (const names of [[], ['A']]) expect((await lading(app.root, 'build', ...names)).stderr).toMatch(message);
    await expect(viteBuild(app, { emptyOutDir: false })).rejects.toThrow(message);
    expect(contentsOf(app.dist)).toEqual(before);
  }
  app.write({ [MANIFEST]: HAND_WRITTEN });
  await expect(viteBuild(app)).rejects.toThrow(/"Legacy".*emptyOutDir/);
  expect(listedIn(app)).toEqual(['Legacy']);

  app.write({ dist: undefined, 'public/packages/manifest.json': HAND_WRITTEN });
  await expect(viteBuild(app)).rejects.toThrow(/public\/packages\/manifest.json lists "Legacy"/);
  // A host without packages of its own may serve that one.
  app.write({ packages: undefined });
  await viteBuild(app);
  await viteBuild(app);
  expect(listedIn(app)).toEqual(['Legacy']);
});

/** Runs a script with `hook` as a module that is loaded first. */
function runHooked(app, hook, script, args, env) {
  app.write({
    'hook.mjs': `import fs from 'node:fs'; import module from 'node:module';\n${hook}\nmodule.syncBuiltinESMExports();`,
  });
  return runNode(script, app.root, args, { ...env, NODE_OPTIONS: `--import=${pathToFileURL(`${app.root}/hook.mjs`)}` });
}

test('four builds at once keep all their entries', async ({ project }) => {
  const names = ['A', 'B', 'C', 'D'];
  const app = project(Object.assign({}, ...names.map((name) => simple(name))));
  // Each tells when it first asks for the lock, so that all four are let go together.
  const hook = `const { mkdirSync } = fs;
    fs.mkdirSync = (folder, options) => {
      if (folder.endsWith('.lading')) mkdirSync('waiting/' + process.pid, { recursive: true });
      return mkdirSync(folder, options);
    };`;
  let builds;
  await withLock(app.dist, async () => {
    builds = names.map((name) => runHooked(app, hook, 'dist/cli/bin.js', ['build', name]));
    await expect.poll(() => globSync('waiting/*', { cwd: app.root, onlyDirectories: true }), { timeout: 25_000 }).toHaveLength(4);
    expect(existsSync(`${app.dist}/packages`)).toBe(false);
  });
  expect(await Promise.all(builds)).toMatchObject(names.map(() => ({ code: 0 })));
  expect(listedIn(app)).toEqual(names);
  expect(await lading(app.root, 'check')).toMatchObject({ code: 0 });
});

// Ends its own process halfway through writing a file whose path matches.
const KILL = `const { writeFileSync } = fs;
  fs.writeFileSync = (file, content, options) => {
    if (!new RegExp(process.env.KILL_AT).test(file)) return writeFileSync(file, content, options);
    writeFileSync(file, content.slice(0, content.length / 2));
    process.kill(process.pid, 'SIGKILL');
  };`;

for (const [command, script] of Object.entries({ lading: 'dist/cli/bin.js', vite: 'node_modules/vite/bin/vite.js' })) {
  test(`a killed "${command} build" leaves a whole manifest, and the next leaves no trace of it`, async ({ project }) => {
    const app = project(FILES);
    await runNode(script, app.root, ['build']);
    const [files, manifest] = [filesUnder(app.dist), app.read(MANIFEST)];
    for (const [index, place] of ['record.json', 'dist.packages.B', 'manifest.json'].entries()) {
      app.write({ ...simple('A', index + 2), ...simple('B', index + 2) });
      expect(await runHooked(app, KILL, script, ['build'], { KILL_AT: place })).toMatchObject({ code: null });
      expect(app.read(MANIFEST), place).toBe(manifest);
      for (const file of files.filter((name) => name.startsWith('packages'))) expect(filesUnder(app.dist)).toContain(file);
      // Spares the wait for the lock to go stale.
      rmSync(`${app.dist}/.lading/lock`, { recursive: true });
    }
    app.write(FILES);
    expect(await runNode(script, app.root, ['build'])).toMatchObject({ code: 0 });
    expect(filesUnder(app.dist)).toEqual(files);
  });
}
