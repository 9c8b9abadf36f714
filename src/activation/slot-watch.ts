import { failure, type PackageError } from '../base/errors.ts';
import { createScope } from '../base/scope.ts';
import type { Loader } from '../features/types.ts';

/** How near the viewport a slot has to be. */
const MARGIN = '300px';

/** A contribution that has a view. Its key stays the same while others come and go. */
export interface SlotItem {
  readonly key: string;
  readonly package: string;
  readonly view: string;
}

/** What a slot should show. */
export interface SlotContent {
  readonly items: readonly SlotItem[];
  readonly error?: PackageError;
}

/** Calls `show` once `element` nears the viewport, and whenever the slot's contributions change. Returns the undo. */
export function watchSlot(element: HTMLElement, name: string, loader: Loader, show: (content: SlotContent) => void): () => void {
  const scope = createScope();
  let shownKeys: string | undefined;

  function update(): void {
    const items = itemsOf(loader, name);
    const keys = JSON.stringify(items.map(({ key }) => key));
    if (keys === shownKeys) return;
    shownKeys = keys;
    show({ items });
  }

  function begin(): void {
    if (isInside(element, name)) return show({ items: [], error: containsItself(element, name) });
    const subscription = loader.events$.subscribe(({ type }) => (type === 'manifest' || type === 'conditions') && update());
    scope.add(() => subscription.unsubscribe());
    update();
  }

  const observer = new IntersectionObserver(
    (entries) => {
      if (scope.signal.aborted || !entries.some(({ isIntersecting }) => isIntersecting)) return;
      observer.disconnect();
      begin();
    },
    // The second is for a slot in a scrolling pane.
    { rootMargin: MARGIN, scrollMargin: MARGIN } as IntersectionObserverInit,
  );
  observer.observe(boxOf(element));
  scope.add(() => observer.disconnect());
  return () => scope.dispose();
}

function itemsOf(loader: Loader, name: string): SlotItem[] {
  const counts = new Map<string, number>();
  return loader.slot(name).flatMap(({ package: owner, view }) => {
    if (view === undefined) return [];
    const id = `${owner}:${view}`;
    counts.set(id, (counts.get(id) ?? 0) + 1);
    return { key: `${id}:${counts.get(id)}`, package: owner, view };
  });
}

const parentOf = (element: Element): Element | undefined =>
  element.parentElement ?? (element.parentNode as ShadowRoot | null)?.host;

/** An element with `display: contents` has no box, and never intersects. */
function boxOf(element: Element): Element {
  const parent = parentOf(element);
  return parent && getComputedStyle(element).display === 'contents' ? boxOf(parent) : element;
}

function isInside(element: Element, slot: string): boolean {
  const parent = parentOf(element);
  return !!parent && (parent.getAttribute('data-lading-slot') === slot || isInside(parent, slot));
}

function containsItself(element: Element, slot: string): PackageError {
  const owner = element.closest('[data-lading-package]')?.getAttribute('data-lading-package') ?? undefined;
  return failure(
    'dependency-cycle',
    owner,
    `its view shows the slot "${slot}" inside that very slot. Give the inner one another name.`,
  );
}
