// Bundled into packages with `reactView` and `vueView`, so it must not import the loader.
import type { PackageError } from '../base/errors.ts';
import { say, type Messages } from '../base/messages.ts';
import { make } from '../browser/elements.ts';

const PLACES = '[data-lading-outlet],[data-lading-slot]';

interface PanelOptions {
  /** The element that the panel will be put in. */
  readonly place?: Element;
  /** It stands above a view that still works. */
  readonly isNotice?: boolean;
  /** Adds a Close button. */
  close?(): void;
}

/** A message in the place of a view. It can be restyled through `data-lading-error`. */
const messagePanel = (code: string, ...content: (Node | string)[]): HTMLElement =>
  make(
    'div',
    { role: 'alert', 'data-lading-error': code },
    'max-width:40em;margin:auto;padding:3em 1em;text-align:center;overflow-wrap:anywhere',
    ...content,
  );

/** It has a direction of its own, so that English reads right in a right-to-left page. */
const sentence = (text: Node | string): HTMLElement => make('p', { dir: 'auto' }, 'margin:0 0 1em', text);

/** What the router shows where no route matches. */
export const noRoutePanel = (path: string, messages?: Messages | null): HTMLElement =>
  messagePanel('no-route', sentence(say(messages?.noRoute, `There is no page at ${path}. Check the address.`, path)));

/** What the router announces there. */
export const noRouteTitle = (messages?: Messages | null): string => say(messages?.noRouteTitle, 'Page not found');

/** What happened and what to do, for someone who has never heard of a package. */
function explain(code: string, messages: Messages): string {
  switch (code) {
    case 'network':
    case 'timeout':
      return say(messages.unreachable, 'The server could not be reached. Check your connection, then try again.');
    case 'forbidden':
      return say(messages.forbidden, 'You do not have access to this screen. Sign in again, or ask for access.');
    case 'version-mismatch':
      return say(messages.outdated, 'The application has been updated. Save your work, then reload the page.');
    case 'not-found':
    case 'unknown-package':
    case 'disabled':
      return say(messages.unavailable, 'This screen is not available right now. Try again later.');
    default:
      return say(messages.failed, 'Something went wrong on this screen. Try again, and contact support if it keeps happening.');
  }
}

/** Says what has failed, where that is not the whole screen. */
function subjectOf({ place, isNotice }: PanelOptions, messages: Messages): string {
  const { ladingTitle: title, ladingSlot: slot } = place?.closest<HTMLElement>(PLACES)?.dataset ?? {};
  if (isNotice || slot) return say(messages.incomplete, 'Part of this page could not be loaded.');
  return title ? say(messages.cardFailed, `${title} could not be shown.`, title) : '';
}

/** Shows a failure with a Retry button. A network failure also retries when the browser is online again, until `signal` aborts. */
export function failurePanel(
  error: unknown,
  retry: () => void,
  signal: AbortSignal,
  messages?: Messages | null,
  options: PanelOptions = {},
): HTMLElement {
  const { code = '', message = `${error}` } = Object(error) as Partial<PackageError>;
  const words = messages ?? {};
  const subject = subjectOf(options, words);
  const button = (action: 'retry' | 'reload' | 'close', english: string, onclick: () => void): HTMLElement =>
    Object.assign(make('button', { type: 'button', 'data-lading-action': action }, 'margin:.25em', say(words[action], english)), {
      onclick,
    });
  if (code === 'network') addEventListener('online', retry, { signal });
  return messagePanel(
    code,
    subject && sentence(make('strong', {}, '', subject)),
    sentence(explain(code, words)),
    button('retry', 'Retry', retry),
    // Only the user may reload: the page can hold unsaved work.
    code === 'version-mismatch' ? button('reload', 'Reload', () => location.reload()) : '',
    options.close ? button('close', 'Close', options.close) : '',
    make(
      'details',
      {},
      'margin-top:1.5em;font-size:.875em',
      make('summary', {}, 'cursor:pointer;padding:.25em', say(words.details, 'Technical details')),
      make('div', { lang: 'en', dir: 'ltr' }, 'margin-top:.5em;text-align:start;white-space:pre-wrap', message),
    ),
  );
}
