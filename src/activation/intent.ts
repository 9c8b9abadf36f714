import { internalsOf } from '../features/internals.ts';
import type { Loader } from '../features/types.ts';
import { elementsOf } from './page/address.ts';

/** A pointer that only passes over an element has left by then. */
const DWELL_MS = 50;

/** Prefetches the package and view behind whatever the user hovers, focuses or touches within `root`. */
export function prefetchOnIntent(
  root: Node,
  loader: Loader,
  viewOf: (elements: readonly Element[]) => readonly [name?: string, view?: string] | undefined,
  signal: AbortSignal,
): void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const listener = (event: Event): void => {
    const { type } = event;
    const elements = elementsOf(event);
    const guess = (): void => {
      const [name, view = 'Main'] = (!signal.aborted && viewOf(elements)) || [];
      // A package that is loaded may still lack a lazy view.
      if (name && ['idle', 'loaded'].includes(loader.status(name))) internalsOf(loader).speculate(name, view);
    };
    clearTimeout(timer);
    // The focus that a click gives comes just before the real load, which should not be fetched at low priority.
    if (type === 'touchstart' || (type === 'focusin' && elements[0]?.matches(':focus-visible'))) guess();
    else if (type === 'pointerover') timer = setTimeout(guess, DWELL_MS);
  };
  for (const type of ['pointerover', 'pointerout', 'focusin', 'touchstart'])
    root.addEventListener(type, listener, { signal, passive: true });
}
