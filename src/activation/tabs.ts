import { mayLeave, vetoesIn, vetoesOf } from '../application/vetoes.ts';
import { memo } from '../base/memo.ts';
import { createScope } from '../base/scope.ts';
import { ignore } from '../base/waiting.ts';
import { findElement } from '../browser/elements.ts';
import { Package } from '../package.ts';
import type { Loader } from '../features/types.ts';
import { prefetchOnIntent } from './intent.ts';
import { createOutlet, type Outlet } from './outlet.ts';
import { closeModals } from './presence.ts';
import type { Router } from './router-types.ts';

/** The settings of `bindTabs`. */
export interface TabsOptions {
  /** Default: `Package`. */
  loader?: Loader;
  /** Makes the tabs follow the URL: each navigates to its `data-route`, and the router shows the view. */
  router?: Router;
  /** Whether to prefetch a tab's package on hover, focus and touch. Default: true. */
  prefetch?: boolean;
}

/**
 * Drives ARIA tabs. A tab with `data-package` loads it on first activation, and shows its `Main` view (or its
 * `data-view`) in the panel that `aria-controls` names. Returns a function that stops it and unmounts the views.
 */
export function bindTabs(tablist: Element | string, { loader = Package, router, prefetch = true }: TabsOptions = {}): () => void {
  const list = findElement(tablist, 'The tab list');
  const scope = createScope();
  const { signal } = scope;
  const outlets = new Map<HTMLElement, Outlet>();
  const allTabs = (): HTMLElement[] => [...list.querySelectorAll<HTMLElement>('[role=tab]')];
  const isUsable = (tab: HTMLElement): boolean => !tab.matches(':disabled,[aria-disabled=true],[hidden]');
  const tabOf = (target: EventTarget | null): HTMLElement | undefined =>
    allTabs().find((tab) => tab.contains(target as Node) && isUsable(tab));
  const panelOf = (tab: HTMLElement): HTMLElement | null =>
    (list.getRootNode() as Document).getElementById?.(tab.getAttribute('aria-controls')!);

  function select(chosen?: HTMLElement): void {
    const tabs = allTabs();
    for (const tab of tabs) {
      tab.ariaSelected = `${tab === chosen}`;
      tab.tabIndex = tab === (chosen ?? tabs.find(isUsable)) ? 0 : -1;
      const panel = panelOf(tab);
      if (!panel || !chosen) continue;
      const isHidden = panel !== panelOf(chosen);
      if (isHidden && !panel.hidden) closeModals(panel);
      panel.hidden = isHidden;
      if (tab === chosen && tab.id) panel.setAttribute('aria-labelledby', tab.id);
    }
  }

  function activate(tab: HTMLElement, isAgreed?: boolean): void {
    const { package: name, view, route } = tab.dataset;
    if (router) return void router.navigate(route ?? firstRoute(name), { isAgreed });
    const panel = panelOf(tab);
    if (name && !panel)
      return console.error(new Error(`Package "${name}": its tab has no panel. Set aria-controls to the panel's id.`));
    select(tab);
    for (const outlet of outlets.values()) outlet.cancel();
    if (!panel) return;
    const outlet = memo(outlets, panel, () => createOutlet(panel, loader, { hides: true, isMain: true }));
    if (name) void outlet.show({ package: name, view });
    else outlet.display();
  }

  function viewOf(elements: readonly Element[]): [name?: string, view?: string] {
    const { package: name, view } = tabOf(elements.find((element) => list.contains(element)) ?? null)?.dataset ?? {};
    return [name, view];
  }

  function firstRoute(name?: string): string {
    const { routes = [] } = loader.list().find((info) => info.name === name) ?? {};
    return (
      (Array.isArray(routes) ? (routes as string[]) : Object.keys(routes))
        .find((pattern) => !pattern.includes(':'))
        ?.replace(/\*$/, '') ?? '/'
    );
  }

  function askAndClose(tab: HTMLElement): void {
    const name = tab.dataset.package;
    const panel = panelOf(tab);
    const isShown = tab.ariaSelected === 'true';
    const isOwnPanel = !allTabs().some((other) => other !== tab && panelOf(other) === panel);
    const inPanel = panel && (isShown || isOwnPanel) ? vetoesIn(panel) : [];
    // Its views may be kept out of sight: by the router, or in a panel that tabs share.
    const kept = name ? vetoesOf(name).filter(({ element }) => router || !element || panel?.contains(element)) : [];
    const vetoes = new Set([...inPanel, ...kept]);
    if (!vetoes.size) return close(tab);
    void mayLeave(vetoes).then((isAgreed) => isAgreed && tab.isConnected && !signal.aborted && close(tab, true));
  }

  function close(tab: HTMLElement, isAgreed?: boolean): void {
    const { package: name, closable } = tab.dataset;
    const usable = allTabs().filter(isUsable);
    const neighbour = usable[usable.indexOf(tab) + 1] ?? usable[usable.indexOf(tab) - 1];
    const panel = panelOf(tab);
    if (tab.contains(document.activeElement)) neighbour?.focus();
    tab.remove();
    if (name) outlets.get(panel!)?.forget(name);
    if (!router && !allTabs().some((other) => panelOf(other) === panel)) {
      outlets.get(panel!)?.dispose();
      outlets.delete(panel!);
      panel?.remove();
    }
    if (tab.ariaSelected === 'true' && neighbour) activate(neighbour, isAgreed);
    // The package stays while another tab shows it, or another package requires it.
    if (name && closable === 'unload' && !allTabs().some((other) => other.dataset.package === name))
      loader.unload(name).catch(ignore);
  }

  list.addEventListener(
    'click',
    (event) => {
      const tab = tabOf(event.target);
      if (!tab) return;
      event.preventDefault();
      if ('closable' in tab.dataset && (event.target as Element).closest('[data-close]')) askAndClose(tab);
      else activate(tab);
    },
    { signal },
  );

  // Arrows move the focus alone: passing over a tab should not load it.
  list.addEventListener(
    'keydown',
    (event) => {
      const tab = tabOf(event.target);
      if (!tab || event.altKey || event.ctrlKey || event.metaKey) return;
      const usable = allTabs().filter(isUsable);
      const at = usable.indexOf(tab);
      const [back, forth] =
        list.ariaOrientation === 'vertical'
          ? ['Up', 'Down']
          : getComputedStyle(list).direction === 'rtl'
            ? ['Right', 'Left']
            : ['Left', 'Right'];
      const next = { Home: 0, End: -1, [`Arrow${back}`]: at - 1, [`Arrow${forth}`]: (at + 1) % usable.length }[event.key];
      if (next !== undefined) usable.at(next)!.focus();
      else if (event.key === 'Enter' || event.key === ' ') activate(tab);
      else if (event.key === 'Delete' && 'closable' in tab.dataset) askAndClose(tab);
      else return;
      event.preventDefault();
    },
    { signal },
  );

  if (prefetch) prefetchOnIntent(list, loader, viewOf, signal);
  scope.add(() => outlets.forEach((outlet) => outlet.dispose()));
  if (router) {
    const subscription = router.current$.subscribe(({ path, package: name }) => {
      const byRoute = allTabs().filter(({ dataset: { route } }) => route && isWithin(path, route));
      select(
        byRoute.sort((a, b) => a.dataset.route!.length - b.dataset.route!.length).pop() ??
          allTabs().find((tab) => name && tab.dataset.package === name),
      );
    });
    scope.add(() => subscription.unsubscribe());
  } else {
    const first = allTabs().find((tab) => tab.ariaSelected === 'true');
    if (first) activate(first);
    else select();
  }
  return () => scope.dispose();
}

/** Whether a path, as the browser spells it, is a tab's route or lies below it. */
function isWithin(path: string, route: string): boolean {
  const { pathname } = new URL(route, 'http://x');
  return path === pathname || (pathname !== '/' && `${path}/`.startsWith(pathname.replace(/\/?$/, '/')));
}
