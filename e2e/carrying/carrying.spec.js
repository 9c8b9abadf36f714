import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '../support/test.js';
import { configWith, IMAGE, lading } from '../tools/harness.js';
import { kit, KIT_HOST } from './kit.js';
import { applicationFiles, libraryFiles, runScreens, screenOf, visit, withSite } from './site.js';

const COUNTER = `let count = 0; const seen = [];
  export const add = () => seen.push(++count);
  export const reset = () => void (count = 10);
  export const history = () => [...seen];
  export { count };`;

async function deploy(project, host, files) {
  const app = withSite(project({ ...applicationFiles(host), ...kit(), ...files }));
  await app.ship();
  return app;
}

test('a new icon ships alone in under 1 KB, in one round trip, and no file of the host changes', async ({
  project,
  site,
  page,
}) => {
  const app = await deploy(project, KIT_HOST);
  const before = app.hostFiles();
  app.write(
    screenOf(
      'orders',
      `import { Button, Camera } from 'kit'; export const run = () => [Camera.path[0], Button === window.button];`,
    ),
  );
  await app.ship('orders');
  expect(app.hostFiles()).toEqual(before);
  const code = app.filesOf('orders').map(app.read).join('');
  expect(code).not.toContain('BELL!');
  expect(app.read(app.filesOf('orders')[0]).length).toBeLessThan(1024);

  await visit(page, site, app.folder, []);
  await expect.poll(() => site.asked('/packages/manifest.json')).toHaveLength(1);
  const files = /^\/(assets|packages\/orders)\//;
  const start = site.asked(files).length;
  const answer = site.hold(files);
  const result = page.evaluate(runScreens, ['orders']);
  await expect.poll(() => site.asked(files).length - start).toBe(3);
  answer();
  expect(await result).toEqual([['M', true]]);
  expect(site.asked(files).length - start).toBe(3);
});

test("a name that the host shook out shares the host's state, and can change it", async ({ project, site, page }) => {
  const app = await deploy(project, `import { add } from './counter.js'; window.add = add; add();`, { 'counter.js': COUNTER });
  app.write(
    screenOf(
      'orders',
      `import { count, history, reset } from '../../counter.js'; export const run = () => [count, reset(), add(), count, history()];`,
    ),
  );
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([[1, undefined, 2, 11, [1, 11]]]);
});

test('a Vue component that the host shook out of a barrel brings its scoped styles', async ({ project, site, page }) => {
  const component = (padding) => `<script setup>defineProps(['text']);</script><template><p>{{ text }}</p></template>
    <style scoped>p { padding: ${padding}px }</style>`;
  const app = await deploy(project, `import { Used } from './parts/index.js'; window.used = Used;`, {
    'vite.config.js': configWith({ packages: 'features/*', autoShare: true }, {}, 'vue()'),
    'parts/index.js': `export { default as Used } from './Used.vue'; export { default as Spare } from './Spare.vue';`,
    'parts/Used.vue': component(3),
    'parts/Spare.vue': component(7),
  });
  app.write(
    screenOf(
      'orders',
      `import { createApp } from 'vue'; import { Spare, Used } from '../../parts/index.js';
      const paddingOf = (part) => getComputedStyle(createApp(part).mount(document.body.appendChild(document.createElement('div'))).$el).padding;
      export const run = () => [Used, Spare].map(paddingOf);`,
    ),
  );
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['3px', '7px']]);
  const sheets = app.filesOf('orders').filter((file) => file.endsWith('.css'));
  expect(sheets.map(app.read).join('')).not.toContain('3px');
});

test("a package takes a module that the host uses only in a route file, beside another package's screen", async ({
  project,
  site,
  page,
}) => {
  const app = await deploy(project, `window.route = () => import('./route.js');`, {
    'route.js': `import { Camera } from 'kit'; import { add } from './counter.js'; import { run } from './frame.js';
      export const show = () => [run(), add(), Camera === window.camera];`,
    'frame.js': `export { run } from './features/billing/screen.js';`,
    'counter.js': COUNTER,
    ...screenOf('billing', `export const run = () => 'billing';`),
  });
  app.write(
    screenOf(
      'orders',
      `import { Camera } from 'kit'; import { add } from '../../counter.js'; window.camera = Camera; export const run = add;`,
    ),
  );
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([1]);
  expect(site.asked(/billing|route-/)).toEqual([]);
  expect(await page.evaluate(async () => (await window.route()).show())).toEqual(['billing', 2, true]);
});

