// A TanStack Router host whose screens come from the manifest. Share react, react-dom and the router with the packages.
import { createRootRoute, createRoute, createRouter, notFound, Outlet, RouterProvider, useParams } from '@tanstack/react-router';
import { Package } from 'lading';
import { PackageView } from 'lading/react';
import { createElement as h } from 'react';
import { createRoot } from 'react-dom/client';

Package.configure({ manifest: '/packages/manifest.json' });

const root = createRootRoute();
// The layout, and the place for a guard in `beforeLoad`.
const shell = createRoute({ getParentRoute: () => root, id: 'shell', component: () => h('main', null, h(Outlet)) });
const NotFound = () => 'Not found';
const rest = createRoute({
  getParentRoute: () => shell,
  path: '$',
  // A deploy may have added the route.
  onEnter: () => void Package.refresh().catch(() => {}),
  component: NotFound,
});

/** The package and view of each path, as the manifest has them now. */
const claims = new Map();
/** The router cannot lose the route that is on screen, so one that has gone stays, and is not found. */
const routes = new Map();

function routeFor(path) {
  const route = createRoute({
    getParentRoute: () => shell,
    path,
    loader() {
      if (!claims.has(path)) throw notFound();
      return claims.get(path);
    },
    component: () => h(PackageView, { ...route.useLoaderData(), props: useParams({ strict: false }) }),
    notFoundComponent: NotFound,
  });
  return route;
}

function buildTree() {
  claims.clear();
  for (const { name, routes: listed } of Package.list()) {
    const pairs = Array.isArray(listed) ? listed.map((pattern) => [pattern, 'Main']) : Object.entries(listed);
    for (const [pattern, view] of pairs)
      claims.set(
        pattern.replace(/\/[:*]/g, () => '/$'),
        { name, view },
      );
  }
  for (const path of claims.keys()) if (!routes.has(path)) routes.set(path, routeFor(path));
  return root.addChildren([shell.addChildren([...routes.values(), rest])]);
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
