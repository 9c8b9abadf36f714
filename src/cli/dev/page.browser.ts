// The script that `lading dev` adds to the site's pages. It is served as one module, so it imports types only.
import type { PageState } from './page-state.ts';

const { searchParams } = new URL(import.meta.url);
let styles = searchParams.get('styles');

const panel = Object.assign(document.createElement('pre'), { role: 'alert' });
panel.dataset.ladingDev = 'error';
panel.style.cssText =
  'position:fixed;inset:auto 0 0;z-index:2147483647;max-height:50vh;overflow:auto;margin:0;padding:16px;white-space:pre-wrap;' +
  'border-top:4px solid #f87171;background:#1b2330;color:#fff;font:14px/1.5 ui-monospace,monospace';

function linksIn(root: Document | ShadowRoot): HTMLLinkElement[] {
  return [...root.querySelectorAll('*')].flatMap((element) =>
    element instanceof HTMLLinkElement ? element : element.shadowRoot ? linksIn(element.shadowRoot) : [],
  );
}

/** The loader keeps its elements, and they keep their places in the cascade. */
function restyle({ sheets, styles: next }: PageState): void {
  styles = next;
  for (const link of linksIn(document).filter(({ rel }) => rel === 'stylesheet')) {
    const url = new URL(link.href);
    if (!sheets.some((key) => decodeURI(url.pathname).endsWith(`/${key}`))) continue;
    url.searchParams.set('edit', next);
    link.href = url.href;
  }
}

new EventSource(new URL('./events', import.meta.url)).onmessage = ({ data }: MessageEvent<string>) => {
  const state = JSON.parse(data) as PageState;
  panel.textContent = state.error ?? '';
  if (state.error) return document.documentElement.append(panel);
  panel.remove();
  if (state.code !== searchParams.get('code')) location.reload();
  else if (state.styles !== styles) restyle(state);
};
