import type { Route } from '../application/types.ts';
import type { Outlet } from './outlet.ts';
import type { Matcher } from './route-index.ts';
import type { RouterOptions } from './router-types.ts';

const MAX_REDIRECTS = 10;

/** What a navigation acts on. */
export interface Surface {
  readonly match: Matcher;
  readonly outlet: Pick<Outlet, 'show' | 'display' | 'fail'>;
  waitForManifests(isKnown: () => boolean): Promise<void>;
  /** Asks the views that are shown. It gives `true` at once if none has unsaved work. */
  mayLeave(): true | Promise<boolean>;
  /** Writes a location, such as `/users/7?tab=roles`, into the browser's history. */
  record(target: string, replace?: boolean): void;
  /** Takes the browser back to the current location, if it has left. */
  revert(): void;
  toTop(): void;
  /** Scrolls to where the user was, if they are returning, or else to the fragment. */
  settle(fragment: string, isReturn: boolean): void;
  /** Runs the controllers' handlers of a route, or with none, ends the current one. Returns whether any matched. */
  enterRoute(route?: Route, fail?: (error: unknown) => void): boolean;
  showNotFound(route: Route): unknown;
  /** Tells of a new screen: a package's view, the host's, or none. */
  announce(name?: string, view?: string): void;
  onCommit(route: Route): void;
}

/** How a navigation came about. */
export interface Way {
  readonly replace?: boolean;
  /** The browser's address shows it already. */
  readonly hasMoved?: boolean;
  /** By Back, Forward or a reload. */
  readonly isReturn?: boolean;
  /** The views have agreed to be left. */
  readonly isAgreed?: boolean;
}

/** Takes a router from place to place. The latest navigation wins. */
export interface Navigator {
  /** Resolves to whether the view is shown. It never rejects. */
  go(wanted: string, way?: Way): Promise<boolean>;
  current(): Route | undefined;
  /** Reads a location, which may be only a query or a fragment. */
  parse(target: string): URL;
  /** Takes up the latest navigation again, if it failed for want of a manifest. */
  resume(): void;
  hasBegun(): boolean;
  stop(): void;
}

interface Navigation extends Way {
  readonly url: URL;
  /** Path, query and fragment. */
  readonly target: string;
  isLatest(): boolean;
}

/** A route, with the view that claims it. */
interface Resolved {
  readonly route: Route;
  readonly view?: string;
}

/** Whether the view is shown, or where to go instead. */
type Outcome = boolean | { readonly redirect: string; readonly isRefused?: boolean };

