import { failure, type PackageError } from '../base/errors.ts';
import { createScope } from '../base/scope.ts';
import { ignore } from '../base/waiting.ts';
import type { Loader } from '../features/types.ts';
import { titleOf } from '../features/view-access.ts';
import { watchOutage, type Failure } from './outage.ts';

/** How near the viewport a slot has to be. */
const MARGIN = '300px';

/** A contribution that has a view. Its key stays the same while others come and go. */
export interface SlotItem {
  readonly key: string;
  readonly package: string;
  readonly view: string;
  /** What its failure panel calls it. */
  readonly title: string;
}

/** What a slot should show. */
export interface SlotContent {
  readonly items: readonly SlotItem[];
  /** Why it has no items. */
  readonly failure?: Failure;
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
    if (isInside(element, name)) {
      const error = containsItself(element, name);
      console.error(error);
      return show({ items: [], failure: { error, retry: ignore } });
    }
    scope.add(watchOutage(loader, (outage) => show({ items: itemsOf(loader, name), failure: outage })));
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
  return loader.slot(name).flatMap(({ package: owner, view, meta }) => {
    if (view === undefined) return [];
    const id = `${owner}:${view}`;
    counts.set(id, (counts.get(id) ?? 0) + 1);
    const title = typeof meta.title === 'string' ? meta.title : titleOf(loader, owner);
    return { key: `${id}:${counts.get(id)}`, package: owner, view, title };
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
