import { memo } from '../../base/memo.ts';
import { say, type Messages } from '../../base/messages.ts';
import { guard } from '../../base/scope.ts';
import { ignore } from '../../base/waiting.ts';
import { loadingText, SLOW_MS, slowText, type Masker } from './masking.ts';
import type { MaskOptions } from '../types.ts';
import { holdAttribute } from './attribute.ts';
import { createOverlay } from './overlay.ts';

interface Hold {
  progress: number;
  message(): string;
  messages(): Messages | null | undefined;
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

export const mask: Masker = (options, title, messages) => {
  const { target: wanted } = options;
  const found = globalThis.document && (typeof wanted === 'string' ? document.querySelector(wanted) : (wanted ?? document.body));
  if (!found) {
    if (wanted) console.warn(`Package "${title()}": the mask's target ${wanted} is not in the page. Correct "mask".`);
    return { progress: ignore, lift: ignore };
  }
  const target = (found === document.documentElement ? document.body : found) as HTMLElement;
  const cover = memo(covers, target, () => createCover(target, options));
  const hold = { progress: 0, message: () => loadingText(options, messages(), title()), messages };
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

/** An inert element keeps the focus, and gets keys, until the next frame. */
function takeFocusFrom(target: HTMLElement): void {
  let active = (target.getRootNode() as Partial<DocumentOrShadowRoot>).activeElement;
  if (!active || active === document.body || !target.contains(active)) return;
  while (active.shadowRoot?.activeElement) active = active.shadowRoot.activeElement;
  focused = active as HTMLElement;
  focused.blur();
}

function createCover(target: HTMLElement, { delay = 150, render }: MaskOptions): Cover {
  const releases = [
    holdAttribute(
      target,
      'inert',
      '',
      (value) => value !== null,
      () => takeFocusFrom(target),
    ),
    holdAttribute(target, 'aria-busy', 'true', (value) => value === 'true'),
  ];
  const overlay = createOverlay(target, render);
  const holds = new Set<Hold>();
  let isShown = false;
  let isSlow = false;

  function update(): void {
    if (!isShown) return;
    const all = [...holds];
    const latest = all.at(-1)!;
    const messages = latest.messages();
    const state = {
      message: latest.message(),
      progress: all.reduce((sum, hold) => sum + hold.progress, 0) / all.length,
      slow: isSlow ? slowText(messages) : '',
      label: say(messages?.progress, 'Progress'),
    };
    // The host's `render` must not be able to keep the mask up.
    void guard(() => overlay.update(state), console.error);
  }

  const timers = [
    setTimeout(() => {
      isShown = true;
      update();
      overlay.show();
    }, delay),
    setTimeout(() => {
      isSlow = true;
      update();
    }, SLOW_MS),
  ];
  return {
    holds,
    update,
    remove() {
      covers.delete(target);
      for (const timer of timers) clearTimeout(timer);
      overlay.remove();
      for (const release of releases) release();
      // The user may have moved on meanwhile.
      if (document.activeElement === document.body) focused?.focus({ preventScroll: true });
      if (!focused?.closest('[inert]')) focused = undefined;
    },
  };
}
