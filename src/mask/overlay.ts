import { make } from '../browser/elements.ts';
import type { MaskOptions } from '../loader/types.ts';

/** A mask is drawn this often, and has no animation: every frame takes time from the load that it covers. */
const REDRAW_MS = 150;

/** The visible part of a mask. */
export interface Overlay {
  show(): void;
  update(message: string, progress: number): void;
  remove(): void;
}

/** Puts a hidden overlay beside `target`: inside it, `inert` would keep its status from screen readers. */
export function createOverlay(target: HTMLElement, render: MaskOptions['render']): Overlay {
  const isPage = target === document.body;
  const element = make('div', { 'data-lading-mask': '', hidden: '' }, '');
  const { style } = element;
  const life = new AbortController();
  let timer: ReturnType<typeof setInterval> | undefined;
  let [left, top] = [0, 0];
  let latest: [message: string, progress: number] = ['', 0];
  target.after(element);

  // Moving by the measured gap is right in any containing block, and follows scrolling, resizing and hiding.
  function follow(): void {
    if (isPage) return;
    const [want, have] = [target.getBoundingClientRect(), element.getBoundingClientRect()];
    if (element.getClientRects().length) [left, top] = [left + want.left - have.left, top + want.top - have.top];
    Object.assign(style, { left: `${left}px`, top: `${top}px`, width: `${want.width}px`, height: `${want.height}px` });
  }

  return {
    show() {
      const { colorScheme, fontFamily } = getComputedStyle(target);
      // A page that chose a colour scheme keeps it; otherwise the user's choice counts.
      style.cssText =
        `position:${isPage ? 'fixed' : 'absolute'};inset:0;margin:0;display:flex;flex-direction:column;align-items:center;justify-content:center;gap:.75em;` +
        `color-scheme:${colorScheme === 'normal' ? 'light dark' : colorScheme};font:var(--lading-mask-font,14px ${fontFamily});` +
        'overflow:hidden;cursor:progress;border-radius:var(--lading-mask-radius,0);z-index:var(--lading-mask-z-index,1000);' +
        'color:var(--lading-mask-color,CanvasText);background:var(--lading-mask-background,color-mix(in srgb,Canvas 80%,transparent));' +
        // What the host's `render` has set wins.
        style.cssText;
      element.hidden = false;
      const text = make('div', { role: 'status' }, '');
      const bar = make(
        'progress',
        { 'aria-label': 'Progress', max: '1' },
        'width:12em;max-width:80%;accent-color:var(--lading-mask-accent,auto)',
      );
      const draw = (): void => {
        follow();
        if (text.textContent !== latest[0]) text.textContent = latest[0];
        if (bar.position !== latest[1]) bar.value = latest[1];
      };
      draw();
      if (!render) element.append(text, bar);
      timer = setInterval(draw, REDRAW_MS);
      for (const type of ['scroll', 'resize']) addEventListener(type, follow, { capture: true, signal: life.signal });
    },
    update(message, progress) {
      latest = [message, progress];
      render?.(element, { message, progress });
    },
    remove() {
      clearInterval(timer);
      life.abort();
      element.remove();
    },
  };
}
