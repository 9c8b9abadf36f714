// How a failure panel with no loader at hand learns the host's words. Built packages carry their own copy of the asking
// side, and outlive the host's version of Lading: add to this, but change nothing.
import type { Messages } from '../base/messages.ts';

const QUESTION = 'lading:messages';

type Question = CustomEvent<{ messages?: Messages }>;

/** Answers for all that is inside `target`, unless something nearer has. Returns the undo. */
export function offerMessages(target: EventTarget, messages: () => Messages | null | undefined): () => void {
  const answer = (event: Event): void => void ((event as Question).detail.messages ??= messages() ?? {});
  target.addEventListener(QUESTION, answer);
  return () => target.removeEventListener(QUESTION, answer);
}

let withdraw: (() => void) | undefined;

/** Outside every view, the messages that were configured last count. */
export function offerToPage(messages: Messages): void {
  withdraw?.();
  withdraw = globalThis.document && offerMessages(document, () => messages);
  // The badge of a preview may be in the page already.
  globalThis.document?.dispatchEvent(new Event('lading:translated'));
}

/** The messages of the view around `element`, or else the page's. */
export function messagesAt(element: Element): Messages | undefined {
  const detail: Question['detail'] = {};
  // An element that is not in the page yet does not reach the document.
  for (const target of [element, document])
    target.dispatchEvent(new CustomEvent(QUESTION, { detail, bubbles: true, composed: true }));
  return detail.messages;
}
