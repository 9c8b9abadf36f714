// What follows from a view leaving the page and returning to it, for all that is nested in the view.

/** An element and its ancestors, across shadow roots. */
export function around(element: Element): Element[] {
  const parent = element.assignedSlot ?? element.parentElement ?? (element.parentNode as ShadowRoot | null)?.host;
  return parent ? [element, ...around(parent)] : [element];
}

/**
 * Calls `resume` when `element` is back in the page, unless `signal` has aborted. It asks the browser, since whoever puts
 * the element back may be a framework, or another copy of Lading.
 */
export function whenInPage(element: Element, resume: () => void, signal: AbortSignal): void {
  const observer = new IntersectionObserver(() => element.isConnected && !signal.aborted && resume());
  // The element itself may have no box, or lie far below.
  for (const part of around(element)) observer.observe(part);
  signal.addEventListener('abort', () => observer.disconnect());
}

/** A modal dialog that is taken out of the page returns open but not modal, and one that is hidden blocks the page. */
export function closeModals(root: Partial<ParentNode>): void {
  for (const element of root.querySelectorAll?.('*') ?? []) {
    if (element.localName === 'dialog' && element.matches(':modal')) (element as HTMLDialogElement).close();
    if (element.shadowRoot) closeModals(element.shadowRoot);
  }
}
