import { memo } from '../base/memo.ts';
import type { LoaderInternals } from '../features/internals.ts';
import type { Catalog } from '../manifest/catalog.ts';
import { pairsOf } from '../manifest/entry.ts';
import { addRoute, createRouteTable, matchRoute, segmentsOf, type RouteMatch, type RouteTable } from '../manifest/routes.ts';

/** The package and view that a pattern shows. */
export type Claim = readonly [name: string, view: string];

const tables = new WeakMap<Catalog, RouteTable<Claim>>();

/** The routes of all enabled packages, indexed once for each reading of the manifests. Of two claims the first wins. */
export function routesOf(internals: Pick<LoaderInternals, 'catalog' | 'warn'>): RouteTable<Claim> {
  const { warn } = internals;
  const catalog = internals.catalog();
  return memo(tables, catalog, () => {
    const table = createRouteTable<Claim>();
    for (const name of catalog.names()) {
      const routes = catalog.peek(name)?.routes;
      // A lone string is invalid, but routing it lets the load say so.
      for (const [pattern, view] of pairsOf(typeof routes === 'string' ? [routes] : routes, 'Main')) {
        // A file is for the host's own router, through `discoverScreens`.
        if (`${view}`.startsWith('./')) continue;
        try {
          const [rival = name] = addRoute(table, pattern, [name, view]) ?? [];
          if (rival !== name)
            warn(name, `"${rival}" claims its route "${pattern}" too, and wins. Give each route to one package.`);
        } catch (error) {
          warn(name, (error as Error).message);
        }
      }
    }
    return table;
  });
}

/** Finds who claims a path. It throws on a broken percent-escape. */
export type Matcher = (path: string) => RouteMatch<Claim> | undefined;

/** The host's own routes, from pattern to view, win over those of packages. */
export function createMatcher(
  internals: Pick<LoaderInternals, 'catalog' | 'warn'>,
  own: Readonly<Record<string, string>> = {},
): Matcher {
  const hostRoutes = createRouteTable<Claim>();
  for (const [pattern, view] of Object.entries(own)) addRoute(hostRoutes, pattern, ['', view]);
  return (path) => {
    const segments = decodedSegments(path);
    return matchRoute(hostRoutes, segments)[0] ?? matchRoute(routesOf(internals), segments)[0];
  };
}

function decodedSegments(path: string): string[] {
  try {
    return segmentsOf(path).map(decodeURIComponent);
  } catch {
    throw new URIError(`The address "${path}" has a broken percent-escape. Correct the link.`);
  }
}
