import type { PackageError } from '../base/errors.ts';
import { make } from '../browser/elements.ts';

/** A message in the place of a view. It can be restyled through `data-lading-error`. */
export const messagePanel = (code: string, ...content: (Node | string)[]): HTMLElement =>
  make(
    'div',
    { role: 'alert', 'data-lading-error': code },
    'max-width:40em;margin:auto;padding:3em 1em;text-align:center;overflow-wrap:anywhere',
    ...content,
  );

/** Shows a failure with a Retry button. A network failure also retries when the browser is online again, until `signal` aborts. */
export function failurePanel(error: unknown, retry: () => void, signal: AbortSignal): HTMLElement {
  const { code = '', message = `${error}` } = Object(error) as Partial<PackageError>;
  const button = (action: string, onclick: () => void): HTMLElement =>
    Object.assign(make('button', { type: 'button', 'data-lading-action': action.toLowerCase() }, 'margin:0 .25em', action), {
      onclick,
    });
  if (code === 'network') addEventListener('online', retry, { signal });
  // Only the user may reload: the page can hold unsaved work.
  return messagePanel(
    code,
    make('p', {}, '', message),
    button('Retry', retry),
    code === 'version-mismatch' ? button('Reload', () => location.reload()) : '',
  );
}
