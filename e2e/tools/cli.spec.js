import { createHash } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import AxeBuilder from '@axe-core/playwright';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { contentsOf, IMAGE, lading, ladingJson, runNode } from './harness.js';

const hashOf = (text) => `sha384-${createHash('sha384').update(text).digest('base64')}`;
const brief = ({ problems }) => problems.map(({ severity, code, path = '' }) => `${severity} ${code} ${path}`.trim());

test('explains its use, and ends with 2 on a mistake in it', async ({ project }) => {
  const { root } = project(packageFiles('Users', {}, { 'index.js': 'export {}' }));
  expect(await lading(root, 'build', '--help')).toMatchObject({ code: 0, stdout: expect.stringContaining('--out-dir') });
  const mistakes = [
    [[], 'name a command'],
    [['biuld'], 'Did you mean "build"?'],
    [['build', '--fast'], 'Unknown option `--fast`'],
    [['build', 'users'], 'Did you mean "Users"?'],
    [['build', '--root', 'nowhere'], 'nowhere is not a folder'],
    [['check', '--header', 'nonsense'], '"Name: value"'],
    [['new', '../Up'], 'cannot name a new package'],
  ];
  for (const [args, text] of mistakes)
    expect(await lading(root, ...args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(text) });
});

test('a long build shows its progress', async ({ project }) => {
  const { root } = project({
    'vite.config.js': `export default { plugins: [{ name: 'slow', transform: (_, id) => id.includes('/A/') ? new Promise((done) => setTimeout(done, 1100)) : null }] };`,
    ...packageFiles('A', {}, { 'index.js': 'export default 1' }),
    ...packageFiles('B', {}, { 'index.js': 'export default 2' }),
  });
  expect(await lading(root, 'build')).toEqual({
    code: 0,
    stderr: 'Built 1/2\n',
    stdout: expect.stringContaining('Built 2 packages'),
  });
});

test('new writes a package that passes its test, type-checks and runs, and overwrites nothing', async ({ page, project }) => {
  const compilerOptions = {
    strict: true,
    module: 'preserve',
    target: 'es2022',
    noEmit: true,
    skipLibCheck: true,
    types: ['vite/client'],
  };
  const app = project({ 'tsconfig.json': { compilerOptions } });
  app.write({ 'index.html': undefined });
  expect(await lading(app.root, 'new', 'OpenInvoices')).toMatchObject({ code: 0 });
  const written = contentsOf(`${app.root}/packages`);
  for (const args of [['OpenInvoices'], ['openinvoices'], ['Other', '--dir', 'packages']])
    expect(await lading(app.root, 'new', ...args)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Nothing was written'),
    });
  expect(contentsOf(`${app.root}/packages`)).toEqual(written);

  expect(await runNode('node_modules/vitest/vitest.mjs', app.root, ['run'])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Tests +1 passed/),
  });
  expect(await runNode('node_modules/typescript/bin/tsc', app.root, [])).toMatchObject({ code: 0, stdout: '' });
  await page.goto((await app.dev()).origin);
  await page.getByRole('button', { name: 'Count: 0' }).click();
  await expect(page.getByRole('button', { name: 'Count: 1' })).toHaveCSS('padding-left', '16px');
  await expect(page).toHaveURL(/\/open-invoices$/);
});

