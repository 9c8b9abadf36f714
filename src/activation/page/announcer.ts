import type { Scope } from '../../base/scope.ts';
import { make } from '../../browser/elements.ts';
import { focusOn } from '../outlet.ts';

/**
 * Gives a function that tells screen readers of a new screen. It also moves the focus to `container`, unless that is in
 * a tab list or the view has taken it.
 */
export function createAnnouncer(container: HTMLElement, scope: Scope): (title: string) => void {
  const region = make(
    'div',
    { 'aria-live': 'polite' },
    'position:fixed;top:0;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)',
  );
  document.body.append(region);
  scope.add(() => region.remove());
  return (title) => {
    region.replaceChildren(title);
    const { activeElement } = container.getRootNode() as Document;
    if (!container.contains(activeElement) && !activeElement?.closest('[role=tablist]')) focusOn(container);
  };
}
