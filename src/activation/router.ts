import { Observable, Subject } from 'rxjs';
import type { Route } from '../application/types.ts';
import { createScope } from '../base/scope.ts';
import { findElement, make } from '../browser/elements.ts';
import { Package } from '../default-loader.ts';
import { internalsOf } from '../loader/internals.ts';
import { hashAddress, historyAddress, isPlainClick, linkOf } from './address.ts';
import { createAnnouncer } from './announcer.ts';
import { messagePanel } from './failure-panel.ts';
import { prefetchOnIntent } from './intent.ts';
import { createNavigator } from './navigation.ts';
import { createOutlet } from './outlet.ts';
import { createMatcher } from './route-index.ts';
import type { Router, RouterOptions } from './router-types.ts';
import { applicationOf } from './views.ts';

const withoutFragment = (target?: string): string | undefined => target?.split('#')[0];

/** Starts a router at the current URL. It takes over ordinary links within its base. */
export function createRouter(options: RouterOptions): Router {
  const { loader = Package, notFound, mode } = options;
  const internals = internalsOf(loader);
  const container = findElement(options.outlet, "The router's outlet");
  const match = createMatcher(internals, options.routes);
  const address = mode === 'hash' ? hashAddress() : historyAddress(options.base);
  const outlet = createOutlet(container, loader);
  const scope = createScope();
  const { signal } = scope;
  const changes = new Subject<Route>();
  const announce = createAnnouncer(container, scope);
  const enterRoute = (route?: Route): boolean => applicationOf(loader).enterRoute(route);
  /** The location that the URL showed when the router last wrote or read it. */
  let recorded: string | undefined;

  const navigator = createNavigator(options, {
    match,
    outlet,
    waitForManifests: internals.waitForManifests,
    record,
    enterRoute,
    showNotFound,
    announce: (name, view) => announce(name ? internals.titleOf(name) : (view ?? 'Page not found')),
    onCommit: (route) => changes.next(route),
  });
  const navigate: Router['navigate'] = async (path, { replace } = {}) => !signal.aborted && navigator.go(path, replace);

  function record(target: string, replace?: boolean): void {
    recorded = target;
    const url = address.write(target);
    if (url === location.href) return;
    if (replace) history.replaceState(history.state, '', url);
    else history.pushState(null, '', url);
  }

  function showNotFound(route: Route): unknown {
    if (typeof notFound !== 'function')
      return outlet.display(messagePanel('no-route', `There is no page at ${route.path}. Check the address.`));
    const element = make('div', {}, '');
    outlet.display(element);
    return notFound(element, route);
  }

  function followHistory(): void {
    const target = address.read(location);
    // A jump to an anchor is no navigation.
    if (!target || withoutFragment(target) === withoutFragment(recorded)) return;
    recorded = target;
    void navigate(target, { replace: true });
  }

  function targetOf(element: Element): string | undefined {
    const url = linkOf(element);
    if (!url) return undefined;
    // `href="#"` and `href="#section"` stay with the browser.
    const isAnchor =
      mode === 'hash' ? !url.hash : url.href.includes('#') && withoutFragment(url.href) === withoutFragment(location.href);
    return isAnchor ? undefined : address.read(url);
  }

  function followLink(event: MouseEvent): void {
    const [origin] = event.composedPath();
    const target = isPlainClick(event) && origin instanceof Element && targetOf(origin);
    if (!target) return;
    event.preventDefault();
    void navigate(target);
  }

  function packageOf(element: Element): string | undefined {
    const target = targetOf(element);
    try {
      return target && match(navigator.parse(target).pathname)?.value[0];
    } catch {
      // A click will say what is wrong with the link.
      return undefined;
    }
  }

  addEventListener('popstate', followHistory, { signal });
  // On the window, so that every other handler has had the chance to prevent it.
  addEventListener('click', followLink, { signal });
  // A guard may have to refuse a package before any of it is fetched.
  if (options.prefetch ?? !options.guard) prefetchOnIntent(document, loader, packageOf, signal);
  scope.add(() => {
    navigator.stop();
    outlet.dispose();
    enterRoute();
    changes.complete();
  });
  // The host may still configure the loader, and subscribe, in this tick.
  queueMicrotask(() => {
    if (!navigator.hasBegun()) void navigate(address.read(location) ?? '/', { replace: true });
  });

  return {
    current$: new Observable((subscriber) => {
      const route = navigator.current();
      if (route) subscriber.next(route);
      return changes.subscribe(subscriber);
    }),
    navigate,
    stop: () => scope.dispose(),
  };
}
