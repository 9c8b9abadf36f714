import { memo } from '../base/memo.ts';
import type { Scope } from '../base/scope.ts';

const FILL = 'data-lading-fill';

const styled = new WeakMap<Node, boolean>();

/** A constructed sheet needs no nonce. */
function addRule(root: Partial<DocumentOrShadowRoot> & Node): void {
  memo(styled, root, () => {
    if (!root.adoptedStyleSheets) return false;
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`@layer{:where([${FILL}]){height:100%}}`);
    root.adoptedStyleSheets = [sheet, ...root.adoptedStyleSheets];
    return true;
  });
}

/**
 * Lets a view with `height: 100%` fill its place, through the wrappers that Lading puts around it. They take the full
 * height while the view mounts, since a chart measures itself then. Returns a function to call once it is shown: that
 * gives the height up again unless the content depends on it, so any other view takes only the room that it needs.
 */
export function fillPlace(view: HTMLElement, scope: Scope): () => void {
  const parent = view.parentElement;
  // An outlet that has a height while it is empty has it from the page.
  const isOpen = parent?.hasAttribute('data-lading-outlet') && !parseFloat(getComputedStyle(parent).height);
  const outlet = isOpen ? [parent!] : [];
  const set = (isFilled: boolean): void => [view, ...outlet].forEach((wrapper) => wrapper.toggleAttribute(FILL, isFilled));
  const heights = (): string => [...view.children].map((child) => child.clientHeight).join();
  // A view may show a spinner first.
  const observer = new MutationObserver(probe);

  function probe(): void {
    // What is not on screen cannot be measured.
    if (!view.getClientRects().length) return;
    set(false);
    const alone = heights();
    set(true);
    if (heights() === alone) set(false);
    else observer.disconnect();
  }

  addRule(view.getRootNode());
  set(true);
  scope.add(() => {
    observer.disconnect();
    set(false);
  });
  return () => {
    observer.observe(view, { childList: true });
    probe();
  };
}
