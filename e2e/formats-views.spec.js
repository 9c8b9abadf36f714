// `reactView` and `vueView` are bundled into packages, so what they say to a host is a stored format.
import { cpSync } from 'node:fs';
import path from 'node:path';
import { createProject } from './support/project.js';
import { expect, test } from './support/test.js';

const FIXTURE = path.join(import.meta.dirname, 'fixtures/format-1-views');

/** Each host shows a package's view with props, or nothing without a name. Each `Extra` is a component of today's. */
const MAIN = `
import { Application, bindTabs, Package } from 'lading';
import * as ladingReact from 'lading/react';
import * as ladingVue from 'lading/vue';
import { createContext, createElement, useContext } from 'react';
import { createRoot } from 'react-dom/client';
import { createApp, h, inject, shallowRef } from 'vue';

const application = new Application();
Package.configure({ manifest: '/cdn/packages/manifest.json', application });
application.launch();

const container = () => document.body.appendChild(document.createElement('div'));
const Theme = createContext('plain');
const root = createRoot(container());
const shown = shallowRef({});
createApp(() => shown.value.name && h(ladingVue.PackageView, shown.value)).provide('theme', 'Vue').mount(container());

Object.assign(window, { log: [], Package, bindTabs });
window.hosts = {
  React: (name, props) =>
    root.render(createElement(Theme, { value: 'React' }, name && createElement(ladingReact.PackageView, { name, props }))),
  Vue: (name, props) => void (shown.value = { name, props }),
};
window.extras = {
  ReactCard: () => createElement('output', null, ladingReact.useViewContext().getStore('Title') + ' in ' + useContext(Theme)),
  VueCard: {
    setup() {
      const text = ladingVue.useViewContext().getStore('Title') + ' in ' + inject('theme');
      return () => h('output', text);
    },
  },
};`;

const INDEX = `<!doctype html><html lang="en"><title>Host</title><link rel="icon" href="data:,">
  <div role="tablist">
    <button role="tab" aria-controls="home" aria-selected="true">Home</button>
    <button role="tab" aria-controls="react" data-package="ReactCard">ReactCard</button>
    <button role="tab" aria-controls="vue" data-package="VueCard">VueCard</button>
  </div>
  <div id="home"></div><div id="react"></div><div id="vue"></div>
  <script type="module" src="/main.js"></script>`;

const logOf = (page) => expect.poll(() => page.evaluate(() => log));
const press = (page, name) => page.getByRole('button', { name }).click();

let app;
test.beforeAll(async () => {
  app = createProject({ 'index.html': INDEX, 'main.js': MAIN });
  cpSync(path.join(FIXTURE, 'source'), app.root, { recursive: true });
  await app.build();
});
test.afterAll(() => app?.remove());

const OUTPUTS = {
  'that the first release built': () => path.join(FIXTURE, 'built'),
  'written for the first release': () => app.dist,
};

for (const [origin, outputOf] of Object.entries(OUTPUTS)) {
  for (const framework of ['React', 'Vue']) {
    const name = `${framework}Card`;

    test.describe(`a ${framework} view ${origin}`, () => {
      test.beforeEach(async ({ page, site }) => {
        site.mount('/cdn/', outputOf());
        site.mount('/', app.dist);
        await page.goto(site.origin);
      });

      for (const host of ['React', 'Vue']) {
        test(`has props, contexts, failures and an end in a ${host} host`, async ({ page }) => {
          const show = (props) =>
            page.evaluate(
              ([host, name, props]) =>
                hosts[host](name, { ...props, Extra: extras[name], onSave: (value) => log.push(`${props.label} ${value}`) }),
              [host, name, props],
            );

          await show({ label: 'first' });
          await expect(page.getByRole('heading')).toHaveText(name);
          // Only a view that has joined the host's tree sees what the host provides.
          await expect(page.locator('output')).toHaveText(`${name} in ${host === framework ? host : 'plain'}`);
          await press(page, 'Count');
          await expect(page.locator('section p')).toHaveText('first: 1');

          await show({ label: 'second' });
          await expect(page.locator('section p')).toHaveText('second: 1');
          await press(page, 'Save');
          await logOf(page).toEqual(['mounted', 'second 1']);

          await show({ broken: true });
          await expect(page.getByRole('alert')).toContainText(new RegExp(`${name}.*view "Main".*Out of order`));
          await show({ label: 'mended' });
          await expect(page.locator('section p')).toHaveText('mended: 0');
          await logOf(page).toEqual(['mounted', 'second 1', 'unmounted', 'mounted']);

          await page.evaluate((host) => hosts[host](), host);
          await logOf(page).toEqual(['mounted', 'second 1', 'unmounted', 'mounted', 'unmounted']);
          await expect(page.locator('section')).toHaveCount(0);

          // In the first render, it is the host that shows the failure.
          await show({ broken: true });
          await expect(page.getByRole('alert')).toContainText(new RegExp(`${name}.*view "Main".*Out of order`));
        });
      }

      test('has a root of its own in a tab, until it is unloaded', async ({ page }) => {
        await page.evaluate(() => void bindTabs('[role=tablist]'));
        await page.getByRole('tab', { name }).click();
        await expect(page.getByRole('heading')).toHaveText(name);
        await press(page, 'Count');
        await expect(page.locator('section p')).toHaveText('none: 1');
        await page.evaluate((name) => Package.unload(name), name);
        await logOf(page).toEqual(['mounted', 'unmounted']);
        await expect(page.locator('section')).toHaveCount(0);
      });
    });
  }
}
