// Takes the address back from a link that could not be opened.
import { ext } from './ext.ts';

/** The fragment of the screen that the user last reached before the current link. */
let earlier = '';
/** Fragments whose route was held and has not gone on. */
const unreached = /* @__PURE__ */ new Set<string>();

function onHashChange({ oldURL }: HashChangeEvent): void {
  if (!oldURL) return;
  const { hash } = new URL(oldURL);
  if (!unreached.delete(hash)) earlier = hash;
}

/** Call it before the first link is followed. Further calls do nothing. */
export const watchAddress = (): void => globalThis.addEventListener?.('hashchange', onHashChange);

export const markHeld = (): void => void unreached.add(location.hash);
export const markReached = (): void => void unreached.delete(location.hash);

/** Runs no route: the earlier screen is still there, and its route might redirect to the link that has just failed. */
export function restoreAddress(): void {
  const { route, util } = ext();
  const { History } = util;
  const { history, location } = History.win ?? window;
  markReached();
  history.replaceState(history.state, '', location.href.split('#')[0] + earlier);
  History.hash = History.currentToken = History.getHash();
  const router = route?.Router;
  if (!router) return;
  // From 6.5 on, the router passes over a link that it takes for the current one.
  const parts = History.getToken().split(router.getMultipleToken());
  for (const one of Object.values(router.routes).flatMap((shared) => [shared, ...shared.getHandlers()]))
    if (!parts.includes(one.lastToken!)) one.lastToken = null;
}
