import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../scripts/run.js';
import { expect, test } from '../support/test.js';
import { complaintsOf, copyProject } from './support.js';

const retry = (page) => page.getByRole('button', { name: 'Retry' }).click();
const text = (page) => page.locator('p:not([role=alert] p)');

test('installing Lading installs no framework', () => {
  const { dependencies, peerDependencies, peerDependenciesMeta } = JSON.parse(readFileSync(path.join(ROOT, 'package.json')));
  expect(Object.keys(dependencies).filter((name) => /react|vue|ext/.test(name))).toEqual([]);
  expect(Object.keys(peerDependencies).filter((name) => !peerDependenciesMeta[name]?.optional)).toEqual([]);
  expect(readFileSync(path.join(ROOT, 'package-lock.json'), 'utf8')).not.toContain('extjs-gpl');
});

for (const oldest of [false, true]) {
  test.describe(`with the ${oldest ? 'oldest' : 'newest'} frameworks, in their development builds`, () => {
    let project;
    test.beforeAll(async () => {
      project = await copyProject('e2e/hosts/fixture', { oldest });
      const flags = { __VUE_OPTIONS_API__: true, __VUE_PROD_DEVTOOLS__: false, __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: false };
      await project.build({
        configFile: false,
        define: { 'process.env.NODE_ENV': '"development"', ...flags },
        logLevel: 'error',
        build: { minify: false },
      });
    });
    test.afterAll(() => project?.remove());
    test.beforeEach(async ({ page, site }) => {
      site.mount('/', project.dist);
      for (const name of ['A', 'B'])
        site.put({
          [`/${name}.js`]: `export const name = '${name}'; export default definitions.${name}; export const { loaders, actions } = definitions.${name} ?? {};`,
        });
      await page.goto(site.origin);
    });

    test('the bindings load and render on a server', () => {
      const code = `
        import { createElement as e } from 'react';
        import { renderToString } from 'react-dom/server';
        import { createSSRApp, h } from 'vue';
        import { renderToString as renderVue } from 'vue/server-renderer';
        import * as react from 'lading/react';
        import * as vue from 'lading/vue';
        import 'lading/extjs';
        console.error = console.warn = (text) => console.log('complaint', text);
        const User = () => react.usePackage('A').name;
        console.log(renderToString(e(react.PackageProvider, null, e(react.PackageView, { name: 'A' }), e(react.PackageBoundary, { fallback: 'waiting' }, e(User)))));
        const Root = { async setup() { const { status } = await vue.usePackage('A'); return () => [h(vue.PackageView, { name: 'A' }), status.value]; } };
        console.log(await renderVue(createSSRApp(Root).use(vue.PackagePlugin)));`;
      project.write({ 'server.js': code });
      const output = execFileSync(process.execPath, ['server.js'], {
        cwd: project.root,
        encoding: 'utf8',
        env: { ...process.env, FORCE_COLOR: undefined },
      });
      expect(output).toMatch(/<div data-lading-outlet=""><\/div>[^]*waiting[^]*<div data-lading-outlet[^]*loading/);
      expect(output).not.toContain('complaint');
    });

    for (const host of ['React', 'Vue']) {
      /** Defines `show(props)`, which renders a PackageView or changes its props. */
      const prepare = (page) =>
        page.evaluate((host) => {
          if (host === 'React')
            return void (window.show = (props) => render(React.createElement(ladingReact.PackageView, props)));
          const current = Vue.shallowRef();
          Vue.createApp({ render: () => current.value && Vue.h(ladingVue.PackageView, current.value) }).mount('#app');
          window.show = (props) => (current.value = props);
        }, host);

      test(`${host} mounts a plain view once, again for new data alone, and cleans it up`, async ({ page }) => {
        const complaints = complaintsOf(page);
        await prepare(page);
        await page.evaluate(() => {
          const view = (name) => (element, context, props) => {
            log.push(`mount ${name} ${props.filter.id}`);
            element.append(
              Object.assign(document.createElement('button'), { textContent: name + props.filter.id, onclick: props.onSave }),
            );
            return () => log.push(`clean ${name} ${props.filter.id}`);
          };
          definitions.A = { views: { Main: view('A') } };
          definitions.B = { views: { Main: view('B') } };
          window.showWith = (name, id, word) =>
            show({ name, title: word, props: { filter: { id }, onSave: () => log.push(word) } });
          showWith('A', 1, 'first');
        });
        await page.getByRole('button', { name: 'A1' }).click();
        await page.evaluate(() => showWith('A', 1, 'second'));
        await page.getByTitle('second').getByRole('button').click();
        await page.evaluate(() => showWith('A', 2, 'third'));
        await expect(page.getByRole('button')).toHaveText('A2');
        await page.evaluate(() => showWith('B', 3, 'fourth'));
        await expect(page.getByRole('button')).toHaveText('B3');
        expect(await page.evaluate(() => log)).toEqual([
          'mount A 1',
          'first',
          'second',
          'clean A 1',
          'mount A 2',
          'clean A 2',
          'mount B 3',
        ]);
        expect(complaints).toEqual([]);
      });

      test(`${host} lifts the mask from a Vue view whose data() throws`, async ({ page, pageErrors }) => {
        await prepare(page);
        await page.evaluate(() => {
          const data = () => ({ word: window.mended.word });
          definitions.A = { views: { Main: ladingVue.vueView({ data, render: ({ word }) => Vue.h('p', word) }) } };
          show({ name: 'A' });
        });
        await expect(page.getByRole('alert')).toContainText('Package "A": view "Main" threw');
        await expect(page.locator('[inert]')).toHaveCount(0);
        await page.evaluate(() => (window.mended = { word: 'mended' }));
        await retry(page);
        await expect(text(page)).toHaveText('mended');
        // Vue reports the error itself too.
        expect(pageErrors.splice(0).filter((message) => !message.includes("'word'"))).toEqual([]);
      });

      for (const framework of ['React', 'Vue']) {
        test(`${host} renders a ${framework} view that threw afresh for new data alone`, async ({ page, pageErrors }) => {
          await prepare(page);
          await page.evaluate((framework) => {
            const word = ({ filter: { id } }) => {
              if (id === 2 && !window.isMended) throw new Error('broken view');
              return `user ${id}`;
            };
            const Main =
              framework === 'React'
                ? ladingReact.reactView((props) => React.createElement('p', null, word(props)))
                : ladingVue.vueView({ props: ['filter'], render: (props) => Vue.h('p', word(props)) });
            definitions.A = { views: { Main } };
            window.showUser = (id, title) => show({ name: 'A', title, props: { filter: { id } } });
            Package.configure({ messages: { failed: 'Kaputt' } });
            showUser(1);
          }, framework);
          await expect(text(page)).toHaveText('user 1');
          await page.evaluate(() => showUser(2));
          await expect(page.getByRole('alert')).toContainText(/Kaputt.*broken view/);
          await page.evaluate(() => ((window.isMended = true), showUser(2, 'again')));
          await expect(page.getByTitle('again').getByRole('alert')).toBeVisible();
          await page.evaluate(() => showUser(3));
          await expect(text(page)).toHaveText('user 3');
          // React 18 throws a caught error once more in development.
          expect(pageErrors.splice(0).filter((message) => message !== 'broken view')).toEqual([]);
        });

        test(`${host} names the package of a ${framework} view that throws, and retries it`, async ({ page, pageErrors }) => {
          await prepare(page);
          await page.evaluate((framework) => {
            const word = () => {
              if (!window.isMended) throw new Error('broken view');
              return 'mended';
            };
            const Main =
              framework === 'React'
                ? ladingReact.reactView(() => React.createElement('p', null, word()))
                : ladingVue.vueView({ render: () => Vue.h('p', word()) });
            definitions.A = { views: { Main } };
            show({ name: 'A' });
          }, framework);
          await expect(page.getByRole('alert')).toContainText('Package "A": view "Main" threw "Error: broken view"');
          await page.evaluate(() => (window.isMended = true));
          await retry(page);
          await expect(text(page)).toHaveText('mended');
          // React 18 rethrows a caught error in development.
          expect(pageErrors.splice(0).filter((message) => message !== 'broken view')).toEqual([]);
        });
      }
    }

    test("usePackage retries under the host's own error boundary, on the provider's loader", async ({
      page,
      site,
      pageErrors,
    }) => {
      const mend = site.fail('/B.js', { status: 403 });
      await page.evaluate(() => {
        const { Component, Suspense, createElement: e } = React;
        class Boundary extends Component {
          state = {};
          static getDerivedStateFromError = (error) => ({ error });
          render = () =>
            this.state.error
              ? e('button', { onClick: () => this.setState({ error: null }) }, this.state.error.code)
              : this.props.children;
        }
        const User = () => e('p', null, ladingReact.usePackage('Own').name);
        window.loader = createLoader({ manifest: { packages: { Own: { js: '/B.js' } } } });
        render(e(ladingReact.PackageProvider, { loader }, e(Boundary, null, e(Suspense, { fallback: 'waiting' }, e(User)))));
      });
      await expect(page.getByRole('button')).toHaveText('forbidden');
      mend();
      await page.getByRole('button').click();
      await expect(text(page)).toHaveText('B');
      await page.evaluate(() => loader.unload('Own'));
      await expect.poll(() => page.evaluate(() => loader.status('Own'))).toBe('loaded');
      expect(pageErrors.splice(0).filter((message) => !message.includes('403'))).toEqual([]);
    });

    test('a React view keeps its state while Suspense hides it', async ({ page }) => {
      await page.evaluate(() => {
        const { createElement: e, Suspense } = React;
        definitions.A = { views: { Main: ladingReact.reactView(() => e('input')) } };
        const Late = () => e('p', null, ladingReact.usePackage('B').name);
        window.show = (isLate) => render(e(Suspense, null, e(ladingReact.PackageView, { name: 'A' }), isLate && e(Late)));
        show(false);
      });
      await page.getByRole('textbox').fill('kept');
      await page.evaluate(() => show(true));
      await expect(text(page)).toHaveText('B');
      await expect(page.getByRole('textbox')).toHaveValue('kept');
    });

    if (!oldest)
      test('under Activity, a view keeps its state, follows its package, and goes with its host', async ({ page }) => {
        const complaints = complaintsOf(page);
        await page.evaluate(() => {
          const { Activity, createElement: e, useEffect } = React;
          const input = ladingReact.reactView(() => e('input'));
          const Main = (element, context, props) => {
            context.onDispose(() => log.push('gone'));
            return input(element, context, props);
          };
          definitions.A = { views: { Main } };
          const Probe = () => useEffect(() => ((window.isActive = true), () => (window.isActive = false)), []);
          window.show = (mode) => render(mode && e(Activity, { mode }, e(ladingReact.PackageView, { name: 'A' }), e(Probe)));
        });
        const show = async (mode) => {
          await page.evaluate((mode) => show(mode), mode);
          await page.waitForFunction((mode) => window.isActive === (mode === 'visible'), mode);
        };
        await show('visible');
        await page.getByRole('textbox').fill('kept');
        await show('hidden');
        await show('visible');
        await expect(page.getByRole('textbox')).toHaveValue('kept');
        await show('hidden');
        await page.evaluate(() => Package.unload('A').then(() => Package.load('A').then(() => {})));
        await show('visible');
        await expect(page.getByRole('textbox')).toHaveValue('');
        await expect(page.locator('[data-lading-mask]')).toHaveCount(0);
        await show('hidden');
        await page.evaluate(() => (log.length = 0));
        await show(null);
        await expect.poll(() => page.evaluate(() => log)).toEqual(['gone']);
        expect(complaints).toEqual([]);
      });

    test("lazyRoute runs the package's loader and action", async ({ page }) => {
      await page.evaluate(() => {
        const { createElement: e } = React;
        const { createMemoryRouter, Form, RouterProvider, useActionData, useLoaderData } = ReactRouter;
        const Main = () =>
          e(
            Form,
            { method: 'post' },
            e('p', null, `${useLoaderData()} ${useActionData() ?? 'unsaved'}`),
            e('button', null, 'Save'),
          );
        definitions.A = {
          views: { Main: ladingReact.reactView(Main) },
          loaders: { Main: ({ params }) => `user ${params.id}` },
          actions: { Main: () => 'saved' },
        };
        const router = createMemoryRouter([{ path: '/:id', lazy: ladingReact.lazyRoute('A') }], { initialEntries: ['/7'] });
        render(e(RouterProvider, { router }));
      });
      await expect(text(page)).toHaveText('user 7 unsaved');
      await page.getByRole('button').click();
      await expect(text(page)).toHaveText('user 7 saved');
    });

    test("an awaited usePackage suspends, fails and retries under PackageBoundary, on the plugin's loader", async ({
      page,
      site,
    }) => {
      const mend = site.fail('/B.js', { status: 403 });
      const release = site.hold('/B.js');
      await page.evaluate(() => {
        const { createApp, h, resolveComponent } = Vue;
        const User = {
          async setup() {
            const { exports } = await ladingVue.usePackage('Own');
            return () => h('p', exports.value.name);
          },
        };
        createApp({
          render: () =>
            h(resolveComponent('PackageBoundary'), null, { default: () => h(User), fallback: () => h('p', 'waiting') }),
        })
          .use(ladingVue.PackagePlugin, {
            loader: createLoader({ manifest: { packages: { Own: { js: '/B.js' } } }, messages: { forbidden: 'Gesperrt' } }),
          })
          .mount('#app');
      });
      await expect(text(page)).toHaveText('waiting');
      release();
      await expect(page.getByRole('alert')).toHaveAttribute('data-lading-error', 'forbidden');
      await expect(page.getByRole('alert')).toContainText('Gesperrt');
      mend();
      await retry(page);
      await expect(text(page)).toHaveText('B');
    });

    test("Vue's usePackage follows a name that changes, and an unload", async ({ page, site }) => {
      const release = site.hold('/A.js');
      await page.evaluate(() => {
        window.wanted = Vue.ref('A');
        const setup = () => {
          const { exports, status } = ladingVue.usePackage(wanted);
          return () => Vue.h('p', `${status.value} ${exports.value?.name}`);
        };
        Vue.createApp({ setup }).mount('#app');
      });
      await expect(text(page)).toHaveText('loading undefined');
      await page.evaluate(() => (wanted.value = 'B'));
      await expect(text(page)).toHaveText('loaded B');
      release();
      await page.evaluate(() => Package.load('A').then(() => Vue.nextTick()));
      await expect(text(page)).toHaveText('loaded B');
      await page.evaluate(() => Package.unload('B'));
      await expect(text(page)).toHaveText('idle undefined');
    });

    test('under KeepAlive, a view that arrived while it was away shows, and keeps its state', async ({ page, site }) => {
      const complaints = complaintsOf(page);
      const release = site.hold('/A.js');
      await page.evaluate(() => {
        const { h, KeepAlive } = Vue;
        definitions.A = { views: { Main: ladingVue.vueView({ render: () => h('input') }) } };
        definitions.B = { views: { Main: ladingVue.vueView({ render: () => h('p', 'other') }) } };
        const screens = { A: ladingVue.routeComponent('A'), B: ladingVue.routeComponent('B') };
        window.wanted = Vue.ref('A');
        Vue.createApp({ render: () => h(KeepAlive, null, [h(screens[wanted.value])]) }).mount('#app');
      });
      const choose = (name) => page.evaluate((name) => (wanted.value = name), name);
      await choose('B');
      await expect(text(page)).toHaveText('other');
      release();
      await page.evaluate(() => Package.load('A').then(() => {}));
      await choose('A');
      await page.getByRole('textbox').fill('kept');
      await choose('B');
      await expect(page.getByRole('textbox')).toHaveCount(0);
      await choose('A');
      await expect(page.getByRole('textbox')).toHaveValue('kept');
      await expect(page.locator('[data-lading-mask]')).toHaveCount(0);
      expect(complaints).toEqual([]);
    });

    test('under KeepAlive, a view comes back whose package was loaded anew while it was away', async ({ page }) => {
      await page.evaluate(() => {
        const { h, KeepAlive } = Vue;
        definitions.A = { views: { Main: ladingVue.vueView({ render: () => h('p', 'view') }) } };
        const screens = { A: ladingVue.routeComponent('A'), B: { render: () => h('p', 'other') } };
        window.wanted = Vue.ref('A');
        Vue.createApp({ render: () => h(KeepAlive, null, [h(screens[wanted.value])]) }).mount('#app');
      });
      await expect(text(page)).toHaveText('view');
      await page.evaluate(() => (wanted.value = 'B'));
      await expect(text(page)).toHaveText('other');
      await page.evaluate(() => Package.unload('A').then(() => Package.load('A').then(() => {})));
      await page.evaluate(() => (wanted.value = 'A'));
      await expect(text(page)).toHaveText('view');
    });

    test("Vue's usePackage has the error of a load that someone else began", async ({ page, site }) => {
      site.fail('/A.js', { status: 403 });
      await page.evaluate(() => {
        const setup = () => {
          const { status, error } = ladingVue.usePackage('A');
          return () => Vue.h('p', `${status.value} ${error.value?.code}`);
        };
        Vue.createApp({ setup }).mount('#app');
      });
      await expect(text(page)).toHaveText('failed forbidden');
      await page.evaluate(() => Package.load('A').catch(() => {}));
      await expect(text(page)).toHaveText('failed forbidden');
    });
  });
}
