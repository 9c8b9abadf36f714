import type { Router } from 'lading';

/** Names the page after the heading on screen, so that tabs, bookmarks and the history tell the screens apart. */
export function bindTitle(outlet: Element, router: Router): void {
  const homeTitle = document.title;
  let path = '/';
  let owner: string | undefined;

  function update(): void {
    // A screen that is loading or has failed has no heading.
    const isMissing = outlet.querySelector('[data-lading-error=no-route]');
    const name = isMissing ? 'Page not found' : (outlet.querySelector('h2')?.textContent ?? owner);
    document.title = name && path !== '/' ? `${name} · Harbour` : homeTitle;
  }

  new MutationObserver(update).observe(outlet, { childList: true, subtree: true });
  router.current$.subscribe((route) => {
    ({ path, package: owner } = route);
    update();
  });
}
