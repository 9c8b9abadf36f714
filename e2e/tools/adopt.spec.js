import { expect, test } from '../support/test.js';
import { lading, ladingJson } from './harness.js';

const PLAIN = { 'vite.config.js': 'export default {};' };
const descriptorOf = (app, folder) => JSON.parse(app.read(`${folder}/package.json`));

test('adopt exports what is imported from outside, and keeps what a package.json had', async ({ project }) => {
  const app = project({
    ...PLAIN,
    'main.js': `import('./features/orders/list.js'); import('./features/users/page.js');`,
    'features/orders/list.js': `import './inner.js';`,
    'features/orders/inner.js': '',
    'features/orders/api.js': 'export const total = 1;',
    'features/users/page.js': `export { total } from '../orders/api.js';`,
    'features/users/package.json': { name: 'People', description: 'Ours', type: 'module' },
    'features/dead/page.js': '',
  });
  const report = await ladingJson(app.root, 'adopt', 'features/*', '--strict');
  expect(report).toMatchObject({ code: 0, obstacles: [], unused: ['features/dead'] });
  expect(descriptorOf(app, 'features/orders').lading.exports).toEqual({ './api.js': './api.js', './list.js': './list.js' });
  expect(descriptorOf(app, 'features/users')).toMatchObject({ name: 'People', description: 'Ours' });

  const written = app.read('features/orders/package.json');
  expect(await lading(app.root, 'adopt', 'features/*')).toMatchObject({ code: 0 });
  expect(app.read('features/orders/package.json')).toBe(written);
});

test('adopt gives folders of one name, and one named like a library, names of their own', async ({ project }) => {
  const folders = ['sales/list', 'stock/list', 'stock/react'];
  const app = project({
    ...PLAIN,
    'main.js': folders.map((folder) => `import('./${folder}/page.js');`).join(''),
    ...Object.fromEntries(folders.map((folder) => [`${folder}/page.js`, 'export default 1;'])),
  });
  const { packages } = await ladingJson(app.root, 'adopt', ...folders);
  expect(packages.map(({ name }) => name)).toEqual(['list', 'stock-list', 'stock-react']);
});

test('adopt lists static imports and cycles, which fail it only with --strict', async ({ project }) => {
  const app = project({
    ...PLAIN,
    'main.js': `import { a } from './features/a/a.js';\nconsole.log(a);`,
    'features/a/a.js': `import { b } from '../b/b.js'; export const a = () => b;`,
    'features/b/b.js': `import { a } from '../a/a.js'; export const b = () => a;`,
  });
  const { code, obstacles } = await ladingJson(app.root, 'adopt', 'features/*');
  expect(code).toBe(0);
  expect(obstacles).toMatchObject([
    { place: 'main.js:1', lines: [expect.stringContaining("import('./features/a/a.js')")] },
    { text: expect.stringContaining('features/a/a.js → features/b/b.js → features/a/a.js') },
  ]);
  expect(await lading(app.root, 'adopt', 'features/*', '--strict')).toMatchObject({ code: 1 });
  expect(await lading(app.root, 'adopt', '.')).toMatchObject({ code: 2, stderr: expect.stringContaining('whole application') });
});
