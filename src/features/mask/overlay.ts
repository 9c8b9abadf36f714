import { make } from '../../browser/elements.ts';
import type { MaskOptions } from '../types.ts';
import { isInTopLayer, levelOf, moveOnto, visibleBox } from './geometry.ts';
import { createIndicator, type MaskState } from './indicator.ts';

/** A mask is drawn only this often: every frame takes time from the load that it covers. */
const REDRAW_MS = 150;

/** Over a page's content, and no higher than the dialogs of the common UI libraries. */
const PAGE_LEVEL = 1000;

/** The visible part of a mask. */
export interface Overlay {
  show(): void;
  update(state: MaskState): void;
  remove(): void;
}

/** Puts a hidden overlay beside `target`: inside it, `inert` would keep its status from screen readers. */
export function createOverlay(target: HTMLElement, render: MaskOptions['render']): Overlay {
  const isPage = target === document.body;
  const element = make('div', { 'data-lading-mask': '', hidden: '' }, '');
  const { style } = element;
  const life = new AbortController();
  let timer: ReturnType<typeof setInterval> | undefined;
  let latest: MaskState | undefined;
  if (target.slot) element.slot = target.slot;
  target.after(element);

  const follow = (): void => void (isPage || moveOnto(element, visibleBox(target)));

  return {
    show() {
      const { colorScheme, fontFamily, direction, position, borderRadius } = getComputedStyle(target);
      const isOnTop = isInTopLayer(target);
      // A page that chose a colour scheme keeps it; otherwise the user's choice counts.
      style.cssText =
        `position:${isPage || isOnTop || position === 'fixed' ? 'fixed' : 'absolute'};` +
        (isPage ? 'inset:0;' : 'inset:0 auto auto 0;width:100px;height:100px;') +
        'box-sizing:border-box;margin:0;padding:0;border:0;max-width:none;max-height:none;transition:none;' +
        'display:flex;flex-direction:column;align-items:center;justify-content:center;gap:.75em;text-align:center;overflow-wrap:anywhere;' +
        `direction:${direction};color-scheme:${colorScheme === 'normal' ? 'light dark' : colorScheme};font:var(--lading-mask-font,14px ${fontFamily});` +
        `overflow:hidden;cursor:progress;border-radius:var(--lading-mask-radius,${(!isPage && borderRadius) || 0});` +
        `z-index:var(--lading-mask-z-index,${isPage ? PAGE_LEVEL : levelOf(target)});` +
        'color:var(--lading-mask-color,CanvasText);background:var(--lading-mask-background,color-mix(in srgb,Canvas 80%,transparent));' +
        // What the host's `render` has set wins.
        style.cssText;
      element.hidden = false;
      if (isOnTop && element.isConnected) {
        element.popover = 'manual';
        element.showPopover();
      }
      const indicate = render ? undefined : createIndicator(element, life.signal);
      const draw = (): void => {
        follow();
        if (latest) indicate?.(latest);
      };
      draw();
      timer = setInterval(draw, REDRAW_MS);
      for (const type of ['scroll', 'resize']) addEventListener(type, follow, { capture: true, signal: life.signal });
    },
    update(state) {
      const { message, progress, slow } = (latest = state);
      render?.(element, { message, progress, slow });
    },
    remove() {
      clearInterval(timer);
      life.abort();
      element.remove();
    },
  };
}
