import { own } from '../../base/records.ts';
import { Package } from '../../package.ts';
import { internalsOf } from '../../features/internals.ts';
import type { Loader } from '../../features/types.ts';
import { followRoutes, lookForRoute, mayWithdraw, type PackageRoute } from '../package-routes.ts';
import { routeComponent } from './package-view.ts';

interface Location {
  readonly fullPath: string;
  readonly path: string;
  readonly query: object;
  readonly hash: string;
  readonly params: Readonly<Record<string, unknown>>;
  readonly matched: readonly { readonly path: string; readonly name?: unknown; readonly aliasOf?: unknown }[];
  readonly redirectedFrom?: Location;
}

/** What `discoverRoutes` uses of a Vue Router. */
export interface HostRouter {
  readonly currentRoute: { readonly value: Location };
  addRoute(parent: string | symbol, route: object): () => void;
  hasRoute(name: string | symbol): boolean;
  resolve(to: string): Location;
  replace(to: object): Promise<unknown>;
  beforeEach(guard: (to: Location) => Promise<object | undefined>): () => void;
  afterEach(hook: (to: Location) => void): () => void;
}

/** The settings of `discoverRoutes`. */
export interface DiscoverRoutesOptions {
  /** The `name` of the route that the packages' routes go under. Default: the top level. */
  parent?: string | symbol;
  /** Default: `Package`. Give the same as to `PackagePlugin`. */
  loader?: Loader;
}

interface Added {
  readonly route: PackageRoute;
  readonly remove: () => void;
  nested?: { readonly records?: readonly object[]; readonly removers: (() => void)[] };
}

const asInBrowser = (path: string): string => new URL(`http://x/${path}`).pathname.slice(1);

/** Keeps the manifests' `routes` in a Vue Router. Call it before `app.use(router)`. Returns a function that takes them out. */
export function discoverRoutes(router: HostRouter, { parent, loader = Package }: DiscoverRoutesOptions = {}): () => void {
  if (parent !== undefined && !router.hasRoute(parent))
    throw new Error(`discoverRoutes: no route is named "${String(parent)}". Give that name to the route that packages go under.`);
  /** By the name of its record. */
  const added = new Map<string, Added>();
  /** The navigations that have had their look at the manifests. One keeps its first location through all redirects. */
  const examined = new WeakSet<Location>();
  /** The package of each record that was ever added. */
  const packages = new Map<unknown, string>();
  let pending: Location | undefined;
  let isUnchecked = false;

  const isOutdated = ({ fullPath, matched }: Location): boolean => router.resolve(fullPath).matched.at(-1) !== matched.at(-1);
  const again = (to: Location): object | undefined =>
    isOutdated(to) ? { path: to.path, query: to.query, hash: to.hash } : undefined;

  function add(route: PackageRoute): void {
    const { key, name, view, segments } = route;
    const isOpen = segments.at(-1) === '*';
    const written = `${parent === undefined ? '/' : ''}${(isOpen ? segments.slice(0, -1) : segments).join('/')}`;
    // The router compares paths undecoded: as the browser spells them for a deep link, and as written for `push`.
    const path = asInBrowser(written);
    const record = {
      name: key,
      path,
      alias: path === written ? [] : [written],
      component: routeComponent(name, { view: view === 'Main' ? undefined : view }),
      props: ({ params: { pathMatch = [], ...params } }: Location) =>
        isOpen ? { ...params, '*': [pathMatch].flat().join('/') } : params,
      ...(isOpen && {
        children: [{ path: ':pathMatch(.*)*', component: { render: () => null } }],
        // After the host's guards. A failure shows in place, when the view asks for the package.
        async beforeEnter(to: Location) {
          await loader.load(name, { view, mask: false }).catch(() => {});
          nest();
          return again(to);
        },
      }),
    };
    const remove =
      parent === undefined
        ? (router.addRoute as unknown as (route: object) => () => void)(record)
        : router.addRoute(parent, record);
    added.set(key, { route, remove });
    packages.set(key, name);
  }

  /** The `childRoutes` of a package are in the router while it is loaded. */
  function nest(): void {
    for (const [key, one] of added) {
      const { name, view, segments } = one.route;
      if (segments.at(-1) !== '*') continue;
      const exports = internalsOf(loader).inPage.get(name)?.registration?.exports;
      const records = own(exports?.childRoutes as Record<string, object[]> | undefined, view);
      if (records === one.nested?.records) continue;
      one.nested?.removers.forEach((remove) => remove());
      one.nested = { records, removers: [] };
      for (const record of records ?? []) one.nested.removers.push(router.addRoute(key, record));
      isUnchecked = true;
    }
  }

  /** Once the router is at rest after a change: the page's own route may have gone, or come. */
  async function checkPage(): Promise<void> {
    const page = router.currentRoute.value;
    if (!isUnchecked || pending || !hasArrived) return;
    isUnchecked = false;
    const target = again(page);
    if (!target) return;
    const gone = page.matched.find(({ name }) => packages.has(name) && !added.has(name as string));
    if (!(await mayWithdraw(packages.get(gone?.name))) || pending || router.currentRoute.value !== page) return;
    // The router reports a failure itself.
    await router.replace({ ...target, force: true }).catch(() => {});
  }

  async function examine(to: Location): Promise<object | undefined> {
    // The host's not-found route may be a redirect.
    const first = to.redirectedFrom ?? to;
    if (examined.has(first)) return again(to) ?? respelt(to);
    examined.add(first);
    const isKnown = (): boolean => !isNotFound(router.resolve(first.fullPath));
    if (isNotFound(first)) await lookForRoute(loader, isKnown);
    // A package's `/users/new` beats the host's `/users/:id`, by deep link too.
    else if (Object.keys(first.params).length)
      await internalsOf(loader)
        .waitForManifests(() => isOutdated(first) || first.matched.some(({ name }) => packages.has(name)))
        .catch(() => {});
    return again(first) ?? again(to) ?? respelt(to);
  }

  /** The router nests `childRoutes` under a route's path alone, and not under its alias. */
  function respelt({ path, query, hash, matched }: Location): object | undefined {
    const isAlias = matched.some(({ name, aliasOf }) => aliasOf && packages.has(name));
    return isAlias && asInBrowser(path) !== path ? { path: asInBrowser(path), query, hash } : undefined;
  }

  const isNotFound = ({ matched }: Location): boolean =>
    !matched.length || (/\(\.[*+]\)[*+?]?$/.test(matched.at(-1)!.path) && !matched.some(({ name }) => packages.has(name)));

  let hasArrived = router.currentRoute.value.matched.length > 0;
  const statuses = loader.events$.subscribe(({ type }) => {
    if (type !== 'status') return;
    nest();
    void checkPage();
  });
  const stops = [
    () => statuses.unsubscribe(),
    followRoutes(loader, (fresh, removed) => {
      for (const { key } of removed) {
        added.get(key)!.remove();
        added.delete(key);
      }
      fresh.forEach(add);
      nest();
      isUnchecked = true;
      void checkPage();
    }),
    router.beforeEach((to) =>
      examine((pending = to)).catch((error: unknown) => {
        if (pending === to) pending = undefined;
        throw error;
      }),
    ),
    router.afterEach((to) => {
      hasArrived = true;
      if (pending && (pending.redirectedFrom ?? pending) !== (to.redirectedFrom ?? to)) return;
      pending = undefined;
      void checkPage();
    }),
  ];
  return () => {
    for (const stop of stops) stop();
    for (const { remove } of added.values()) remove();
    added.clear();
  };
}
