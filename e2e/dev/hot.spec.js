import { renameSync } from 'node:fs';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, HOST, library, openHost } from '../tools/harness.js';

const showing = (expression, head = '') => `${head} export const views = { Main: (element) => element.append(${expression}) };`;

const NOTES = packageFiles('Notes', {}, { 'index.js': showing(`document.createElement('textarea')`) });

/** Starts a dev server and types into Notes. `expectKept` then proves that neither the page nor Notes was loaded again. */
async function start({ page, project }, files, ...shown) {
  const app = project({ 'main.js': HOST, ...NOTES, ...files });
  // Without this, Vite's watcher drops a change that follows another within 50 ms.
  const watch = { awaitWriteFinish: { stabilityThreshold: 10, pollInterval: 5 } };
  await openHost(page, (await app.dev({ logLevel: 'silent', server: { watch } })).origin);
  await page.evaluate(() => show('Notes'));
  await page.locator('textarea').fill('half a sentence');
  await page.evaluate((names) => names.forEach(show), shown);
  return { ...app, expectKept: () => expect(page.locator('textarea')).toHaveValue('half a sentence') };
}

test('an edit updates the package and its dependents, and keeps text typed in another', async ({ page, project }) => {
  const app = await start(
    { page, project },
    {
      ...packageFiles('Model', {}, { 'index.js': `export { name } from './name.js';`, 'name.js': 'export const name = "Ada";' }),
      ...packageFiles(
        'Users',
        { requires: ['Model'], variants: [{ when: { theme: 'dark' }, entry: 'src/dark.css' }] },
        {
          'index.js': showing(
            'name',
            `import { name } from 'Model'; import './users.css'; const log = (window.log ??= []);
            export const controllers = { Main: class { init() { log.push('init ' + name) } destroy() { log.push('destroy ' + name) } } };`,
          ),
          'users.css': '#Users { order: 1 }',
          'dark.css': '#Users { order: 8 }',
        },
      ),
    },
    'Users',
  );
  const users = page.locator('#Users');
  await expect(users).toHaveText('Ada');
  app.write({ 'packages/Users/src/users.css': '#Users { order: 2 }' });
  await expect(users).toHaveCSS('order', '2');
  app.write({ 'packages/Model/src/name.js': 'export const name = "Grace";' });
  await expect(users).toHaveText('Grace');
  await expect(users).toHaveCSS('order', '2');

  await page.evaluate(() => Package.configure({ conditions: { theme: 'dark' } }));
  app.write({ 'packages/Users/src/dark.css': '#Users { order: 9 }' });
  await expect(users).toHaveCSS('order', '9');
  await page.evaluate(() => Package.configure({ conditions: { theme: 'light' } }));
  await expect(users).toHaveCSS('order', '2');
  expect(await page.evaluate(() => log)).toEqual(['init Ada', 'destroy Ada', 'init Grace']);
  await app.expectKept();
});

test('a package recovers from code that does not compile or that throws', async ({ page, project }) => {
  const app = await start({ page, project }, packageFiles('Users', {}, { 'index.ts': 'export const = ;' }), 'Users');
  for (const [round, broken] of [undefined, 'export const = ;', 'throw new Error("no")'].entries()) {
    if (broken) app.write({ 'packages/Users/src/index.ts': broken });
    await expect(page.locator(broken ? 'vite-error-overlay' : '#Users [data-lading-error]')).toBeAttached();
    app.write({ 'packages/Users/src/index.ts': showing(`'round ${round}'`) });
    await expect(page.locator('#Users')).toHaveText(`round ${round}`);
    await expect(page.locator('vite-error-overlay')).toHaveCount(0);
  }
  await app.expectKept();
});

test('packages are added, described anew and removed without a restart', async ({ page, project }) => {
  const app = await start(
    { page, project },
    { 'tsconfig.json': {}, ...packageFiles('Users', {}, { 'index.js': showing('"alone"') }) },
    'Users',
  );
  const names = () => page.evaluate(() => Package.list().map(({ name }) => name));
  await expect(page.locator('#Users')).toHaveText('alone');
  app.write(packageFiles('Model', {}, { 'index.js': 'export const name = "Ada";' }));
  await expect.poll(names).toEqual(['Model', 'Notes', 'Users']);
  expect(app.read('lading.d.ts')).toContain('"Model"');

  const overlay = page.locator('vite-error-overlay');
  app.write({ 'packages/Users/src/index.js': showing('name', `import { name } from 'Model';`) });
  await expect(overlay).toContainText('which its "requires" does not list');
  app.write(packageFiles('Users', { require: ['Model'] }, {}));
  await expect(overlay).toContainText(/Users\/package.json:5.*Did you mean "requires"/);
  app.write(packageFiles('Users', { requires: ['Model'] }, {}));
  await expect(page.locator('#Users')).toHaveText('Ada');
  await expect(overlay).toHaveCount(0);

  app.write(packageFiles('Model', { entry: 'src/next.js' }, { 'next.js': 'export const name = "Grace";' }));
  await expect(page.locator('#Users')).toHaveText('Grace');
  app.write({ 'packages/Model/src/next.js': 'export const name = "Edith";' });
  await expect(page.locator('#Users')).toHaveText('Edith');
  renameSync(`${app.root}/packages/Users`, `${app.root}/Users`);
  await expect.poll(names).toEqual(['Model', 'Notes']);
  await app.expectKept();
});

