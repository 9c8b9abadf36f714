import { make } from '../../browser/elements.ts';

/** What a mask says. */
export interface MaskState {
  message: string;
  progress: number;
  /** Empty until the load has become slow. */
  slow: string;
  /** The name of the bar. */
  label: string;
}

/** Fills a mask with its text and bar, until `signal` aborts. Returns a function that draws a state. */
export function createIndicator(parent: HTMLElement, signal: AbortSignal): (state: MaskState) => void {
  const text = make('div', { role: 'status', dir: 'auto' }, 'padding:0 1em');
  const note = make('div', { 'aria-live': 'polite', dir: 'auto' }, 'padding:0 1em;font-size:.9em;min-height:1lh');
  const bar = make(
    'progress',
    { max: '1' },
    'display:block;width:100%;height:16px;margin:-4px 0;accent-color:var(--lading-mask-accent,auto)',
  );
  const glint = make(
    'div',
    {},
    'position:absolute;inset:0;opacity:.45;translate:-100%;background:linear-gradient(90deg,transparent 25%,currentColor,transparent 75%)',
  );
  const track = make(
    'div',
    {},
    'position:relative;flex:none;width:12em;max-width:80%;overflow:hidden;border-radius:4px',
    bar,
    glint,
  );
  parent.append(text, track, note);

  // Only a transform moves, which the compositor does without taking time from the load.
  // A simulated DOM, in a host's tests, may lack both functions.
  const stillness = globalThis.matchMedia?.('(prefers-reduced-motion: reduce)');
  const sweep = glint.animate?.(
    { transform: ['translateX(0)', 'translateX(200%)'] },
    { duration: 1600, iterations: Infinity, direction: getComputedStyle(parent).direction === 'rtl' ? 'reverse' : 'normal' },
  );
  signal.addEventListener('abort', () => sweep?.cancel());

  return ({ message, progress, slow, label }) => {
    // Screen readers would repeat a text that is set again.
    if (text.textContent !== message) text.textContent = message;
    if (note.textContent !== slow) note.textContent = slow;
    if (bar.ariaLabel !== label) bar.ariaLabel = label;
    if (bar.position !== progress) bar.value = progress;
    if (stillness?.matches) sweep?.cancel();
    else if (sweep?.playState === 'idle') sweep.play();
  };
}
