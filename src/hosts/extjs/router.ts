// Ext JS 6.5 replaced the router.
import { ignore } from '../../base/waiting.ts';
import { ext, type Handler, type SharedRoute, type SharedRouter } from './ext.ts';
import { watchNewRoutes } from './new-routes.ts';

/** The link that a `before` handler holds. */
export interface HeldLink {
  /** Whether the user is still on it. */
  isCurrent(): boolean;
  /** Shows it to the handlers that were connected since it was held, and to no other. */
  runNewRoutes(): void;
}

const currentToken = (): string => ext().util.History.getToken();

const isSame = (found: unknown, parameters: readonly unknown[]): boolean =>
  JSON.stringify([found ?? []].flat()) === JSON.stringify(parameters);

/** Call it while the router runs `before`. Gives nothing if the address has moved on from the link that it runs for. */
export function heldLink(before: unknown, parameters: readonly unknown[]): HeldLink | undefined {
  const { app, route } = ext();
  const token = currentToken();
  if (route?.Router) return sharedLink(route.Router, token, before, parameters);
  const { routes = [], multipleToken = '|' } = app?.route?.Router ?? {};
  const own = routes.filter((one) => one.before === before);
  const matches = own.flatMap((one) => token.split(multipleToken).map((part) => one.recognize(part)));
  if (own.length && !matches.some((match) => match && isSame(match.args, parameters))) return;
  return { isCurrent: () => currentToken() === token, runNewRoutes: watchNewRoutes() };
}

function sharedLink(router: SharedRouter, token: string, before: unknown, parameters: readonly unknown[]): HeldLink | undefined {
  const routes = (): SharedRoute[] => Object.values(router.routes);
  const partsOf = (link: string): string[] => link.split(router.getMultipleToken());
  const known = new Set(routes().flatMap((route) => route.getHandlers()));
  const isOwn = (one: Handler): boolean => (typeof one.before === 'string' ? one.scope[one.before] : one.before) === before;
  // Where the host calls `before` from a guard of its own, any guard may be the one that holds.
  const isWrapped = ![...known].some(isOwn);
  const mayHold = (route?: SharedRoute): boolean => !!route?.getHandlers().some((one) => (isWrapped ? one.before : isOwn(one)));
  function runsFor(route: SharedRoute, part: string): boolean {
    if (route.lastToken !== part || !mayHold(route)) return false;
    // A route gives no parameters for the link that it has last run for. A host's guard may pass on any.
    const match = isWrapped || Object.assign(Object.create(route) as SharedRoute, { lastToken: null }).recognize(part);
    return match === true || (match && isSame(match.urlParams, parameters));
  }
  const held = partsOf(token).filter((part) => routes().some((route) => runsFor(route, part)));
  // While the wildcard route runs, no other has taken the link yet.
  const isWildcard = mayHold(router.routes['*']) && !(isWrapped && held.length);
  if (!held.length && (parameters.length || !(isWildcard || isWrapped))) return;
  // Of a link such as `users/1|help`, the router does not run a part again that stays while another changes.
  const isCurrent = (): boolean =>
    currentToken() === token || (held.length > 0 && held.every((part) => partsOf(currentToken()).includes(part)));

  // The router looks for matches only after the wildcard route, so it finds the new ones itself.
  return { isCurrent, runNewRoutes: isWildcard && !parameters.length ? ignore : watchNewRoutes() };
}
