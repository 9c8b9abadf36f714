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
  /** Writes a location, such as `/users/7?tab=roles`, into the browser's history. */
  record(target: string, replace?: boolean): void;
  /** Runs the controllers' handlers of a route, or with none, ends the current one. Returns whether any matched. */
  enterRoute(route?: Route): boolean;
  showNotFound(route: Route): unknown;
  /** Tells of a new screen: a package's view, the host's, or none. */
  announce(name?: string, view?: string): void;
  onCommit(route: Route): void;
}

/** Takes a router from place to place. The latest navigation wins. */
export interface Navigator {
  /** Resolves to whether the view is shown. It never rejects. */
  go(wanted: string, replace?: boolean): Promise<boolean>;
  current(): Route | undefined;
  /** Reads a location, which may be only a query or a fragment. */
  parse(target: string): URL;
  hasBegun(): boolean;
  stop(): void;
}

interface Navigation {
  readonly url: URL;
  /** Path, query and fragment. */
  readonly target: string;
  readonly replace?: boolean;
  readonly isFirst: boolean;
  isLatest(): boolean;
}

/** A route, with the view that claims it. */
interface Resolved {
  readonly route: Route;
  readonly view?: string;
}

/** Whether the view is shown, or where to go instead. */
type Outcome = boolean | { readonly redirect: string; readonly isRefused?: boolean };

/** A navigation has five steps: resolve, guard, commit, show and announce. */
export function createNavigator(options: Omit<RouterOptions, 'outlet'>, surface: Surface): Navigator {
  const { defaultRoute, notFound } = options;
  const { match, outlet } = surface;
  let current: { route: Route; target: string } | undefined;
  let latest = 0;

  function parse(target: string): URL {
    if (/^[?#]/.test(target)) return parse((current?.route.path ?? '/') + target);
    return new URL(`http://x${target[0] === '/' ? '' : '/'}${target}`);
  }

  async function go(wanted: string, replace?: boolean, redirects = 0): Promise<boolean> {
    const turn = ++latest;
    const url = parse(wanted);
    const target = url.pathname + url.search + url.hash;
    const navigation = { url, target, replace, isFirst: !current, isLatest: () => turn === latest };
    try {
      if (redirects > MAX_REDIRECTS)
        throw new Error(`The route "${url.pathname}" redirects in a loop. Correct "guard", "defaultRoute" or "notFound".`);
      const outcome = await run(navigation);
      if (typeof outcome === 'boolean') return outcome;
      return navigation.isLatest() && (await go(outcome.redirect, replace, redirects + 1)) && !outcome.isRefused;
    } catch (error) {
      if (navigation.isLatest()) showFailure(navigation, error);
      return false;
    }
  }

  async function run(navigation: Navigation): Promise<Outcome> {
    const { pathname, search } = navigation.url;
    if (pathname === '/' && defaultRoute && defaultRoute !== '/') return { redirect: defaultRoute + search };
    const resolved = await resolve(navigation);
    const objection = await guard(navigation, resolved.route);
    if (objection !== undefined) return objection;
    if (!navigation.isLatest()) return false;
    surface.enterRoute();
    if (resolved.view === undefined) return showUnclaimed(navigation, resolved.route);
    commit(navigation, resolved.route);
    return navigation.isLatest() && show(navigation, resolved);
  }

  async function resolve({ url }: Navigation): Promise<Resolved> {
    const path = url.pathname;
    // The host's own routes do not wait for a manifest.
    if (!match(path)) await surface.waitForManifests(() => !!match(path));
    const found = match(path);
    const [name, view] = found?.value ?? [];
    return { route: { path, query: url.searchParams, params: found?.params ?? {}, package: name || undefined }, view };
  }

  /** Resolves to nothing if the navigation may go on. */
  async function guard({ isLatest }: Navigation, route: Route): Promise<Outcome | undefined> {
    if (!isLatest()) return false;
    const verdict = await options.guard?.(route);
    if (!isLatest()) return false;
    if (typeof verdict === 'string') return { redirect: verdict };
    if (verdict !== false) return undefined;
    if (current) surface.record(current.target, true);
    else if (defaultRoute && route.path !== parse(defaultRoute).pathname) return { redirect: defaultRoute, isRefused: true };
    return false;
  }

  function commit({ target, replace }: Navigation, route: Route): void {
    surface.record(target, replace);
    current = { route, target };
    surface.onCommit(route);
  }

  function show({ isFirst }: Navigation, { route, view }: Resolved): Promise<boolean> {
    // The browser itself announces a new page.
    let isAnnounced = isFirst;
    return outlet.show({
      package: route.package ?? '',
      view,
      // `Main` keeps its state and follows the URL through `context.route`; another view stands for its parameters.
      ...(view !== 'Main' && { props: route.params, key: JSON.stringify(route.params) }),
      onShown() {
        surface.enterRoute(route);
        if (!isAnnounced) surface.announce(route.package, view);
        isAnnounced = true;
      },
    });
  }

  /** No view claims the path, but a controller may. */
  async function showUnclaimed(navigation: Navigation, route: Route): Promise<Outcome> {
    outlet.display();
    const isHandled = surface.enterRoute(route);
    if (!isHandled && typeof notFound === 'string') return { redirect: notFound };
    commit(navigation, route);
    if (isHandled) return true;
    await surface.showNotFound(route);
    if (!navigation.isFirst) surface.announce();
    return false;
  }

  function showFailure({ target, replace }: Navigation, error: unknown): void {
    surface.record(target, replace);
    surface.enterRoute();
    outlet.fail(error, () => go(target, true));
  }

  return {
    go: (wanted, replace) => go(wanted, replace),
    current: () => current?.route,
    parse,
    hasBegun: () => latest > 0,
    stop: () => void latest++,
  };
}
