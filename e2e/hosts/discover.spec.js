import { readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../scripts/run.js';
import { RUNS_ALL } from '../../scripts/slow.js';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith } from '../tools/harness.js';
import { installOnce } from './support.js';

const START = `import { Package } from 'lading'; window.Package = Package; Package.configure({ manifest: '/packages/manifest.json' });`;

const HOSTS = {
  'React Router': {
    shared: ['react', 'react-dom', 'react-router'],
    main: `import { discoverRoutes } from 'lading/react';
      import { createElement as h } from 'react';
      import { createRoot } from 'react-dom/client';
      import { createBrowserRouter, Outlet, redirect, RouterProvider, useBlocker, useParams } from 'react-router';
      const router = createBrowserRouter([
        { id: 'shell', path: '/', element: h('main', null, h(Outlet)), loader: () => (location.search ? redirect('/login') : null) },
        { path: '/login', element: 'Login' },
        { path: '*', element: 'Not found' },
      ], { patchRoutesOnNavigation: discoverRoutes(() => router, { parent: 'shell', useProps: useParams, useBlocker }) });
      window.go = (to) => router.navigate(to);
      createRoot(document.querySelector('#app')).render(h(RouterProvider, { router }));`,
    nested: `import { reactView } from 'lading/react';
      import { useRoutes } from 'react-router';
      export const views = { Main: reactView(() => ['Docs ', useRoutes([{ path: 'intro', element: 'intro' }])]) };`,
  },
  'Vue Router': {
    shared: ['vue', 'vue-router'],
    main: `import { discoverRoutes } from 'lading/vue';
      import { createApp, h } from 'vue';
      import { createRouter, createWebHistory, RouterView } from 'vue-router';
      const router = createRouter({ history: createWebHistory(), routes: [
        { name: 'shell', path: '/', component: { render: () => h('main', h(RouterView)) }, beforeEnter: () => (location.search ? '/login' : true) },
        { path: '/login', component: { render: () => 'Login' } },
        { path: '/:rest(.*)*', component: { render: () => 'Not found' } },
      ] });
      discoverRoutes(router, { parent: 'shell' });
      window.go = (to) => router.push(to);
      createApp(RouterView).use(router).mount('#app');`,
    nested: `import { vueView } from 'lading/vue';
      import { h } from 'vue';
      import { RouterView } from 'vue-router';
      export const views = { Main: vueView({ inheritAttrs: false, render: () => ['Docs ', h(RouterView)] }) };
      export const childRoutes = { Main: [{ path: 'intro', component: { render: () => 'intro' } }] };`,
  },
};

const PACKAGES = {
  ...packageFiles(
    'Users',
    { routes: ['/users/:id'] },
    {
      'index.js': `export const views = { Main(element, context, { id }) {
      element.append('User ' + id);
      context.beforeLeave(() => window.answers?.shift());
    } };`,
    },
  ),
  ...packageFiles(
    'Late',
    { routes: ['/late'] },
    { 'index.js': `export const views = { Main: (element) => element.append('Late') };` },
  ),
};

/** Serves the application. Returns the changes to make to entries of its manifest, by name: `null` leaves one out. */
async function serve(app, site, page) {
  await app.build();
  site.mount('/', app.dist);
  const changes = { Late: null };
  const read = (file) => readFileSync(path.join(app.dist, file), 'utf8');
  await page.route(/\/(users|docs|my%20docs)\/\w+(\?.*)?$/, (route) =>
    route.fulfill({ contentType: 'text/html', body: read('index.html') }),
  );
  await page.route('**/packages/manifest.json*', (route) => {
    const json = JSON.parse(read('packages/manifest.json'));
    for (const [name, change] of Object.entries(changes))
      json.packages[name] = change ? { ...json.packages[name], ...change } : undefined;
    return route.fulfill({ json });
  });
  return changes;
}

for (const [name, { shared, main, nested }] of Object.entries(HOSTS)) {
  test(`${name} discovers the routes of packages`, async ({ project, site, page }) => {
    const app = project({
      'vite.config.js': configWith({ shared }),
      'main.js': START + main,
      ...PACKAGES,
      ...packageFiles('Docs', { routes: ['/docs/*', '/übersicht/my docs/*'] }, { 'index.js': nested }),
    });
    const changes = await serve(app, site, page);
    const [screen, layout] = [page.locator('#app'), page.locator('#app main')];

    await page.goto(`${site.origin}/users/7?stranger`);
    await expect(screen).toHaveText('Login');
    await page.goto(`${site.origin}/docs/intro`);
    await expect(layout).toHaveText('Docs intro');
    await page.goto(`${site.origin}/übersicht/my docs/intro`);
    await expect(layout).toHaveText('Docs intro');
    await page.evaluate(() => go('/login'));
    await expect(screen).toHaveText('Login');
    await page.evaluate(() => go('/übersicht/my docs/intro'));
    await expect(layout).toHaveText('Docs intro');
    await page.evaluate(() => go('/late'));
    await expect(screen).toHaveText('Not found');
    await page.goto(`${site.origin}/users/7`);
    await expect(layout).toHaveText('User 7');

    await test.step('a deploy adds a route, and the veto is asked once a navigation', async () => {
      changes.Late = {};
      await page.evaluate(() => ((window.answers = [false, true, false]), go('/late')));
      await page.waitForFunction(() => answers.length === 2);
      await expect(layout).toHaveText('User 7');
      await page.evaluate(() => go('/late'));
      await expect(layout).toHaveText('Late');
    });

    await test.step('the route on screen goes, and returns', async () => {
      await page.evaluate(() => go('/late#part'));
      changes.Late = null;
      await page.evaluate(() => Package.refresh());
      await expect(screen).toHaveText('Not found');
      await expect(page).toHaveURL(/late#part$/);
      changes.Late = {};
      await page.evaluate(() => Package.refresh());
      await expect(layout).toHaveText('Late');
    });

    await test.step('it follows the conditions', async () => {
      changes.Late = { when: { role: 'staff' } };
      await page.evaluate(() => Package.refresh());
      await expect(screen).toHaveText('Not found');
      await page.evaluate(() => Package.configure({ conditions: { role: 'staff' } }));
      await expect(layout).toHaveText('Late');
    });
  });
}

test('the TanStack Router example follows the manifest', async ({ project, site, page }) => {
  test.skip(!RUNS_ALL, 'It installs the libraries of e2e/real.');
  test.slow();
  const example = readFileSync(path.join(ROOT, 'examples/tanstack/main.js'), 'utf8');
  const app = project({
    'vite.config.js': `import { lading } from 'lading/vite';
      export default { plugins: [lading()], resolve: { dedupe: ['react', 'react-dom'] } };`,
    'main.js': `${example}\nwindow.Package = Package;`,
    ...PACKAGES,
  });
  const libraries = await installOnce(path.join(ROOT, 'e2e/real'));
  symlinkSync(path.join(libraries, '@tanstack'), path.join(app.root, 'node_modules/@tanstack'), 'junction');
  const changes = await serve(app, site, page);
  await page.goto(`${site.origin}/users/7`);
  await expect(page.locator('#app main')).toHaveText('User 7');
  changes.Late = {};
  await page.evaluate(() => history.pushState({}, '', '/late'));
  await expect(page.locator('#app main')).toHaveText('Late');
  changes.Late = null;
  await page.evaluate(() => Package.refresh());
  await expect(page.locator('#app main')).toHaveText('Not found');
});
