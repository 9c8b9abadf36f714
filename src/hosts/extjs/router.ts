// Ext JS 6.5 replaced the router.
import { ignore } from '../../base/waiting.ts';
import { ext, type Handler, type SharedRoute, type SharedRouter } from './ext.ts';

/** The link that a `before` handler holds. */
export interface HeldLink {
  /** Whether the user is still on it. */
  isCurrent(): boolean;
  /** Shows it to the handlers that were connected since it was held, and to no other. */
  runNewRoutes(): void;
}

const currentToken = (): string => ext().util.History.getToken();

/** Call it while the router runs `before`. */
export function heldLink(before: unknown): HeldLink {
  const { app, route } = ext();
  const token = currentToken();
  if (route?.Router) return sharedLink(route.Router, token, before);
  const known = [...(app?.route?.Router?.routes ?? [])];
  return {
    isCurrent: () => currentToken() === token,
    runNewRoutes() {
      const { routes, multipleToken } = app!.route!.Router!;
      for (const added of routes.filter((one) => !known.includes(one))) {
        for (const part of token.split(multipleToken)) {
          const match = added.recognize(part);
          if (match) added.execute(part, match);
        }
      }
    },
  };
}

function sharedLink(router: SharedRouter, token: string, before: unknown): HeldLink {
  const routes = (): SharedRoute[] => Object.values(router.routes);
  const partsOf = (link: string): string[] => link.split(router.getMultipleToken());
  const known = new Set(routes().flatMap((route) => route.getHandlers()));
  const isOwn = (one: Handler): boolean => (typeof one.before === 'string' ? one.scope[one.before] : one.before) === before;
  // Where the host calls `before` from a guard of its own, any guard may be the one that holds.
  const isWrapped = ![...known].some(isOwn);
  const mayHold = (route?: SharedRoute): boolean => !!route?.getHandlers().some((one) => (isWrapped ? one.before : isOwn(one)));
  const held = partsOf(token).filter((part) => routes().some((route) => route.lastToken === part && mayHold(route)));
  // While the wildcard route runs, no other has taken the link yet.
  const isWildcard = mayHold(router.routes['*']) && !(isWrapped && held.length);
  // Of a link such as `users/1|help`, the router does not run a part again that stays while another changes.
  const isCurrent = (): boolean =>
    currentToken() === token || (held.length > 0 && held.every((part) => partsOf(currentToken()).includes(part)));

  /** The route as if it had its new handlers alone. Itself, it would run all of them or, in 6.5, none. */
  function newPartOf(route: SharedRoute | undefined): SharedRoute | undefined {
    const added = route?.getHandlers().filter((handler) => !known.has(handler));
    if (!route || !added?.length) return;
    const members = { lastToken: null, getHandlers: () => added, removeHandler: route.removeHandler.bind(route) };
    return Object.assign(Object.create(route) as SharedRoute, members);
  }

  function runMatches(): void {
    for (const route of routes()) {
      const added = newPartOf(route);
      for (const part of partsOf(currentToken())) {
        const match = added?.recognize(part);
        if (!match || match === true) continue;
        route.lastToken = part;
        added!.execute(part, match).then(null, (error) => router.onRouteRejection(route, error));
      }
    }
  }

  return {
    isCurrent,
    // Not by `onStateChange`, which would run the host's wildcard route and `exit` handlers again.
    runNewRoutes() {
      // The router looks for matches only after the wildcard route, so it finds the new ones itself.
      if (isWildcard) return;
      const guard = newPartOf(router.routes['*']);
      if (guard) guard.execute().then(() => isCurrent() && runMatches(), ignore);
      else runMatches();
    },
  };
}
