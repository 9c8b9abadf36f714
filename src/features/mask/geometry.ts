/** A rectangle of the viewport. */
export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** Modal dialogs and popovers lie over every z-index, and no ancestor clips them. */
export const isInTopLayer = (element: Element): boolean =>
  element.matches(':modal') || (!!(element as HTMLElement).popover && element.matches(':popover-open'));

/** The parent as it is drawn, through slots and shadow roots. */
const parentOf = (element: Element): Element | undefined =>
  element.assignedSlot ?? element.parentElement ?? (element.parentNode as ShadowRoot | null)?.host;

/** Whether an element with this style holds, and so can clip, a descendant with that `position`. */
function holds(style: CSSStyleDeclaration, position: string): boolean {
  if (position !== 'fixed' && (position !== 'absolute' || style.position !== 'static')) return true;
  const { transform, scale, translate, filter, perspective, contain } = style;
  return (
    [transform, scale, translate, filter, perspective].some((value) => value !== 'none') ||
    /paint|layout|strict|content/.test(contain)
  );
}

/** What the viewport and the panes around `target` leave visible of it. Where that is nothing, the box is inside out. */
export function visibleBox(target: Element): Box {
  const { left, top, right, bottom } = target.getBoundingClientRect();
  const box = { left: Math.max(left, 0), top: Math.max(top, 0), right, bottom };
  const { body, documentElement: root, scrollingElement } = document;
  box.right = Math.min(right, (scrollingElement ?? root).clientWidth);
  box.bottom = Math.min(bottom, (scrollingElement ?? root).clientHeight);

  let { position } = getComputedStyle(target);
  for (let inner = target, pane; !isInTopLayer(inner) && (pane = parentOf(inner)) && pane !== root; inner = pane) {
    const style = getComputedStyle(pane);
    if (/^(contents|inline)$/.test(style.display) || !holds(style, position)) continue;
    position = style.position;
    // The body's overflow is the viewport's, unless the root has its own.
    if (pane === body && getComputedStyle(root).overflow === 'visible') continue;
    const outer = pane.getBoundingClientRect();
    const { offsetWidth, offsetHeight, clientLeft, clientTop, clientWidth, clientHeight } = pane as HTMLElement;
    const [scaleX, scaleY] = [outer.width / offsetWidth || 1, outer.height / offsetHeight || 1];
    const clipsAll = /paint|strict|content/.test(style.contain);
    if (clipsAll || style.overflowX !== 'visible') {
      box.left = Math.max(box.left, outer.left + clientLeft * scaleX);
      box.right = Math.min(box.right, outer.left + (clientLeft + clientWidth) * scaleX);
    }
    if (clipsAll || style.overflowY !== 'visible') {
      box.top = Math.max(box.top, outer.top + clientTop * scaleY);
      box.bottom = Math.min(box.bottom, outer.top + (clientTop + clientHeight) * scaleY);
    }
  }
  return box;
}

/** Moves a positioned element onto `box`. Going by the measured gap and scale is right in any containing block. */
export function moveOnto(element: HTMLElement, box: Box): void {
  if (!element.getClientRects().length) return;
  const have = element.getBoundingClientRect();
  const { left, top, width, height } = getComputedStyle(element);
  // Rounded, since computed lengths are.
  const scaleOf = (drawn: number, length: string): number => Math.round((drawn / parseFloat(length)) * 1e4) / 1e4 || 1;
  const [scaleX, scaleY] = [scaleOf(have.width, width), scaleOf(have.height, height)];
  Object.assign(element.style, {
    left: `${parseFloat(left) + (box.left - have.left) / scaleX}px`,
    top: `${parseFloat(top) + (box.top - have.top) / scaleY}px`,
    width: `${Math.max(0, box.right - box.left) / scaleX}px`,
    height: `${Math.max(0, box.bottom - box.top) / scaleY}px`,
  });
}

/** The lowest z-index at which a later sibling lies over `element` and its content. A higher one could cover the host's dialogs. */
export function levelOf(element: Element, isContent?: boolean): number {
  const { zIndex, position, display, isolation, transform } = getComputedStyle(element);
  // What is fixed inside the target is a dialog of the host's too.
  if (isContent && (display === 'none' || position === 'fixed')) return 0;
  if (zIndex !== 'auto' && (position !== 'static' || /flex|grid/.test(getComputedStyle(parentOf(element)!).display)))
    return Math.max(0, Number(zIndex));
  // These keep their content's z-indexes to themselves.
  if (/fixed|sticky/.test(position) || isolation === 'isolate' || transform !== 'none') return 0;
  const children = [...element.children, ...(element.shadowRoot?.children ?? [])];
  return children.reduce((level, child) => Math.max(level, levelOf(child, true)), 0);
}
