import { bindTabs, Package, type Contribution, type Router } from 'lading';

function tabFor({ package: name, meta }: Contribution): HTMLElement {
  const tab = Object.assign(document.createElement('button'), { role: 'tab', id: `tab-${name}`, textContent: `${meta.title}` });
  tab.setAttribute('aria-controls', 'center');
  Object.assign(tab.dataset, { package: name, route: meta.href, status: Package.status(name) });
  return tab;
}

/** Puts a tab after the shell's own for each contribution to the slot `menu`. It loads no package. */
export function bindMenu(list: Element, router: Router): void {
  let drawn: string | undefined;
  let unbind: (() => void) | undefined;

  function draw(): void {
    const items = Package.slot('menu');
    // New tabs would cost the user the focus.
    if (drawn === JSON.stringify(items)) return;
    drawn = JSON.stringify(items);
    unbind?.();
    for (const tab of list.querySelectorAll('[data-package]')) tab.remove();
    list.append(...items.map(tabFor));
    unbind = bindTabs(list, { router });
  }

  draw();
  Package.events$.subscribe(({ type }) => (type === 'manifest' || type === 'conditions') && draw());
}