test('every file of the host that is preloaded is also run, so the console has no warning', async ({ project, site, page }) => {
  const app = await deploy(project, '', {
    'counter.js': COUNTER,
    ...screenOf('orders', `import { add, history } from '../../counter.js'; export const run = () => add() && history();`),
    ...screenOf('billing', `export { history as run } from '../../counter.js';`),
  });
  await page.coverage.startJSCoverage({ resetOnNavigation: false });
  expect(await visit(page, site, app.folder, ['orders', 'billing'])).toEqual([[1], [1]]);
  const run = (await page.coverage.stopJSCoverage()).map(({ url }) => url);
  const preloaded = await page.locator('link[rel=preload][as=script]').evaluateAll((links) => links.map(({ href }) => href));
  expect(preloaded.length).toBeGreaterThan(2);
  expect(run).toEqual(expect.arrayContaining(preloaded));
});

test('a chunk that the host has imported itself is not preloaded again', async ({ project, site, page }) => {
  const app = await deploy(project, `window.layout = () => import('./layout.js');`, {
    'counter.js': COUNTER,
    'layout.js': `import { add } from './counter.js'; add();`,
    ...screenOf('orders', `export { history as run } from '../../counter.js';`),
  });
  await visit(page, site, app.folder, []);
  await page.evaluate(() => window.layout());
  expect(site.asked(/\/counter-/)).toHaveLength(1);
  expect(await page.evaluate(runScreens, ['orders'])).toEqual([[1]]);
  await expect(page.locator('link[rel=preload][href*="/counter-"]')).toHaveCount(0);
  expect(site.asked(/\/counter-/)).toHaveLength(1);
});

test('nor is one that Vite imported without a preload, because it needs no other', async ({ project, site, page }) => {
  const app = await deploy(project, `window.layout = () => import('./layout.js');`, {
    'counter.js': COUNTER,
    'layout.js': `import { add } from './counter.js'; add(); add();`,
  });
  app.write(screenOf('orders', `export { history as run } from '../../counter.js';`));
  await app.ship('orders');
  await visit(page, site, app.folder, []);
  await page.evaluate(() => window.layout());
  expect(await page.evaluate(runScreens, ['orders'])).toEqual([[1, 2]]);
  await expect(page.locator('link[href*="/layout-"]')).toHaveCount(0);
  expect(site.asked(/\/layout-/)).toHaveLength(1);
});

test('a variable that the host only reads follows the package that sets it', async ({ project, site, page }) => {
  const app = await deploy(project, `import { count } from './counter.js'; window.read = () => count;`, {
    'counter.js': COUNTER,
  });
  app.write(screenOf('orders', `import { reset } from '../../counter.js'; export const run = () => [read(), reset(), read()];`));
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([[0, undefined, 10]]);
});

test("React's and Vue's own names are never refused", async ({ project, site, page }) => {
  const app = await deploy(
    project,
    `import { createApp, h } from 'vue'; import { useState } from 'react'; window.used = [createApp, h, useState];`,
  );
  app.write(
    screenOf(
      'orders',
      `import { createApp, h, nextTick, ref, vShow, withDirectives, withModifiers } from 'vue';
      import React, { useMemo, useState } from 'react';
      export async function run() {
        const isShown = ref(true);
        const onClick = withModifiers(() => (isShown.value = false), ['stop']);
        createApp(() => withDirectives(h('p', { onClick }), [[vShow, isShown.value]])).mount('#app');
        document.querySelector('p').click();
        await nextTick();
        return [document.querySelector('p').style.display, useMemo === React.useMemo, useState === used[2], h === used[1]];
      }`,
    ),
  );
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['none', true, true, true]]);
});

test("a carried CommonJS library requires the host's instance of another", async ({ project, site, page }) => {
  const commonJs = (name, code) => ({
    [`node_modules/${name}/package.json`]: { name, version: '1.0.0' },
    [`node_modules/${name}/index.js`]: code,
  });
  const app = await deploy(project, `import { next } from 'tickets'; next();`, {
    ...commonJs('tickets', 'let last = 0; exports.next = () => ++last; exports.last = () => last;'),
    ...commonJs('queue', `const tickets = require('tickets'); module.exports = () => [tickets.next(), tickets.last()];`),
  });
  app.write(screenOf('orders', `import join from 'queue'; export const run = () => join();`));
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([[2, 2]]);
});

