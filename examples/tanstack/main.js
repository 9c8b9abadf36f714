// A TanStack Router host whose screens come from the manifest. Share react, react-dom and the router with the packages.
import { createRootRoute, createRoute, createRouter, Outlet, RouterProvider, useParams } from '@tanstack/react-router';
import { Package } from 'lading';
import { PackageView } from 'lading/react';
import { createElement as h } from 'react';
import { createRoot } from 'react-dom/client';

Package.configure({ manifest: '/packages/manifest.json' });

const root = createRootRoute();
// The layout, and the place for a guard in `beforeLoad`.
const shell = createRoute({ getParentRoute: () => root, id: 'shell', component: () => h('main', null, h(Outlet)) });
const notFound = createRoute({
  getParentRoute: () => shell,
  path: '$',
  // A deploy may have added the route.
  onEnter: () => void Package.refresh().catch(() => {}),
  component: () => 'Not found',
});

function Screen({ name, view }) {
  return h(PackageView, { name, view, props: useParams({ strict: false }) });
}

// A route is made once, so that its view keeps its state when the tree is built again.
const made = new Map();
function routeFor(name, pattern, view) {
  const key = `${name}:${view}:${pattern}`;
  const path = pattern.replace(/\/[:*]/g, () => '/$');
  if (!made.has(key))
    made.set(key, createRoute({ getParentRoute: () => shell, path, component: () => h(Screen, { name, view }) }));
  return made.get(key);
}

function buildTree() {
  const routes = Package.list().flatMap(({ name, routes }) =>
    Array.isArray(routes)
      ? routes.map((pattern) => routeFor(name, pattern, 'Main'))
      : Object.entries(routes).map(([pattern, view]) => routeFor(name, pattern, view)),
  );
  return root.addChildren([shell.addChildren([...routes, notFound])]);
}

void Package.ready.then(() => {
  const router = createRouter({ routeTree: buildTree() });
  Package.events$.subscribe(({ type }) => {
    if (type !== 'manifest' && type !== 'conditions') return;
    buildTree();
    // The root is the same object, so `router.update` would see no change.
    router.setRoutes(router.buildRouteTree());
    void router.invalidate();
  });
  createRoot(document.querySelector('#app')).render(h(RouterProvider, { router }));
});
