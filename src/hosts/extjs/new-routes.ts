import { ignore } from '../../base/waiting.ts';
import { ext, type Route, type SharedRoute, type SharedRouter } from './ext.ts';

/** The late handlers that were shown their first link. A tab and a held route may both find the same one. */
const shown = /* @__PURE__ */ new WeakSet<object>();

/** Notes the route handlers that there are. Returns what shows the current link to those connected since, and to no other. */
export function watchNewRoutes(): () => void {
  const { app, route, util } = ext();
  const [shared, old] = [route?.Router, app?.route?.Router];
  if (!shared && !old) return ignore;
  const known = new Set<object>(shared ? Object.values(shared.routes).flatMap((one) => one.getHandlers()) : old!.routes);
  function takeNew<T extends object>(handlers: readonly T[]): T[] {
    const added = handlers.filter((one) => !known.has(one) && !shown.has(one));
    for (const one of added) shown.add(one);
    return added;
  }
  return () => {
    const { History } = util;
    // The router is about to hear of this link, and will show it to all.
    if (History.hash !== History.getHash()) return;
    if (shared) runShared(shared, takeNew);
    else runOld(takeNew(old!.routes), History.getToken().split(old!.multipleToken));
  };
}

function runOld(routes: readonly Route[], parts: readonly string[]): void {
  for (const route of routes) {
    for (const part of parts) {
      const match = route.recognize(part);
      if (match) route.execute(part, match);
    }
  }
}

/** Not by `onStateChange`, which would run the host's wildcard route and `exit` handlers again. */
function runShared(router: SharedRouter, takeNew: <T extends object>(handlers: readonly T[]) => T[]): void {
  const { History } = ext().util;
  const token = History.getToken();

  /** The route as if it had its new handlers alone. Itself, it would run all of them or, in 6.5, none. */
  function newPartOf(route: SharedRoute | undefined): SharedRoute | undefined {
    const added = takeNew(route?.getHandlers() ?? []);
    if (!route || !added.length) return;
    const members = { lastToken: null, getHandlers: () => added, removeHandler: route.removeHandler.bind(route) };
    return Object.assign(Object.create(route) as SharedRoute, members);
  }

  function runMatches(): void {
    const parts = token.split(router.getMultipleToken());
    for (const route of Object.values(router.routes)) {
      const added = newPartOf(route);
      for (const part of parts.filter((one) => History.getToken().split(router.getMultipleToken()).includes(one))) {
        const match = added?.recognize(part);
        if (!match || match === true) continue;
        // Its older handlers have not seen the link, so the router is still to come, or a wildcard guard has refused.
        if (route.getHandlers().length > added!.getHandlers().length && !parts.includes(route.lastToken!)) continue;
        route.lastToken = part;
        added!.execute(part, match).then(null, (error) => router.onRouteRejection(route, error));
      }
    }
  }

  const guard = newPartOf(router.routes['*']);
  if (guard) guard.execute().then(runMatches, ignore);
  else runMatches();
}
