import { memo } from '../base/memo.ts';
import { guard } from '../base/scope.ts';
import { ignore } from '../base/waiting.ts';
import type { Masker } from '../loader/masking.ts';
import type { MaskOptions } from '../loader/types.ts';
import { createOverlay } from './overlay.ts';

interface Hold {
  progress: number;
  message(): string;
}

/** The one mask of a target, which stays while any load holds it. */
interface Cover {
  readonly holds: Set<Hold>;
  update(): void;
  remove(): void;
}

const covers = new Map<Element, Cover>();
// One for all masks: where they nest, the last to lift gives the focus back.
let focused: HTMLElement | undefined;

export const mask: Masker = (options, title) => {
  const { target: wanted, message = (name) => `Loading ${name}…` } = options;
  const found = globalThis.document && (typeof wanted === 'string' ? document.querySelector(wanted) : (wanted ?? document.body));
  if (!found) {
    if (wanted) console.warn(`Package "${title()}": the mask's target ${wanted} is not in the page. Correct "mask".`);
    return { progress: ignore, lift: ignore };
  }
  const target = (found === document.documentElement ? document.body : found) as HTMLElement;
  const cover = memo(covers, target, () => createCover(target, options));
  const hold = { progress: 0, message: () => (typeof message === 'string' ? message : message(title())) };
  cover.holds.add(hold);
  cover.update();
  return {
    progress(fraction) {
      hold.progress = fraction;
      cover.update();
    },
    lift() {
      cover.holds.delete(hold);
      if (cover.holds.size) cover.update();
      else cover.remove();
    },
  };
};

function createCover(target: HTMLElement, { delay = 150, render }: MaskOptions): Cover {
  const { inert, ariaBusy } = target;
  const active = document.activeElement as HTMLElement | null;
  if (active !== document.body && target.contains(active)) {
    focused = active!;
    // An inert element keeps the focus, and gets keys, until the next frame.
    focused.blur();
  }
  target.inert = true;
  target.ariaBusy = 'true';
  const overlay = createOverlay(target, render);
  const holds = new Set<Hold>();
  let shown = false;
  const update = (): void => {
    const all = [...holds];
    // The host's `message` and `render` must not be able to keep the mask up.
    if (shown)
      void guard(
        () => overlay.update(all.at(-1)!.message(), all.reduce((sum, hold) => sum + hold.progress, 0) / all.length),
        console.error,
      );
  };
  const timer = setTimeout(() => {
    shown = true;
    update();
    overlay.show();
  }, delay);
  return {
    holds,
    update,
    remove() {
      covers.delete(target);
      clearTimeout(timer);
      overlay.remove();
      Object.assign(target, { inert, ariaBusy });
      // The user may have moved on meanwhile.
      if (document.activeElement === document.body) focused?.focus({ preventScroll: true });
      if (!focused?.closest('[inert]')) focused = undefined;
    },
  };
}
