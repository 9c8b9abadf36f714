// The badge of a preview. It is published as it stands, as one file beside the preview's, so it imports types only.
import type { Messages } from '../base/messages.ts';

/** The loader takes it for a built file. */
export const format = 1;

const BADGE =
  'position:fixed;inset:auto auto 12px 12px;z-index:2147483647;display:flex;align-items:center;gap:10px;box-sizing:border-box;' +
  'max-width:calc(100vw - 24px);margin:0;padding:6px 6px 6px 14px;border:1px solid #fff;border-radius:20px;' +
  'background:#4c1d95;color:#fff;font:14px/20px system-ui,sans-serif;box-shadow:0 2px 8px #0005;overflow-wrap:anywhere';
const BUTTON =
  'flex:none;margin:0;padding:4px 12px;border:0;border-radius:14px;background:#fff;color:#4c1d95;font:inherit;font-weight:600;cursor:pointer';

function leave(): void {
  const url = new URL(location.href);
  url.searchParams.set('lading-preview', 'off');
  if (url.href === location.href) location.reload();
  else location.assign(url);
}

/** Says which preview the page shows, and offers the way out. It can be restyled through `data-lading-preview`. */
export default function showBadge(name: string, options: { messages?: Messages | null }): void {
  if (!document.body) return addEventListener('DOMContentLoaded', () => showBadge(name, options), { once: true });
  if (document.querySelector('[data-lading-preview]')) return;
  const [badge, text, button] = (['aside', 'span', 'button'] as const).map((tag) => document.createElement(tag)) as [
    HTMLElement,
    HTMLElement,
    HTMLButtonElement,
  ];

  function translate(): void {
    const { preview = `Preview: ${name}`, leavePreview = 'Leave preview' } = options.messages ?? {};
    button.textContent = leavePreview;
    try {
      text.textContent = typeof preview === 'function' ? preview(name) : preview;
    } catch (error) {
      // A faulty translation must not cost the user the way out.
      console.error(error);
      text.textContent = name;
    }
    badge.setAttribute('aria-label', text.textContent);
  }

  badge.dataset.ladingPreview = name;
  badge.dir = 'auto';
  badge.style.cssText = BADGE;
  button.style.cssText = BUTTON;
  button.type = 'button';
  button.onclick = leave;
  text.setAttribute('role', 'status');
  badge.append(text, button);
  document.body.append(badge);
  translate();
  document.addEventListener('lading:translated', translate);
}
