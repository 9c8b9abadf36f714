import { memo } from '../base/memo.ts';
import { createScope, type Scope } from '../base/scope.ts';
import { findElement, make } from '../browser/elements.ts';
import { Package } from '../package.ts';
import type { Loader, SlotName } from '../features/types.ts';
import { makeRoomForMask } from './mask-room.ts';
import { createOutlet } from './outlet.ts';
import { watchSlot, type SlotContent, type SlotItem } from './slot-watch.ts';

/** The settings of `bindSlot`. */
export interface SlotOptions {
  /** What each view gets as its props. */
  props?: Readonly<Record<string, unknown>>;
  /** Default: `Package`. */
  loader?: Loader;
}

/**
 * Shows the views that packages contribute to a slot, in their order, once the element nears the viewport. Each loads
 * and fails alone. Returns a function that stops it and unmounts them.
 */
export function bindSlot<N extends string>(
  element: Element | string,
  name: SlotName<N>,
  { props, loader = Package }: SlotOptions = {},
): () => void {
  const container = findElement(element, `The element of the slot "${name}"`);
  const scope = createScope();
  /** Shows a failure of the slot as a whole. */
  const whole = createOutlet(container, loader);
  scope.add(whole.dispose);
  const shown = new Map<string, { place: HTMLElement; scope: Scope }>();

  function open({ key, package: owner, view, title }: SlotItem, before: Element | null): { place: HTMLElement; scope: Scope } {
    const place = container.insertBefore(make('div', { 'data-lading-outlet': '', 'data-lading-title': title }, ''), before);
    const own = createScope(undefined, scope);
    const outlet = createOutlet(place, loader);
    own.add(() => {
      shown.delete(key);
      outlet.dispose();
      place.remove();
    });
    own.add(makeRoomForMask(place));
    void outlet.show({ package: owner, view, props });
    return { place, scope: own };
  }

  function show({ items, failure }: SlotContent): void {
    if (failure) whole.fail(failure.error, failure.retry);
    else whole.display();
    const keys = new Set(items.map(({ key }) => key));
    for (const [key, item] of shown) if (!keys.has(key)) item.scope.dispose();
    // A view that is in order already is not moved, since that would cost it the focus and its scroll positions.
    const staying = [...container.children].filter((child) => [...shown.values()].some(({ place }) => place === child));
    for (const item of items) {
      const isNew = !shown.has(item.key);
      const { place } = memo(shown, item.key, () => open(item, staying[0] ?? null));
      if (isNew) continue;
      if (place !== staying[0]) container.insertBefore(place, staying[0]!);
      staying.splice(staying.indexOf(place), 1);
    }
  }

  container.setAttribute('data-lading-slot', name);
  scope.add(() => container.removeAttribute('data-lading-slot'));
  scope.add(watchSlot(container, name, loader, show));
  return () => scope.dispose();
}
