import type { PackageError } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import type { Place, StagedSheet } from '../kernel/transport.ts';
import { diagnose, interrupted, isSameOrigin, recordedType } from './diagnose.ts';
import { createElement, loaded } from './file-element.ts';
import { isChromium, isFirefox } from './engine.ts';
import { keyOf, type FileRequest } from '../kernel/request.ts';
import { withRetries } from '../kernel/retry.ts';
import { freshUrl } from './fresh-url.ts';
import { applySheet, insert, isEmpty, removeSheet, sheets } from './sheet-links.ts';

const CSS_TYPE = /^text\/css/i;

// What each URL first stood for. A page keeps that sheet, or a request that hangs, though a deploy puts another there.
const contents = new Map<string, string>();

/** Downloads a stylesheet into its place, switched off. It leaves the page when the request's signal aborts. */
export function stageSheet(request: FileRequest, place: Place): Promise<StagedSheet> {
  let allowsCors = false;
  return withRetries(request, async (address, signal, attempt) => {
    request.signal?.throwIfAborted();
    const url = attempt || memo(contents, address, () => keyOf(request)) !== keyOf(request) ? freshUrl(address) : address;
    signal.addEventListener('abort', () => contents.set(address, ''));
    const since = performance.now();
    const link = createElement('link', request, url);
    link.rel = 'stylesheet';
    // Only with CORS do another origin's rules show that it was an import that failed.
    if (allowsCors) link.crossOrigin ??= request.options.credentials === 'include' ? 'use-credentials' : 'anonymous';
    // Firefox puts off a sheet that starts switched off until no other is on its way. Only a prefetch may wait so.
    if (!isFirefox() || (request.low && !attempt)) link.media = 'not all';
    insert(link, place);
    link.media ||= 'not all';
    request.signal?.addEventListener('abort', () => link.remove());
    link.addEventListener('error', () => hasImports(link) && link.dispatchEvent(new Event('load')));
    await loaded(link, request, url, signal, CSS_TYPE).catch((error: PackageError) => {
      // With neither a status nor a cause, `fetch` could read the file that the element refused.
      allowsCors = error.code === 'network' && !error.status && !error.cause && !isSameOrigin(url);
      throw error;
    });
    // Chromium, and any engine in quirks mode, reports an HTML answer as a loaded, empty sheet.
    const takesHtml = !request.integrity && (isChromium() || document.compatMode === 'BackCompat');
    if (takesHtml && isEmpty(link) && recordedType(url, since) !== 'text/css') await confirmEmpty(link, request, url, signal);
    request.signal?.throwIfAborted();
    const sheet = { link, place };
    sheets.add(sheet);
    request.signal?.addEventListener('abort', () => removeSheet(sheet));
    return { apply: () => applySheet(sheet) };
  });
}

/** An element also fails for a sheet that it imports, though its own rules have arrived. */
function hasImports(link: HTMLLinkElement): boolean {
  try {
    return [...link.sheet!.cssRules].some((rule) => rule instanceof CSSImportRule);
  } catch {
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
