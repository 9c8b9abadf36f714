import { routesOf } from '../../activation/route-index.ts';
import { Package } from '../../package.ts';
import { internalsOf } from '../../features/internals.ts';
import { matchRoute, segmentsOf } from '../../manifest/routes.ts';
import { followRoutes, lookForRoute, mayWithdraw, type PackageRoute } from '../package-routes.ts';
import { lazyRoute, type LazyRouteOptions } from './lazy-route.ts';

interface Route {
  readonly id: string;
  readonly path?: string;
  readonly children?: Route[];
}

interface Match<R = Route> {
  readonly pathname: string;
  readonly route: R;
}

/** What `discoverRoutes` uses of a React Router data router. */
export interface DataRouter {
  readonly basename?: string;
  readonly routes: Route[];
  readonly state: {
    readonly initialized: boolean;
    readonly location: { readonly pathname: string; readonly search: string; readonly hash: string; readonly state: unknown };
    readonly navigation: { readonly state: string };
    readonly matches: readonly Match[];
    readonly errors: object | null;
  };
  patchRoutes(parent: string | null, children: object[]): void;
  navigate(to: string, options: object): unknown;
  subscribe(listener: () => void): () => void;
}

/** The settings of `discoverRoutes`. */
export interface DiscoverRoutesOptions extends Omit<LazyRouteOptions, 'view'> {
  /** The `id` of the route that the packages' routes go under. Default: the top level. */
  parent?: string;
  /** More properties for each route, such as `errorElement`. */
  route?: object;
}

/** The router never forgets an id, so a route that returns needs a new one. */
let serial = 0;

/**
 * Makes the `patchRoutesOnNavigation` of a React Router data router, by which the manifests' `routes` join it.
 * That hook can only add routes. Taking one out needs the router, which does not exist yet: hence `getRouter`.
 */
export function discoverRoutes(
  getRouter: () => DataRouter,
  { parent, route: extras, ...options }: DiscoverRoutesOptions = {},
): (navigation: { path: string; matches: readonly Match<Pick<Route, 'path'>>[] }) => Promise<void> {
  const { loader = Package } = options;
  /** Every route that was ever added, by id. */
  const added = new Map<string, PackageRoute>();
  let isFollowing = false;
  let isUnchecked = false;

  function ancestors(): Route[] {
    const found = parent === undefined ? [] : lineTo(parent, getRouter().routes);
    if (found) return found;
    throw new Error(`discoverRoutes: no route has the id "${parent}". Give that id to the route that packages go under.`);
  }

  const siblings = (): Route[] => (parent === undefined ? getRouter().routes : (ancestors().at(-1)!.children ?? []));

  function isClaimed(path: string): boolean {
    const above = ancestors().reduce((base, { path = '' }) => (path[0] === '/' ? path : `${base}/${path}`), '');
    const depth = segmentsOf(`${getRouter().basename ?? ''}/${above}`).length;
    return matchRoute(routesOf(internalsOf(loader)), segmentsOf(path).slice(depth).map(decoded)).length > 0;
  }

  function define(route: PackageRoute): object {
    const id = `lading:${++serial}:${route.key}`;
    added.set(id, route);
    const place = route.segments.length ? { path: route.segments.join('/') } : { index: true };
    return { ...extras, ...place, id, lazy: lazyRoute(route.name, { ...options, view: route.view }) };
  }

  function update(fresh: PackageRoute[], removed: PackageRoute[]): void {
    const gone = new Set<string | undefined>(removed.map(({ key }) => key));
    const routes = siblings();
    // The router has no call that removes a route. It indexes its tree anew after a patch.
    routes.splice(0, routes.length, ...routes.filter(({ id }) => !gone.has(added.get(id)?.key)));
    isUnchecked = true;
    getRouter().patchRoutes(parent ?? null, fresh.map(define));
  }

  /** Once the router is at rest after a change: the page's own route may have gone, or come. */
  async function checkPage(): Promise<void> {
    const router = getRouter();
    const { initialized, navigation, location, matches, errors } = router.state;
    if (!isUnchecked || !initialized || navigation.state !== 'idle') return;
    isUnchecked = false;
    const { route } = matches.at(-1)!;
    const shown = added.get(route.id);
    const isNotFound = isCatchAll(route) || Object.values(errors ?? {}).some((error) => error?.status === 404);
    const isOutdated = shown ? !siblings().some(({ id }) => id === route.id) : isNotFound && isClaimed(location.pathname);
    if (!isOutdated || !(await mayWithdraw(shown?.name))) return;
    if (router.state.location !== location || router.state.navigation.state !== 'idle') return;
    const path = location.pathname.slice((router.basename ?? '').replace(/\/$/, '').length) || '/';
    // Without the hash first, the router would take this for a jump within the page, and match nothing anew.
    if (location.hash) await router.navigate(path + location.search, { replace: true, state: location.state });
    await router.navigate(path + location.search + location.hash, { replace: true, state: location.state });
  }

  return async ({ path, matches }) => {
    // The first call comes while the router is being made.
    await undefined;
    if (!isFollowing) {
      ancestors();
      isFollowing = true;
      getRouter().subscribe(() => void checkPage());
      followRoutes(loader, update);
    }
    const last = matches.at(-1);
    const depth = segmentsOf(path).length - segmentsOf(getRouter().basename ?? '').length;
    const isMatched = last && !isCatchAll(last.route) && segmentsOf(last.pathname).length >= depth && depth > 0;
    const isKnown = (): boolean => isClaimed(path);
    if (!isMatched) return lookForRoute(loader, isKnown);
    // A package's `/users/new` beats the host's `/users/:id`, by deep link too.
    await internalsOf(loader)
      .waitForManifests(isKnown)
      .catch(() => {});
  };
}

const isCatchAll = ({ path }: Pick<Route, 'path'>): boolean => path === '*' || path === '/*';

/** The route with this id, after all that it is nested in. */
function lineTo(id: string, routes: readonly Route[]): Route[] | undefined {
  for (const route of routes) {
    const below = route.id === id ? [] : lineTo(id, route.children ?? []);
    if (below) return [route, ...below];
  }
  return undefined;
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