test("React's and Vue's own hot reload keep the state of the edited component", async ({ page, project }) => {
  const jsx = (word) => `import { useState } from 'react';
    export function Counter() { const [count, set] = useState(0); return <button onClick={() => set(count + 1)}>${word} {count}</button>; }`;
  const vue = (word) => `<script setup>import { ref } from 'vue'; const count = ref(0);</script>
    <template><button @click="count++">${word} {{ count }}</button></template>`;
  const entry = (helper, from) =>
    `export const views = { Main: ${helper}View(Counter) }; import { ${helper}View } from 'lading/${helper}'; ${from}`;
  const app = await start(
    { page, project },
    {
      'vite.config.js': configWith({ shared: ['react', 'react-dom', 'vue'] }, {}, 'react(), vue()'),
      ...packageFiles(
        'R',
        {},
        { 'index.js': entry('react', `import { Counter } from './Counter.jsx'`), 'Counter.jsx': jsx('React') },
      ),
      ...packageFiles('V', {}, { 'index.js': entry('vue', `import Counter from './Counter.vue'`), 'Counter.vue': vue('Vue') }),
    },
    'R',
    'V',
  );
  await page.getByText('React 0').click();
  await page.getByText('Vue 0').click();
  // One edit at a time: Vue's plugin keeps a component's state only if its file is the last one that changed.
  app.write({ 'packages/R/src/Counter.jsx': jsx('Edited') });
  await expect(page.locator('#R')).toHaveText('Edited 1');
  app.write({ 'packages/V/src/Counter.vue': vue('Changed') });
  await expect(page.locator('#V')).toHaveText('Changed 1');
  await app.expectKept();
});

test('a React file with a refused import is compiled once, and runs when the descriptor allows it', async ({ page, project }) => {
  const app = await start(
    { page, project },
    {
      'vite.config.js': configWith(
        { shared: ['react', 'react-dom'] },
        {},
        `react(), { name: 'count', transform: (_, id) => void (id.endsWith('index.jsx') && globalThis.compiled.push(id)) }`,
      ).concat('globalThis.compiled = [];'),
      ...packageFiles('Model', {}, { 'index.js': 'export const name = "Ada";' }),
      ...packageFiles(
        'Users',
        {},
        {
          'index.jsx': `import { name } from 'Model'; import { reactView } from 'lading/react';
            function Name() { return <p>{name}</p>; } export const views = { Main: reactView(Name) };`,
        },
      ),
    },
    'Users',
  );
  await expect(page.locator('vite-error-overlay')).toContainText(/index.jsx:1.*which its "requires" does not list/);
  await expect(page.locator('#Users [data-lading-error]')).toBeAttached();
  expect(globalThis.compiled).toHaveLength(1);
  app.write(packageFiles('Users', { requires: ['Model'] }, {}));
  await expect(page.locator('#Users')).toHaveText('Ada');
  await app.expectKept();
});

test('a cold server has the library that only a lazy chunk of one package imports', async ({ page, project }) => {
  const failed = [];
  page.on('response', (response) => response.status() >= 400 && failed.push(response.url()));
  const app = await start(
    { page, project },
    {
      'node_modules/old-style/index.js': 'exports.word = "from CommonJS";',
      ...packageFiles(
        'Rare',
        {},
        {
          'index.js': showing('word', `const { word } = await import('./more.js');`),
          'more.js': `export { word } from 'old-style';`,
        },
      ),
      ...packageFiles('Broken', {}, { 'index.js': `import 'Rare';` }),
    },
    'Rare',
  );
  await expect(page.locator('#Rare')).toHaveText('from CommonJS');
  await app.expectKept();
  expect(failed).toEqual([]);
});

test('a package with its own version of a library is rebuilt on an edit, with its dependents', async ({ page, project }) => {
  const old = (word) => `import { version } from 'clock'; export const text = '${word} ' + version;`;
  const app = await start(
    { page, project },
    {
      'vite.config.js': configWith({ shared: ['clock'] }),
      ...library('', 'clock', '2.0.0', 'export const version = 2;'),
      ...library('packages/Old/', 'clock', '1.0.0', 'export const version = 1;'),
      ...packageFiles('Old', { shared: { clock: false } }, { 'index.js': old('was') }),
      ...packageFiles('Users', { requires: ['Old'] }, { 'index.js': showing('text', `import { text } from 'Old';`) }),
    },
    'Users',
  );
  await expect(page.locator('#Users')).toHaveText('was 1');
  app.write({ 'packages/Old/src/index.js': old('is') });
  await expect(page.locator('#Users')).toHaveText('is 1');
  await app.expectKept();
});
