import { Observable, Subject } from 'rxjs';
import type { Route } from '../application/types.ts';
import { createScope } from '../base/scope.ts';
import { findElement, make } from '../dom/elements.ts';
import { Package } from '../facade/package.ts';
import { titleOf } from '../loader/loader.ts';
import { stateOf } from '../loader/state.ts';
import type { Loader } from '../loader/types.ts';
import { addRoute, createRouteTable, matchRoute, segmentsOf, type RouteMatch } from '../manifest/routes.ts';
import { hashAddress, historyAddress, isPlainClick, linkOf } from './address.ts';
import { messagePanel } from './failure-panel.ts';
import { prefetchOnIntent } from './intent.ts';
import { createOutlet, focusOn } from './outlet.ts';
import { routesOf, type Claim } from './route-index.ts';
import { applicationOf } from './views.ts';

/** The settings of a router. */
export interface RouterOptions {
  /** Where views show: an element or a selector. */
  outlet: Element | string;
  /** Default: `Package`. */
  loader?: Loader;
  /** `'hash'` reads `#/x` and `#!/x`. Default: `'history'`. */
  mode?: 'history' | 'hash';
  /** The path under which the application lives, in history mode. Default: `/`. */
  base?: string;
  /** Where `/` leads. */
  defaultRoute?: string;
  /** The host's own routes, from pattern to one of the application's `views`. They win over those of packages. */
  routes?: Readonly<Record<string, string>>;
  /** For a path that nothing claims: a path to go to, or a function that fills `element`. Default: a short message. */
  notFound?: string | ((element: HTMLElement, route: Route) => unknown);
  /** Asked before any file of a package is fetched. `false` refuses, and a path redirects. */
  guard?(route: Route): boolean | string | undefined | Promise<boolean | string | undefined>;
  /** Whether to prefetch a link's package on hover, focus and touch. Default: true, unless there is a `guard`. */
  prefetch?: boolean;
}

/** Shows the package that the URL names. */
export interface Router {
  /** The current route, at once if there is one, and then each that the guard lets through. */
  readonly current$: Observable<Route>;
  /** Resolves to whether the view is shown. A failure shows in the outlet, and does not reject. */
  navigate(path: string, options?: { replace?: boolean }): Promise<boolean>;
  /** Stops following the URL, and unmounts its views. */
  stop(): void;
}

const MAX_REDIRECTS = 10;

