import { memo } from '../base/memo.ts';
import type { Place, StagedSheet } from '../loader/transport.ts';
import { compareRanks } from '../manifest/rank.ts';
import { diagnose, interrupted, recordedType } from './diagnose.ts';
import { createElement, loaded } from './file-element.ts';
import { isChromium, isFirefox } from './engine.ts';
import { keyOf, type FileRequest } from '../loader/request.ts';
import { withRetries } from '../loader/retry.ts';
import { freshUrl } from './fresh-url.ts';

const CSS_TYPE = /^text\/css/i;

const places = new WeakMap<Element, Place>();
// What each URL first stood for. A page keeps that sheet, or a request that hangs, though a deploy puts another there.
const contents = new Map<string, string>();

/** Downloads a stylesheet into its place, switched off. It leaves the page when the request's signal aborts. */
export function stageSheet(request: FileRequest, place: Place): Promise<StagedSheet> {
  return withRetries(request, async (address, signal, attempt) => {
    request.signal?.throwIfAborted();
    const url = attempt || memo(contents, address, () => keyOf(request)) !== keyOf(request) ? freshUrl(address) : address;
    signal.addEventListener('abort', () => contents.set(address, ''));
    const since = performance.now();
    const link = createElement('link', request, url);
    link.rel = 'stylesheet';
    // Firefox puts off a sheet that starts switched off until no other is on its way. Only a prefetch may wait so.
    if (!isFirefox() || (request.low && !attempt)) link.media = 'not all';
    insert(link, place);
    link.media ||= 'not all';
    request.signal?.addEventListener('abort', () => link.remove());
    await loaded(link, request, url, signal, CSS_TYPE);
    // Chromium, and any engine in quirks mode, reports an HTML answer as a loaded, empty sheet.
    const takesHtml = !request.integrity && (isChromium() || document.compatMode === 'BackCompat');
    if (takesHtml && isEmpty(link) && recordedType(url, since) !== 'text/css') await confirmEmpty(link, request, url, signal);
    return { apply: () => applySheet(link) };
  });
}

/** Switches a staged sheet on, in this frame. */
function applySheet(link: HTMLLinkElement): void {
  if (link.sheet) link.sheet.media.mediaText = 'all';
  // The attribute is for tools that copy the page. Other engines would drop the sheet and load it again.
  if (isChromium()) link.media = 'all';
}

// Sheets stand after `<body>`, and so after the host's, even those that it adds later.
function insert(link: HTMLLinkElement, place: Place): void {
  const root = document.documentElement;
  const next = [...root.children].find((child) => {
    const other = places.get(child);
    return other && (compareRanks(other[0], place[0]) || other[1] - place[1]) > 0;
  });
  places.set(link, place);
  root.insertBefore(link, next ?? null);
}

export function isEmpty(link: HTMLLinkElement): boolean {
  try {
    return !link.sheet?.cssRules.length;
  } catch {
    // Another origin's rules cannot be read.
    return false;
  }
}

/** Rejects, and removes the link, unless the file really is a stylesheet without rules. */
export async function confirmEmpty(link: HTMLLinkElement, request: FileRequest, url: string, signal: AbortSignal): Promise<void> {
  try {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(await (await diagnose(request, url, signal, CSS_TYPE)).text());
    if (sheet.cssRules.length) throw interrupted(request, url);
  } catch (error) {
    link.remove();
    throw error;
  }
}