/** Once the views agree to be left, a navigation has five steps: resolve, guard, commit, show and announce. */
export function createNavigator(options: Omit<RouterOptions, 'outlet'>, surface: Surface): Navigator {
  const { defaultRoute, notFound } = options;
  const { match, outlet } = surface;
  let current: Resolved | undefined;
  let latest = 0;
  /** The last navigation that found no manifest. */
  let stranded: Navigation | undefined;
  const retry = ({ target }: Navigation): Promise<boolean> => go(target, { hasMoved: true, isAgreed: true });

  function parse(target: string): URL {
    if (/^[?#]/.test(target)) return parse((current?.route.path ?? '/') + target);
    return new URL(`http://x${target[0] === '/' ? '' : '/'}${target}`);
  }

  async function go(wanted: string, way: Way = {}, redirects = 0): Promise<boolean> {
    const turn = ++latest;
    const url = parse(wanted);
    const target = url.pathname + url.search + url.hash;
    const navigation = { ...way, url, target, isLatest: () => turn === latest };
    try {
      if (redirects > MAX_REDIRECTS)
        throw new Error(`The route "${url.pathname}" redirects in a loop. Correct "guard", "defaultRoute" or "notFound".`);
      const outcome = await run(navigation);
      if (typeof outcome === 'boolean') return outcome;
      const onward = { ...way, isReturn: false, isAgreed: true };
      return navigation.isLatest() && (await go(outcome.redirect, onward, redirects + 1)) && !outcome.isRefused;
    } catch (error) {
      if (navigation.isLatest()) showFailure(navigation, error);
      return false;
    }
  }

  async function run(navigation: Navigation): Promise<Outcome> {
    const { pathname, search, hash } = navigation.url;
    const answer = !isLeaving(navigation) || surface.mayLeave();
    if (answer !== true && !(await answer)) return refuse(navigation);
    if (pathname === '/' && defaultRoute && defaultRoute !== '/')
      return { redirect: withParts(parse(defaultRoute), search, hash) };
    const resolved = await resolve(navigation);
    const objection = await guard(navigation, resolved.route);
    if (objection !== undefined) return objection;
    if (!navigation.isLatest()) return false;
    surface.enterRoute();
    if (resolved.view === undefined) return showUnclaimed(navigation, resolved);
    const isNewScreen = commit(navigation, resolved);
    return navigation.isLatest() && show(navigation, resolved, isNewScreen);
  }

  /** A view that only keeps the address up to date, or a jump to an anchor, leaves nothing. */
  function isLeaving({ url, replace, isAgreed }: Navigation): boolean {
    if (!current || isAgreed) return false;
    return url.pathname !== current.route.path || (!replace && `${url.searchParams}` !== `${current.route.query}`);
  }

  function refuse({ isLatest }: Navigation): false {
    if (isLatest()) surface.revert();
    return false;
  }

  async function resolve(navigation: Navigation): Promise<Resolved> {
    const { url } = navigation;
    const path = url.pathname;
    // The host's own routes do not wait for a manifest.
    if (!match(path))
      await surface
        .waitForManifests(() => !!match(path))
        .catch((error: unknown) => {
          if (navigation.isLatest()) stranded = navigation;
          throw error;
        });
    const found = match(path);
    const [name, view] = found?.value ?? [];
    return { route: { path, query: url.searchParams, params: found?.params ?? {}, package: name || undefined }, view };
  }

  /** Resolves to nothing if the navigation may go on. */
  async function guard(navigation: Navigation, route: Route): Promise<Outcome | undefined> {
    if (!navigation.isLatest()) return false;
    const verdict = await options.guard?.(route);
    if (!navigation.isLatest()) return false;
    if (typeof verdict === 'string') return { redirect: verdict };
    if (verdict !== false) return undefined;
    if (!current && defaultRoute && route.path !== parse(defaultRoute).pathname)
      return { redirect: defaultRoute, isRefused: true };
    return refuse(navigation);
  }

  /** Returns whether the screen changes. It does not for a new query, nor when a view replaces its own address. */
  function commit({ target, replace, hasMoved }: Navigation, next: Resolved): boolean {
    const isSameView = current?.route.package === next.route.package && current?.view === next.view;
    const isNewScreen = !!current && current.route.path !== next.route.path && !(replace && isSameView);
    surface.record(target, replace || hasMoved);
    if (isNewScreen) surface.toTop();
    current = next;
    surface.onCommit(next.route);
    return isNewScreen;
  }

  function show(navigation: Navigation, { route, view }: Resolved, isNewScreen: boolean): Promise<boolean> {
    let hasArrived = false;
    return outlet.show({
      package: route.package ?? '',
      view,
      // `Main` keeps its state and follows the URL through `context.route`; another view stands for its parameters.
      ...(view !== 'Main' && { props: route.params, key: JSON.stringify(route.params) }),
      // The handlers of a package that is loaded again must wait for its view.
      onGone: () => surface.enterRoute(),
      onShown(fail) {
        surface.enterRoute(route, fail);
        if (!hasArrived) arrive(navigation, isNewScreen, route.package, view);
        hasArrived = true;
      },
    });
  }

  /** The browser itself announces the first page. */
  function arrive({ url, isReturn = false }: Navigation, isNewScreen: boolean, name?: string, view?: string): void {
    if (isNewScreen) surface.announce(name, view);
    surface.settle(url.hash.slice(1), isReturn);
  }

  /** No view claims the path, but a controller may. */
  async function showUnclaimed(navigation: Navigation, resolved: Resolved): Promise<Outcome> {
    outlet.display();
    const isHandled = surface.enterRoute(resolved.route, (error) => showFailure({ ...navigation, replace: true }, error));
    if (!isHandled && typeof notFound === 'string') return { redirect: notFound };
    const isNewScreen = commit(navigation, resolved);
    if (!isHandled) await surface.showNotFound(resolved.route);
    if (navigation.isLatest()) arrive(navigation, isNewScreen && !isHandled);
    return isHandled;
  }

  function showFailure(navigation: Navigation, error: unknown): void {
    const { target, replace, hasMoved } = navigation;
    surface.record(target, replace || hasMoved);
    surface.enterRoute();
    outlet.fail(error, () => retry(navigation));
  }

  return {
    go: (wanted, way) => go(wanted, way),
    current: () => current?.route,
    parse,
    resume() {
      if (stranded?.isLatest()) void retry(stranded);
    },
    hasBegun: () => latest > 0,
    stop: () => void latest++,
  };
}

/** A location with this query and fragment, where they are not empty. */
const withParts = (url: URL, search: string, hash: string): string => url.pathname + (search || url.search) + (hash || url.hash);