test('a carried file gets of CommonJS what it gets in one build, also when a path plugin finds it', async ({
  project,
  site,
  page,
}) => {
  const paths = `{ name: 'paths', resolveId: (source) => (source[0] === '~' ? import.meta.dirname + source.slice(1) : null) }`;
  const app = await deploy(project, '', {
    'package.json': { type: 'module' },
    'vite.config.js': configWith({ packages: 'features/*', autoShare: true }, {}, paths),
    'plain.config.js': `export default { plugins: [${paths}], build: { outDir: 'plain' } };`,
    'node_modules/charts/package.json': { name: 'charts', version: '1.0.0' },
    'node_modules/charts/index.js': `Object.defineProperty(exports, '__esModule', { value: true }); exports.default = () => {};`,
    'chart.js': `import Chart from 'charts'; export const run = () => typeof Chart;`,
  });
  app.write(screenOf('orders', `export { run } from '~/chart.js';`));
  await app.ship('orders');
  await app.buildPlain();
  for (const folder of [app.plain, app.folder]) expect(await visit(page, site, folder, ['orders'])).toEqual(['function']);
});

test('a new library is carried lazily, a new public file is uploaded, and an unread file is named', async ({
  project,
  site,
  page,
}) => {
  const app = await deploy(project, KIT_HOST, { 'public/robots.txt': '' });
  app.write({
    ...screenOf(
      'orders',
      `export const run = async () => [(await import('kit')).Picker()[1], (await fetch('/logos/new.svg')).status];`,
    ),
    'public/logos/new.svg': IMAGE,
    'features/orders/de.json': '{}',
    'features/orders/types.ts': 'export type Order = {};',
  });
  const output = await app.ship('orders');
  expect(output).toMatch(/de\.json\).*not shipped.*--with-host/);
  expect(output).not.toContain('types.ts');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['de', 200]]);
});

test('after the host is shipped the package takes its instance, and stops carrying; a rollback still works', async ({
  project,
  site,
  page,
}) => {
  const app = await deploy(project, KIT_HOST);
  app.write(screenOf('orders', `import { Picker } from 'kit'; export const run = () => Picker();`));
  await app.ship('orders');
  await visit(page, site, app.folder, []);

  app.write({ 'main.js': applicationFiles(`${KIT_HOST} import { Picker } from 'kit'; Picker();`)['main.js'] });
  await app.ship('--host-only');
  // This tab is older than the host.
  expect(await page.evaluate(runScreens, ['orders'])).toEqual([['picker', 'de', 1, true]]);
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['picker', 'de', 2, true]]);

  app.write(screenOf('orders', `import { Picker } from 'kit'; export const run = () => Picker()[2];`));
  await app.ship('orders');
  expect(app.filesOf('orders')).toHaveLength(1);
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([2]);
  await app.command('rollback', 'orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['picker', 'de', 2, true]]);
});

test('a host that lacks a carried file shares the state under it, and is refused if it upgrades that library', async ({
  project,
  site,
  page,
}) => {
  const app = await deploy(project, KIT_HOST);
  const branch = { 'wrapper.js': `import { Picker } from 'kit'; export const wrapped = () => Picker();` };
  const wrapping = screenOf('orders', `import { wrapped } from '../../wrapper.js'; export const run = wrapped;`);
  app.write({ ...branch, ...wrapping });
  await app.ship('orders');

  // The host's team has not merged that branch.
  const host = applicationFiles(`${KIT_HOST} import { Clock } from 'kit'; window.clock = Clock;`);
  app.write({ ...host, 'wrapper.js': undefined });
  await app.ship('--host-only');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['picker', 'de', 1, true]]);
  expect(await page.evaluate(() => clock())).toEqual(['clock', 1, true]);

  app.write(kit('1.1.0'));
  expect(await app.attempt('ship', '--host-only')).toMatchObject({
    code: 1,
    output: expect.stringMatching(/"orders".*kit\/locale\.js/),
  });
  app.write({ ...branch, ...wrapping });
  await app.ship('orders', '--with-host');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['picker', 'de', 1, true]]);
});

