import { Observable, Subject } from 'rxjs';
import type { Route } from '../application/types.ts';
import { mayLeave, vetoesIn } from '../application/vetoes.ts';
import { createScope } from '../base/scope.ts';
import { findElement, make } from '../browser/elements.ts';
import { Package } from '../package.ts';
import { internalsOf } from '../features/internals.ts';
import { titleOf } from '../features/view-access.ts';
import { elementsOf, hashAddress, historyAddress, isFile, isPlainClick, linkOf } from './page/address.ts';
import { createAnnouncer } from './page/announcer.ts';
import { noRoutePanel, noRouteTitle } from './failure-panel.ts';
import { watchHistory, type Move } from './page/history.ts';
import { prefetchOnIntent } from './intent.ts';
import { createNavigator, type Surface, type Way } from './navigation.ts';
import { createOutlet } from './outlet.ts';
import { createMatcher, type Claim, type Matcher } from './route-index.ts';
import type { Router, RouterOptions } from './router-types.ts';
import { createScroller } from './page/scroll.ts';
import { applicationOf } from './views.ts';

const withoutFragment = (target?: string): string | undefined => target?.split('#')[0];

/** Starts a router at the current URL. It takes over ordinary links within its base. */
export function createRouter(options: RouterOptions): Router {
  const { loader = Package, notFound, mode } = options;
  const internals = internalsOf(loader);
  const container = findElement(options.outlet, "The router's outlet");
  const match = createMatcher(internals, options.routes);
  const address = mode === 'hash' ? hashAddress() : historyAddress(options.base);
  const outlet = createOutlet(container, loader, { isMain: true });
  const scope = createScope();
  const { signal } = scope;
  const changes = new Subject<Route>();
  const announce = createAnnouncer(container, scope);
  const enterRoute: Surface['enterRoute'] = (route, fail) => applicationOf(loader).enterRoute(route, fail);
  const entries = watchHistory(scope, followHistory);
  /** The location that the URL showed when the router last wrote or read it. */
  let recorded: string | undefined;
  /** The entry of the history whose view is on screen, and its location. */
  let shown = { entry: entries.key(), target: recorded };
  const scroller = createScroller(container, scope, () => shown.entry);

  const navigator = createNavigator(options, {
    match,
    outlet,
    waitForManifests: internals.waitForManifests,
    mayLeave() {
      const vetoes = vetoesIn(container);
      return !vetoes.length || mayLeave(vetoes);
    },
    record,
    revert() {
      recorded = shown.target;
      entries.revert();
    },
    toTop: scroller.toTop,
    settle(fragment, isReturn) {
      const isRestored = isReturn && scroller.restore(entries.key());
      if (fragment && !isRestored) scroller.toAnchor(fragment);
    },
    enterRoute,
    showNotFound,
    announce: (name, view) => announce(name ? titleOf(loader, name) : (view ?? noRouteTitle(internals.options.messages))),
    onCommit: (route) => changes.next(route),
  });
  const go = async (target: string, way?: Way): Promise<boolean> => !signal.aborted && navigator.go(target, way);

  function record(target: string, replace?: boolean): void {
    const isFirst = shown.target === undefined;
    const isSameEntry = replace && entries.key() === shown.entry;
    if (!isFirst && !isSameEntry) scroller.save(shown.entry);
    entries.write(address.write(target), replace);
    recorded = target;
    shown = { entry: entries.key(), target };
  }

  function showNotFound(route: Route): unknown {
    if (typeof notFound !== 'function') return outlet.display(noRoutePanel(route.path, internals.options.messages));
    const element = make('div', {}, '');
    outlet.display(element);
    return notFound(element, route);
  }

  function followHistory(move: Move): void {
    const target = address.read(location);
    if (target && withoutFragment(target) !== withoutFragment(recorded)) {
      recorded = target;
      void go(target, { hasMoved: true, replace: move === 'replace', isReturn: move === 'traverse' });
    } else if (navigator.current() && withoutFragment(recorded) === withoutFragment(shown.target)) {
      // A jump to an anchor is no navigation, but it has an entry and a position.
      if (move !== 'replace') scroller.save(shown.entry);
      entries.accept();
      shown = { ...shown, entry: entries.key() };
      if (move === 'traverse') scroller.restore(shown.entry);
    }
  }

  /** What claims a location. A broken one has no claim here: a navigation will say what is wrong with it. */
  function claimOf(target: string): ReturnType<Matcher> {
    try {
      return match(navigator.parse(target).pathname);
    } catch {
      return undefined;
    }
  }

  function targetOf(elements: readonly Element[]): string | undefined {
    const url = linkOf(elements);
    if (!url) return undefined;
    // `href="#"` and `href="#section"` stay with the browser.
    const isAnchor =
      mode === 'hash' ? !url.hash : url.href.includes('#') && withoutFragment(url.href) === withoutFragment(location.href);
    const target = isAnchor ? undefined : address.read(url);
    return target && mode !== 'hash' && isFile(url.pathname, claimOf(target)?.params) ? undefined : target;
  }

  function followLink(event: MouseEvent): void {
    const target = isPlainClick(event) && targetOf(elementsOf(event));
    if (!target) return;
    event.preventDefault();
    void go(target);
  }

  function viewOf(elements: readonly Element[]): Claim | undefined {
    const target = targetOf(elements);
    return target ? claimOf(target)?.value : undefined;
  }

  // On the window, so that every other handler has had the chance to prevent it.
  addEventListener('click', followLink, { signal });
  // A guard may have to refuse a package before any of it is fetched.
  if (options.prefetch ?? !options.guard) prefetchOnIntent(document, loader, viewOf, signal);
  const subscription = loader.events$.subscribe(({ type }) => type === 'manifest' && navigator.resume());
  scope.add(() => {
    subscription.unsubscribe();
    navigator.stop();
    outlet.dispose();
    enterRoute();
    changes.complete();
  });
  // The host may still configure the loader, and subscribe, in this tick.
  queueMicrotask(() => {
    if (!navigator.hasBegun()) void go(address.read(location) ?? `/${location.hash}`, { hasMoved: true, isReturn: true });
  });

  return {
    current$: new Observable((subscriber) => {
      const route = navigator.current();
      if (route) subscriber.next(route);
      return changes.subscribe(subscriber);
    }),
    navigate: (path, { replace, isAgreed } = {}) => go(path, { replace, isAgreed }),
    stop: () => scope.dispose(),
  };
}
