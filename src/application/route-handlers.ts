import { guard } from '../base/scope.ts';
import { addRoute, createRouteTable, matchRoute, segmentsOf } from '../manifest/routes.ts';
import type { Owner } from './owner.ts';
import type { Route } from './types.ts';

/** One `context.route` call. */
export interface RouteHandler {
  readonly pattern: string;
  readonly owner: Pick<Owner, 'name' | 'report'>;
  /** Patterns compete within a group: a package's controllers, or one view. */
  readonly group: object;
  run(route: Route): unknown;
  /** The navigation that it last ran for. */
  ranFor?: Route;
}

export interface RouteHandlers {
  /** Throws on a malformed pattern. Returns the undo. */
  add(handler: RouteHandler): () => void;
  /**
   * Makes `route` the current one, and runs its handlers. Returns whether it has any. If a handler cannot load what the
   * screen needs, `fail` is told, and that handler runs again when the route is next entered.
   */
  enter(route?: Route, fail?: (error: unknown) => void): boolean;
}

/** By name, since a package has its own copy of the class. An adopted `import()` gives it as a cause. */
const loadFailureIn = (error: unknown): unknown =>
  [error, (error as Error | undefined)?.cause].find((one) => (one as Error | undefined)?.name === 'PackageError');

export function createRouteHandlers(): RouteHandlers {
  const handlers = new Set<RouteHandler>();
  let current: Route | undefined;
  let failScreen: ((error: unknown) => void) | undefined;

  async function run(handler: RouteHandler, route: Route, params: Route['params']): Promise<void> {
    const canFail = !!failScreen;
    handler.ranFor = route;
    try {
      await handler.run({ ...route, params });
    } catch (error) {
      const failure = loadFailureIn(error);
      // Another package that only listens in must not cost the user this screen.
      const isOwnScreen = !route.package || route.package === handler.owner.name;
      if (failure && canFail && isOwnScreen && handlers.has(handler) && handler.ranFor === route) {
        handler.ranFor = undefined;
        if (current === route) failScreen?.(failure);
      }
      throw error;
    }
  }

  function dispatch(): boolean {
    const route = current;
    if (!route) return false;
    const path = segmentsOf(route.path).map(decodeURIComponent);
    const tables = new Map<object, ReturnType<typeof createRouteTable<RouteHandler>>>();
    for (const handler of handlers) {
      if (!tables.has(handler.group)) tables.set(handler.group, createRouteTable());
      addRoute(tables.get(handler.group)!, handler.pattern, handler);
    }
    const matches = [...tables.values()].flatMap((table) => matchRoute(table, path));
    for (const { value: handler, params } of matches) {
      // An earlier handler may have navigated, or unloaded this one.
      if (handler.ranFor === route || current !== route || !handlers.has(handler)) continue;
      void guard(() => run(handler, route, params), handler.owner.report);
    }
    return matches.length > 0;
  }

  return {
    add(handler) {
      addRoute(createRouteTable(), handler.pattern, handler);
      handlers.add(handler);
      // A lazy controller arrives after its navigation. Waiting lets the rest of its `init` compete.
      queueMicrotask(dispatch);
      return () => handlers.delete(handler);
    },
    enter(route, fail) {
      current = route;
      failScreen = fail;
      return dispatch();
    },
  };
}