test('with another version of a library, public names are taken, and a second copy of state is refused', async ({
  project,
  site,
  page,
}) => {
  const app = await deploy(project, KIT_HOST);
  app.write({ ...kit('1.1.0'), ...screenOf('orders', `import { Button } from 'kit'; export const run = Button;`) });
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual(['button de']);

  app.write(screenOf('orders', `import { Picker } from 'kit'; export const run = Picker;`));
  expect(await app.attempt('ship', 'orders')).toMatchObject({
    code: 1,
    output: expect.stringMatching(/"settings" of "kit\/locale\.js" from kit 1\.1\.0.*1\.0\.0.*"lading ship orders --with-host"/),
  });
  await app.ship('orders', '--with-host');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([['picker', 'de', 1, true]]);
});

for (const carried of ['3.0.0', '4.1.0']) {
  test(`version ${carried} of a library is carried although another library of the host has its own 4.0.0`, async ({
    project,
    site,
    page,
  }) => {
    const rules = (version) =>
      libraryFiles('rules', version, { 'index.js': `const seen = ['${version}']; export const check = () => seen;` });
    const app = await deploy(project, `import { submit } from 'forms'; window.submit = submit;`, {
      ...libraryFiles('forms', '1.0.0', { 'index.js': `import { check } from 'rules'; export const submit = () => check();` }),
      'node_modules/forms/package.json': { name: 'forms', version: '1.0.0', type: 'module', dependencies: { rules: '4.0.0' } },
      ...Object.fromEntries(Object.entries(rules('4.0.0')).map(([file, text]) => [`node_modules/forms/${file}`, text])),
      ...rules(carried),
    });
    app.write(screenOf('orders', `import { check } from 'rules'; export const run = () => [...check(), ...submit()];`));
    await app.ship('orders');
    expect(await visit(page, site, app.folder, ['orders'])).toEqual([[carried, '4.0.0']]);
  });
}

test("a carried library keeps the copy that it pins, beside the host's of the same major version", async ({
  project,
  site,
  page,
}) => {
  const pinned = Object.entries(kit('1.0.1')).map(([file, text]) => [`node_modules/board/${file}`, text]);
  const app = await deploy(project, KIT_HOST, {
    ...libraryFiles('board', '1.0.0', { 'index.js': `export { Button } from 'kit';` }),
    ...Object.fromEntries(pinned),
  });
  app.write(screenOf('orders', `import { Button } from 'board'; export const run = () => [Button(), window.button()];`));
  await app.ship('orders');
  await app.buildPlain();
  for (const folder of [app.plain, app.folder])
    expect(await visit(page, site, folder, ['orders'])).toEqual([['button en', 'button de']]);
});

test("an edited file of the host gives the live host's names, and a new name only if it needs none of its state", async ({
  project,
  site,
  page,
}) => {
  const app = await deploy(project, `import { add } from './counter.js'; window.add = add;`, { 'counter.js': COUNTER });
  const taking = (name) =>
    screenOf(
      'orders',
      `import { add, ${name} } from '../../counter.js'; export const run = () => [add === window.add, ${name}()];`,
    );
  app.write({ 'counter.js': `${COUNTER} export const pure = () => 'pure', last = () => seen.at(-1);`, ...taking('pure') });
  expect(await app.ship('orders')).toContain('counter.js, which differs between this checkout and the live host');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([[true, 'pure']]);
  app.write(taking('last'));
  expect(await app.attempt('ship', 'orders')).toMatchObject({
    code: 1,
    output: expect.stringContaining('"seen" of "counter.js"'),
  });
});

test('the second package that carries another version of a module with state is refused', async ({ project }) => {
  const app = await deploy(project, '');
  const counting = (name) => screenOf(name, `import { add } from '../../counter.js'; export const run = add;`);
  app.write({ 'counter.js': COUNTER, ...counting('orders'), ...counting('billing') });
  await app.ship('orders');
  app.write({ 'counter.js': COUNTER.replace('= 0', '= 1') });
  expect(await app.attempt('ship', 'billing')).toMatchObject({
    code: 1,
    output: expect.stringMatching(
      /"billing" carries another version of "counter\.js" than "orders"[^]*lading ship billing orders/,
    ),
  });
  await app.ship('billing', 'orders');
});

