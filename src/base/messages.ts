/** A text, or a function that makes it from one value. */
type Phrase = string | ((value: string) => string);

/** The words that end users read or hear. Each is shown as text, and one that is left out stays English. */
export interface Messages {
  /** The mask's status. A function gets the package's title. */
  loading?: Phrase;
  /** What the mask adds after five seconds. */
  slow?: string;
  /** The name of the mask's bar, for screen readers. */
  progress?: string;
  /** The failure panel, after `network` or `timeout`. */
  unreachable?: string;
  /** The failure panel, after `forbidden`. */
  forbidden?: string;
  /** The failure panel, after `version-mismatch`. */
  outdated?: string;
  /** The failure panel, after `not-found`, `unknown-package` or `disabled`. */
  unavailable?: string;
  /** The failure panel, after any other failure. */
  failed?: string;
  /** The first line of the failure panel of one view in a slot. A function gets the view's title. */
  cardFailed?: Phrase;
  /** The first line of the failure panel when a slot or a menu cannot be filled. */
  incomplete?: string;
  /** What unfolds the developer's message. */
  details?: string;
  /** The button that tries again. */
  retry?: string;
  /** The button that reloads the page. */
  reload?: string;
  /** The button that closes the Ext JS dialog. */
  close?: string;
  /** The name of the Ext JS dialog, for screen readers. */
  failureTitle?: string;
  /** What the router shows where no route matches. A function gets the path. */
  noRoute?: Phrase;
  /** What the router then announces. */
  noRouteTitle?: string;
  /** The badge of a preview. A function gets the preview's name. */
  preview?: Phrase;
  /** The badge's button. */
  leavePreview?: string;
}

/** The host's words if it has any, or else `english`. Each caller brings its own, so a host carries only those that it can show. */
export function say(phrase: Phrase | undefined, english: string, value = ''): string {
  try {
    return (typeof phrase === 'function' ? phrase(value) : phrase) ?? english;
  } catch (error) {
    // A faulty translation must not cost the user the mask or the Retry button.
    console.error(error);
    return english;
  }
}
