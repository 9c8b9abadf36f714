import { createScope } from '../base/scope.ts';
import { findElement, make } from '../browser/elements.ts';
import { Package } from '../package.ts';
import type { Loader } from '../features/types.ts';
import { createPanel } from './panel.ts';
import { startRecording } from './recording.ts';
import { STYLES } from './styles.ts';

/** The settings of an inspector. */
export interface InspectorOptions {
  /** Default: `Package`. */
  loader?: Loader;
  /** An element or a selector to show the panel in. Default: it floats over the page, behind a button. */
  target?: Element | string;
  /** Whether a floating panel starts open. Default: `false`. */
  open?: boolean;
}

/** Shows each package's status, size, timing and errors. It times the loads that begin after this call. Returns its removal. */
export function mountInspector({ loader = Package, target, open = false }: InspectorOptions = {}): () => void {
  const parent = findElement(target ?? document.body, "The inspector's target");
  const scope = createScope();
  const host = make('div', { 'data-lading-inspector': target ? 'inline' : 'floating' }, '');
  const shadow = host.attachShadow({ mode: 'open' });
  // A constructed sheet is no inline style, so every Content-Security-Policy allows it.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLES);
  shadow.adoptedStyleSheets = [sheet];

  const recording = startRecording(loader, scope, schedule);
  const panel = createPanel(loader, recording, schedule);
  const badge = make('span', { class: 'badge' }, '');
  const toggle = make('button', { type: 'button', class: 'toggle', 'aria-controls': panel.element.id }, '', 'Packages', badge);
  let frame = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function schedule(): void {
    frame ||= requestAnimationFrame(draw);
  }

  function draw(): void {
    frame = 0;
    // It inherits the page's colour scheme. If the page declares none, the system's applies.
    region.style.colorScheme = getComputedStyle(host).colorScheme === 'normal' ? 'light dark' : '';
    const statuses = [...recording.histories.keys()].map((name) => loader.status(name));
    const failed = statuses.filter((status) => status === 'failed').length;
    badge.textContent = failed ? `${failed} failed` : '';
    if (panel.element.hidden) return;
    panel.draw();
    clearTimeout(timer);
    // A bar grows while nothing else happens.
    if (statuses.includes('loading')) timer = setTimeout(schedule, 200);
  }

  function show(visible: boolean): void {
    panel.element.hidden = !visible;
    toggle.ariaExpanded = `${visible}`;
    schedule();
  }

  const region = make('aside', { 'aria-label': 'Package inspector' }, '', target ? '' : toggle, panel.element);
  if (!target) {
    toggle.onclick = () => show(!!panel.element.hidden);
    region.onkeydown = (event) => {
      if (event.key !== 'Escape') return;
      show(false);
      toggle.focus();
    };
  }
  show(open || !!target);
  shadow.append(region);
  parent.append(host);
  // A page switches its theme by a class or an attribute on one of these.
  const themeObserver = new MutationObserver(schedule);
  for (const element of [document.documentElement, document.body]) themeObserver.observe(element, { attributes: true });
  scope.add(() => {
    themeObserver.disconnect();
    cancelAnimationFrame(frame);
    clearTimeout(timer);
    // No later change draws again.
    frame = -1;
    host.remove();
  });
  return () => scope.dispose();
}