test('a file that stays in the host ships only with it, and a host never doubles a live copy', async ({
  project,
  site,
  page,
}) => {
  const files = { 'features/orders/store.js': COUNTER, ...screenOf('orders', `export { add as run } from './store.js';`) };
  const app = await deploy(project, '', files);
  app.write({ 'main.js': applicationFiles(`import { add } from './features/orders/store.js'; add();`)['main.js'] });
  expect(await app.attempt('ship', '--host-only')).toMatchObject({
    code: 1,
    output: expect.stringContaining('own copy of ./store.js'),
  });
  await app.ship('--with-host');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([2]);
  app.write({ 'features/orders/store.js': `${COUNTER} // edited` });
  expect(await app.attempt('ship', 'orders')).toMatchObject({
    code: 1,
    output: expect.stringMatching(/store\.js\).*stays in the host/),
  });
});

test('a feature in a repository of its own keeps its aliases and relative imports', async ({ project, site, page }) => {
  const config = configWith({ packages: 'features/*', autoShare: true }).replace(
    'plugins:',
    `resolve: { alias: { '@': import.meta.dirname } }, plugins:`,
  );
  const host = await deploy(project, `${KIT_HOST} import { add } from '@/counter.js'; add();`, {
    'vite.config.js': config,
    'counter.js': COUNTER,
    ...screenOf('billing', `export const run = () => 'billing';`),
  });
  const imports = `import { add } from '@/counter'; import { add as same } from '../../counter.js'; import { own } from '@/features/orders/own';
    import { run as other } from '@/features/billing/screen'; import { Picker } from 'kit';`;
  const repository = project({
    ...kit(),
    'package.json': { name: 'orders', type: 'module', lading: { exports: {} } },
    'screen.js': `${imports} export const run = () => [add(), same === add, own, other(), Picker()[1]];`,
    'own.js': `export const own = 'own';`,
  });
  repository.write({ 'index.html': undefined });
  const ship = () => lading(repository.root, 'ship', 'orders', '--to', host.folder);
  expect(await ship()).toMatchObject({ code: 0 });
  expect(await visit(page, site, host.folder, ['orders'])).toEqual([[2, true, 'own', 'billing', 'de']]);
  expect(existsSync(path.join(repository.root, 'dist'))).toBe(false);

  repository.write({ 'own.js': `export { own } from '@/components/Unused';` });
  expect(await ship()).toMatchObject({ code: 1, stderr: expect.stringMatching(/own\.js:1.*components\/Unused.*Copy the file/) });
});

test("a library's export is found where the bundler has given it the name of a binding that it inlined", async ({
  project,
  site,
  page,
}) => {
  // Libraries that Rollup has built number their names, as the bundler does again.
  const componentOf = (name) =>
    `var script$1 = { name: 'Base${name}' }; var script = { extends: script$1, uses: [] }; export { script as default };`;
  const files = libraryFiles('widgets', '1.0.0', {
    'index.js': '',
    'column.js': componentOf('Column'),
    'row.js': componentOf('Row'),
  });
  const imports = `import Column from 'widgets/column.js'; import Row from 'widgets/row.js';`;
  const app = await deploy(project, `${imports} window.widgets = [Column, Row];`, files);
  app.write(screenOf('orders', `${imports} export const run = () => [Column === widgets[0], Row === widgets[1]];`));
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([[true, true]]);
});

test('packages share the state that they carry in a host that imports Package', async ({ project, site, page }) => {
  const app = await deploy(project, `import { Package } from 'lading'; window.Package = Package;`);
  const screen = `import { add, count } from '../../counter.js'; export const run = () => [add(), count];`;
  app.write({ 'counter.js': COUNTER, ...screenOf('orders', screen), ...screenOf('billing', screen) });
  await app.ship('orders', 'billing');
  expect(await visit(page, site, app.folder, ['orders', 'billing'])).toEqual([
    [1, 1],
    [2, 2],
  ]);
});

test("a package does not fetch the loader's features for a library that only they use", async ({ project, site, page }) => {
  const app = await deploy(project, '');
  app.write(screenOf('orders', `import { Subject } from 'rxjs'; export const run = () => new Subject().closed;`));
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([false]);
  expect(readdirSync(path.join(app.folder, 'assets')).filter((name) => name.startsWith('lading-'))).toHaveLength(1);
  expect(site.asked(/^\/assets\/lading-/)).toEqual([]);
});