test('check lists every problem of manifest files, each with its line', async ({ project }) => {
  const app = project({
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
  const report = await ladingJson(app.root, ...args);
  expect(report).toMatchObject({ code: 1, ok: false });
  expect(brief(report).map((text, index) => `${report.problems[index].place.split(':')[1]} ${text}`)).toEqual([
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
  const { stdout } = await lading(app.root, ...args);
  for (const text of ['site/teams/manifest.json:2: error', 'mean "js"?', 'mean "Model"?', 'A → B → A', '15 errors, 2 warnings'])
    expect(stdout).toContain(text);
});

test('check refuses what is no manifest, and takes a chain 10,000 deep', async ({ project }) => {
  const many = (count, entry) => ({
    packages: Object.fromEntries(Array.from({ length: count }, (_, index) => [`P${index}`, entry(index)])),
  });
  const app = project({
    'broken.json': '{\n"packages": {\n"A" {} } }',
    'later.json': { format: 2, bundles: [] },
    'huge.json': ' '.repeat(2 ** 24 + 1),
    'many.json': many(50_001, () => ({})),
    'deep.json': Buffer.from(
      `\ufeff${JSON.stringify(many(10_000, (index) => ({ requires: index < 9999 ? [`P${index + 1}`] : [] })))}`,
      'utf16le',
    ),
  });
  const { problems } = await ladingJson(app.root, 'check', 'broken.json', 'later.json', 'huge.json', 'many.json', 'gone.json');
  const expected = [/broken.json:3 .*not JSON/, /format 2/, /over 16 MB/, /over 50,000/, /gone.json .*does not exist/];
  expect(problems.map(({ place, message }) => `${place} ${message}`)).toEqual(
    expected.map((text) => expect.stringMatching(text)),
  );
  expect(await ladingJson(app.root, 'check', 'deep.json')).toMatchObject({ code: 0, packages: 10_000, problems: [] });
});

test('check of a URL sees types, cache headers, lazy chunks and images', async ({ site, project }) => {
  const app = project(
    packageFiles(
      'Users',
      {},
      {
        'index.js': `import './a.css'; export const more = () => import('./more.js');`,
        'more.js': 'export default 1',
        'a.css': 'a { background: url(./logo.svg) }',
        'logo.svg': IMAGE,
      },
    ),
  );
  await lading(app.root, 'build');
  site.mount('/', app.dist);
  site.fail(/./, ({ headers }) => (headers.authorization === 'Bearer 1' ? {} : { status: 401 }));
  const url = `${site.origin}/packages/manifest.json`;
  const check = (...more) => ladingJson(app.root, 'check', url, '--header', 'Authorization: Bearer 1', ...more);
  expect(brief(await ladingJson(app.root, 'check', url))).toEqual(['error forbidden']);
  expect(await check()).toMatchObject({ code: 0, files: 4, problems: [] });

  expect(await ladingJson(app.root, 'check', site.origin, '--header', 'Authorization: Bearer 1')).toMatchObject({ files: 4 });

  site.fail(/manifest/, { headers: { 'cache-control': 'max-age=600' } });
  expect([(await check()).code, (await check('--strict')).code]).toEqual([0, 1]);
  site.fail(/index.*js$/, { headers: { 'content-type': 'text/plain', 'cache-control': 'no-store' } });
  site.fail(/more/, { body: 'altered' });
  site.fail(/logo/, { body: '<!doctype html>', headers: { 'content-type': 'text/html' } });
  expect(brief(await check())).toEqual([
    'warning cache',
    'error wrong-content-type packages.Users.js',
    'warning cache packages.Users.js',
    'error integrity packages.Users.js',
    'error wrong-content-type packages.Users.css',
  ]);
});

test('graph draws 600 packages in one file, without overlap, with the cost of each first load', async ({
  page,
  project,
}, info) => {
  const hostile = '</script><img src=x onerror=alert(1)>';
  const sized = (size, ...requires) => ({ js: { url: 'a.js', size }, requires });
  const packages = { Core: sized(1000), [hostile]: sized(1, 'Loop'), Loop: sized(1, hostile) };
  for (let area = 0; area < 12; area++) packages[`Model${area}`] = sized(2000, 'Core');
  for (let index = 0; index < 585; index++) packages[`Screen${index}`] = sized(100 * index, `Model${index % 12}`, 'Core');
  const app = project({ 'm.json': { packages } });
  const figures = (await ladingJson(app.root, 'graph', 'm.json')).packages.find(({ name }) => name === 'Screen13');
  expect(figures.firstLoad).toEqual({ bytes: 4300, files: 3, packages: 3, exact: true });
  expect(await lading(app.root, 'graph', 'm.json', '--out', 'a b/graph.html')).toMatchObject({ code: 0 });

  const asked = [];
  page.on('request', (request) => asked.push(request.url()));
  await page.goto(pathToFileURL(`${app.root}/a b/graph.html`).href);
  await expect(page.locator('.chip')).toHaveCount(600);
  const overlaps = await page.locator('.group').evaluateAll((groups) => {
    const boxes = groups.map((group) => group.getBoundingClientRect());
    const meet = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    return boxes.filter((a) => boxes.some((b) => meet(a, b))).length;
  });
  expect([overlaps, await page.locator('path').count(), await page.locator('img').count(), asked.length]).toEqual([0, 38, 0, 1]);
  await page.screenshot({ path: info.outputPath('graph.png') });
  await page.getByRole('searchbox').fill('screen584');
  await page.getByRole('complementary').getByRole('button').click();
  await expect(page.getByRole('complementary')).toContainText('First load: 61.4 kB in 3 files');
  await expect(page.locator('.chip.on .name')).toHaveText(['Core', 'Model8', 'Screen584']);
  expect((await new AxeBuilder({ page }).exclude('#map').analyze()).violations).toEqual([]);
});

test('takes arguments as text, and a switch takes none', async ({ project }) => {
  const app = project({ ...packageFiles('007', {}, { 'index.js': 'export default 1' }), 'bad.json': '{ "packages": 1 }' });
  expect(await ladingJson(app.root, 'build', '--force', '007', '--out-dir', '1.10')).toMatchObject({
    code: 0,
    manifest: '1.10/packages/manifest.json',
  });
  await lading(app.root, 'build');
  expect(await lading(app.root, 'check', '--skip-files', 'bad.json')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('bad.json'),
  });
});

test('reads workspace ranges as pnpm does', async ({ project }) => {
  const user = (range) => packageFiles('User', { requires: { model: range } }, { 'index.js': `export * from 'model'` });
  const app = project({
    ...packageFiles('model', { version: '4.0.0' }, { 'index.js': 'export const a = 1' }),
    ...user('workspace:*'),
  });
  expect(await lading(app.root, 'build')).toMatchObject({ code: 0 });
  expect(await lading(app.root, 'check')).toMatchObject({ code: 0 });
  app.write(user('workspace:^3.9.0'));
  expect(await lading(app.root, 'build')).toMatchObject({ code: 1, stderr: expect.stringContaining('^3.9.0, but 4.0.0') });
});

test('refuses a manifest and a descriptor that nest too deeply, by name', async ({ project }) => {
  const deep = `${'{"a":'.repeat(20_000)}1${'}'.repeat(20_000)}`;
  const app = project({
    'deep.json': `{"packages":{"A":{"meta":${deep}}}}`,
    'packages/A/package.json': `{"name":"A","lading":{"meta":${deep}}}`,
  });
  expect((await lading(app.root, 'check', 'deep.json')).stdout).toMatch(/deep.json.*\n.*more than 500 levels/);
  expect((await lading(app.root, 'build')).stderr).toMatch(/packages.A.package.json.*more than 499 levels/);
});

test('check finds an import that has no file', async ({ project }) => {
  const file = (body) => `export const format=1,id="./index.js";export default(async function(e,t){${body}})`;
  const entry = (name) => ({ type: 'bundle', js: `${name}.js` });
  const app = project({
    'manifest.json': { packages: { Static: entry('static'), Lazy: entry('lazy'), Sound: entry('sound') } },
    'static.js': file('let n=await e("./gone.js");n.run()'),
    'lazy.js': file('window.open=()=>t(`./odd.js`)'),
    'sound.js': file('await e("./only-css.js");(t=>t("./text.js"))(console.log)'),
  });
  const report = await ladingJson(app.root, 'check', 'manifest.json');
  expect(brief(report)).toEqual(['error not-found packages.Static.js', 'error not-found packages.Lazy.js']);
  expect(report.problems.map(({ message }) => message)).toEqual([
    expect.stringContaining('gone.js'),
    expect.stringContaining('odd.js'),
  ]);
});
