import { createScope, type Scope } from '../../base/scope.ts';
import { around } from '../presence.ts';

/** How long a late view has to grow to a position, or to bring an anchor. */
const PATIENCE_MS = 30_000;
/** Browsers keep no more entries than this. */
const MAX_ENTRIES = 100;
const STORAGE_KEY = 'lading.scroll';

/**
 * A pane is named by its way from the outlet: a number of steps outwards, or the indexes of children inwards.
 * That also finds it in a view that was mounted afresh.
 */
type Position = readonly [way: number | readonly number[], left: number, top: number];

/** The scroll positions of an outlet, of the panes around and in it, and of the page. */
export interface Scroller {
  /** Remembers them for an entry of the history. */
  save(entry: string): void;
  toTop(): void;
  /** Returns whether that entry had any. */
  restore(entry: string): boolean;
  toAnchor(fragment: string): void;
}

export function createScroller(outlet: HTMLElement, scope: Scope, currentEntry: () => string): Scroller {
  let stored: Map<string, Position[]> | undefined;
  // The first use of storage waits for the browser, which would hold up a deep link's requests.
  const all = (): Map<string, Position[]> => (stored ??= new Map(readStored()));
  let pursuit = createScope();

  function save(entry: string): void {
    pursuit.dispose();
    const positions = around(outlet).map((pane, steps): Position => [steps, pane.scrollLeft, pane.scrollTop]);
    for (const pane of outlet.querySelectorAll('*'))
      if (pane.scrollTop || pane.scrollLeft) positions.push([wayTo(pane, outlet), pane.scrollLeft, pane.scrollTop]);
    const saved = all();
    saved.delete(entry);
    saved.set(entry, positions);
    if (saved.size > MAX_ENTRIES) saved.delete(saved.keys().next().value!);
  }

  /** Tries now, and whenever the content changes, until it succeeds or the user takes over. */
  function pursue(attempt: () => boolean): void {
    pursuit.dispose();
    if (attempt()) return;
    const { signal, add, dispose } = (pursuit = createScope(undefined, scope));
    const again = (): void => void (attempt() && dispose());
    const [mutations, sizes, timer] = [new MutationObserver(again), new ResizeObserver(again), setTimeout(dispose, PATIENCE_MS)];
    mutations.observe(outlet, { subtree: true, childList: true, attributes: true });
    for (const element of [outlet, ...outlet.children]) sizes.observe(element);
    for (const type of ['wheel', 'pointerdown', 'keydown'])
      addEventListener(type, dispose, { signal, capture: true, passive: true });
    add(() => {
      mutations.disconnect();
      sizes.disconnect();
      clearTimeout(timer);
    });
  }

  function scrollTo([way, left, top]: Position): boolean {
    const pane =
      typeof way === 'number'
        ? around(outlet)[way]
        : way.reduce<Element | undefined>((parent, at) => parent?.children[at], outlet);
    pane?.scrollTo({ left, top, behavior: 'instant' });
    return !!pane && Math.abs(pane.scrollLeft - left) + Math.abs(pane.scrollTop - top) < 2;
  }

  // The browser would restore a position before the view is there.
  const { scrollRestoration } = history;
  history.scrollRestoration = 'manual';
  scope.add(() => (history.scrollRestoration = scrollRestoration));
  function onPageHide(): void {
    save(currentEntry());
    store(all());
  }
  addEventListener('pagehide', onPageHide, { signal: scope.signal });

  return {
    save,
    toTop() {
      pursuit.dispose();
      for (const pane of around(outlet)) pane.scrollTo({ left: 0, top: 0, behavior: 'instant' });
    },
    restore(entry) {
      const positions = all().get(entry);
      if (positions) pursue(() => positions.map(scrollTo).every(Boolean));
      return !!positions;
    },
    toAnchor: (fragment) =>
      pursue(() => {
        const anchor = findAnchor(outlet.getRootNode() as Document, fragment);
        anchor?.scrollIntoView();
        return !!anchor;
      }),
  };
}

function wayTo(element: Element, root: Element): number[] {
  const parent = element.parentElement!;
  return element === root ? [] : [...wayTo(parent, root), [...parent.children].indexOf(element)];
}

function findAnchor(root: Document, fragment: string): Element | null {
  const find = (name: string): Element | null => root.querySelector(`#${CSS.escape(name)},a[name="${CSS.escape(name)}"]`);
  try {
    return find(fragment) ?? find(decodeURIComponent(fragment));
  } catch {
    // A broken percent-escape names nothing.
    return null;
  }
}

// Positions outlast a reload, and a visit to another site. Storage may be forbidden or full, and then they do not.

function readStored(): [string, Position[]][] {
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? '[]') as [string, Position[]][];
  } catch {
    return [];
  }
}

function store(saved: ReadonlyMap<string, Position[]>): void {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify([...saved]));
  } catch {
    // See above.
  }
}