/** Starts a router at the current URL. It takes over ordinary links within its base. */
export function createRouter(options: RouterOptions): Router {
  const { loader = Package, defaultRoute, notFound, mode } = options;
  const state = stateOf(loader);
  const container = findElement(options.outlet, "The router's outlet");
  const hostRoutes = createRouteTable<Claim>();
  for (const [pattern, view] of Object.entries(options.routes ?? {})) addRoute(hostRoutes, pattern, ['', view]);
  const address = mode === 'hash' ? hashAddress() : historyAddress(options.base);
  const outlet = createOutlet(container, loader);
  const scope = createScope();
  const { signal } = scope;
  const changes = new Subject<Route>();
  const announcer = make(
    'div',
    { 'aria-live': 'polite' },
    'position:fixed;top:0;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)',
  );
  let current: { route: Route; target: string } | undefined;
  let latest = 0;
  /** The location that the URL showed when the router last wrote or read it. */
  let recorded: string | undefined;

  function match(path: string): RouteMatch<Claim> | undefined {
    let segments;
    try {
      segments = segmentsOf(path).map(decodeURIComponent);
    } catch {
      throw new URIError(`The address "${path}" has a broken percent-escape. Correct the link.`);
    }
    return matchRoute(hostRoutes, segments)[0] ?? matchRoute(routesOf(state), segments)[0];
  }

  function record(target: string, replace?: boolean): void {
    const url = address.write((recorded = target));
    if (url !== location.href) history[replace ? 'replaceState' : 'pushState'](replace ? history.state : null, '', url);
  }

  async function go(wanted: string, replace?: boolean, redirects = 0): Promise<boolean> {
    const turn = ++latest;
    const { pathname: path, search, hash, searchParams: query } = parse(wanted);
    const target = path + search + hash;
    const redirect = (to: string): Promise<boolean> => go(to, replace, redirects + 1);
    try {
      if (redirects > MAX_REDIRECTS)
        throw new Error(`The route "${path}" redirects in a loop. Correct "guard", "defaultRoute" or "notFound".`);
      if (path === '/' && defaultRoute && defaultRoute !== '/') return await redirect(defaultRoute + search);
      // The host's own routes do not wait for a manifest.
      if (!match(path)) await state.sources.waitFor(() => !!match(path));
      const found = match(path);
      const [name, view] = found?.value ?? [];
      const route: Route = { path, query, params: found?.params ?? {}, package: name || undefined };
      const verdict = turn === latest && (await options.guard?.(route));
      if (turn !== latest) return false;
      if (typeof verdict === 'string') return await redirect(verdict);
      if (verdict === false) {
        if (current) record(current.target, true);
        else if (defaultRoute && path !== parse(defaultRoute).pathname) await redirect(defaultRoute);
        return false;
      }

      const application = applicationOf(loader);
      let isFirst = !current;
      const commit = (): void => {
        record(target, replace);
        current = { route, target };
        changes.next(route);
      };
      application.enterRoute();
      if (name === undefined) {
        outlet.display();
        if (application.enterRoute(route)) return (commit(), true);
        if (typeof notFound === 'string') return await redirect(notFound);
        commit();
        const element = notFound
          ? make('div', {}, '')
          : messagePanel('no-route', `There is no page at ${path}. Check the address.`);
        outlet.display(element);
        await notFound?.(element, route);
        if (!isFirst) arrive('Page not found');
        return false;
      }
      commit();
      return (
        turn === latest &&
        (await outlet.show({
          package: name,
          view,
          // `Main` keeps its state and follows the URL through `context.route`; another view stands for its parameters.
          ...(view !== 'Main' && { props: route.params, key: JSON.stringify(route.params) }),
          onShown() {
            application.enterRoute(route);
            // The browser itself announces a new page.
            if (!isFirst) arrive(name ? titleOf(state, name) : view!);
            isFirst = true;
          },
        }))
      );
    } catch (error) {
      if (turn !== latest) return false;
      record(target, replace);
      applicationOf(loader).enterRoute();
      outlet.fail(error, () => go(target, true));
      return false;
    }
  }

  /** Tells screen readers of the new view, and moves the focus there unless it is in a tab list or the view has taken it. */
  function arrive(title: string): void {
    announcer.replaceChildren(title);
    if (!container.contains(document.activeElement) && !document.activeElement?.closest('[role=tablist]')) focusOn(container);
  }

  const parse = (target: string): URL =>
    new URL(`http://x${target[0] === '/' ? '' : /^[?#]/.test(target) ? (current?.route.path ?? '/') : '/'}${target}`);
  const withoutFragment = (target?: string): string | undefined => target?.split('#')[0];

  function follow(): void {
    const target = address.read(location);
    // A jump to an anchor is no navigation.
    if (target && withoutFragment(target) !== withoutFragment(recorded)) void navigate((recorded = target), { replace: true });
  }

  const navigate: Router['navigate'] = async (path, { replace } = {}) => !signal.aborted && go(path, replace);

  function targetOf(element: Element): string | undefined {
    const url = linkOf(element);
    // `href="#"` and `href="#section"` stay with the browser.
    const isAnchor =
      url &&
      (mode === 'hash' ? !url.hash : url.href.includes('#') && withoutFragment(url.href) === withoutFragment(location.href));
    return url && !isAnchor ? address.read(url) : undefined;
  }

  function packageOf(element: Element): string | undefined {
    try {
      return match(parse(targetOf(element)!).pathname)?.value[0];
    } catch {
      // Not a link, or a broken one.
      return undefined;
    }
  }

  addEventListener('popstate', follow, { signal });
  // On the window, so that every other handler has had the chance to prevent it.
  addEventListener(
    'click',
    (event) => {
      const [origin] = event.composedPath();
      const target = isPlainClick(event) && origin instanceof Element && targetOf(origin);
      if (!target) return;
      event.preventDefault();
      void navigate(target);
    },
    { signal },
  );
  // A guard may have to refuse a package before any of it is fetched.
  if (options.prefetch ?? !options.guard) prefetchOnIntent(document, loader, packageOf, signal);
  document.body.append(announcer);
  scope.add(() => {
    latest++;
    announcer.remove();
    outlet.dispose();
    applicationOf(loader).enterRoute();
    changes.complete();
  });
  // The host may still configure the loader, and subscribe, in this tick.
  queueMicrotask(() => latest || signal.aborted || void navigate(address.read(location) ?? '/', { replace: true }));

  return {
    current$: new Observable((subscriber) => {
      if (current) subscriber.next(current.route);
      return changes.subscribe(subscriber);
    }),
    navigate,
    stop: () => scope.dispose(),
  };
}
