import { pathToFileURL } from 'node:url';
import AxeBuilder from '@axe-core/playwright';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { contentsOf, IMAGE, lading, ladingJson, runNode } from './harness.js';

const brief = ({ problems }) => problems.map(({ severity, code, path = '' }) => `${severity} ${code} ${path}`.trim());

test('the program prints to the right stream, and ends with the code of its command', async ({ project }) => {
  const { root } = project({});
  expect(await lading(root, 'build', '--help')).toEqual({ code: 0, stdout: expect.stringContaining('--out-dir'), stderr: '' });
  expect(await lading(root, 'biuld')).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining('Did you mean "build"?') });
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
