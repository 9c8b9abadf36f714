import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith } from '../tools/harness.js';

const START = `import { Package } from 'lading'; Package.configure({ manifest: '/packages/manifest.json' });`;

async function open(project, site, page, shared, main, source) {
  const app = project({
    'vite.config.js': configWith({ shared }),
    'main.js': START + main,
    ...packageFiles('A', {}, { 'index.js': source }),
  });
  await app.build();
  site.mount('/', app.dist);
  await page.goto(site.origin);
  await expect(page.locator('#app')).toHaveText('Form');
}

test("Vue Router asks a view's veto, and its beforeRouteLeave", async ({ project, site, page }) => {
  const main = `import { routeComponent } from 'lading/vue';
    import { createApp } from 'vue';
    import { createRouter, createWebHistory, RouterView } from 'vue-router';
    const routes = [{ path: '/', component: routeComponent('A') }, { path: '/away', component: { render: () => 'Away' } }];
    window.router = createRouter({ history: createWebHistory(), routes });
    createApp(RouterView).use(router).mount('#app');`;
  const source = `import { useViewContext, vueView } from 'lading/vue';
    export const views = { Main: vueView({
      data: () => ({ word: 'guard' }),
      setup: () => void useViewContext().beforeLeave(() => window.objector !== 'veto'),
      beforeRouteLeave(to, from, next) { next(window.objector !== this.word); },
      render: () => 'Form',
    }) };`;
  await open(project, site, page, ['vue'], main, source);
  const leave = (objector) =>
    page.evaluate((objector) => ((window.objector = objector), router.push('/away').then(() => location.pathname)), objector);
  expect([await leave('veto'), await leave('guard'), await leave('nobody')]).toEqual(['/', '/', '/away']);
});

test("React Router asks a view's veto", async ({ project, site, page }) => {
  const main = `import { lazyRoute } from 'lading/react';
    import { createElement, useEffect } from 'react';
    import { createRoot } from 'react-dom/client';
    import { createBrowserRouter, RouterProvider, useBlocker as useRoutersBlocker } from 'react-router';
    // The router takes two renders to put a blocker in place.
    function useBlocker(shouldBlock) {
      const blocker = useRoutersBlocker(shouldBlock);
      useEffect(() => void (window.renders = (window.renders ?? 0) + 1));
      return blocker;
    }
    window.router = createBrowserRouter([{ path: '/', lazy: lazyRoute('A', { useBlocker }) }, { path: '/away', element: 'Away' }]);
    createRoot(document.querySelector('#app')).render(createElement(RouterProvider, { router }));`;
  const source = `window.answers = [false, true];
    export const views = { Main(element, context) { element.append('Form'); context.beforeLeave(() => answers.shift()); } };`;
  await open(project, site, page, [], main, source);
  await page.waitForFunction(() => window.renders > 1);
  await page.evaluate(() => router.navigate('/away'));
  await page.waitForFunction(() => answers.length === 1 && [...router.state.blockers.values()][0].state === 'unblocked');
  await expect(page.locator('#app')).toHaveText('Form');
  await page.evaluate(() => router.navigate('/away'));
  await expect(page.locator('#app')).toHaveText('Away');
});
