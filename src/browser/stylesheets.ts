import type { PackageError } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import { attempt, keyOf, type FileRequest } from '../kernel/request.ts';
import type { Place, StagedSheet } from '../kernel/transport.ts';
import { CSS_TYPE, diagnose, interrupted, isSameOrigin, recordedType } from './diagnose.ts';
import { isChromium, isFirefox } from './engine.ts';
import { createElement, crossOriginOf, loaded } from './file-element.ts';
import { freshUrl } from './fresh-url.ts';
import { applySheet, insert, removeSheet, rulesOf, sheets } from './sheet-links.ts';

// What each URL first stood for. A page keeps that sheet, or a request that hangs, though a deploy puts another there.
const contents = new Map<string, string>();

/** The sheets of other origins that `fetch` could read, though their elements refused them. */
const allowingCors = new Set<string>();

/** Downloads a stylesheet into its place, switched off. */
export const stageSheet = (request: FileRequest, place: Place): Promise<StagedSheet> =>
  attempt(request, async (address, signal, number) => {
    const url = number || memo(contents, address, () => keyOf(request)) !== keyOf(request) ? freshUrl(address) : address;
    signal.addEventListener('abort', () => contents.set(address, ''));
    const link = createElement('link', request, url);
    link.rel = 'stylesheet';
    // Only with CORS do another origin's rules show that it was an import that failed.
    if (allowingCors.delete(address)) link.crossOrigin ??= crossOriginOf(request.options);
    // Firefox puts off a sheet that starts switched off until no other is on its way. Only a prefetch may wait so.
    if (!isFirefox() || (request.low && !number)) link.media = 'not all';
    const put = (): void => {
      insert(link, place);
      link.media ||= 'not all';
    };
    await loadSheet(link, put, request, signal).catch((error: PackageError) => {
      if (error.code === 'network' && !error.status && !error.cause && !isSameOrigin(url)) allowingCors.add(address);
      throw error;
    });
    const sheet = { link, place };
    sheets.add(sheet);
    return { apply: () => applySheet(sheet), remove: () => removeSheet(sheet) };
  });

/** Has `put` insert the link of a stylesheet, and waits as `loaded` does. Its events do not always tell the truth. */
export async function loadSheet(
  link: HTMLLinkElement,
  put: () => void,
  request: FileRequest,
  signal: AbortSignal,
): Promise<void> {
  const url = link.href;
  const since = performance.now();
  put();
  // An element also fails for a sheet that it imports, though its own rules have arrived.
  link.addEventListener(
    'error',
    () => rulesOf(link)?.some((rule) => rule instanceof CSSImportRule) && link.dispatchEvent(new Event('load')),
  );
  await loaded(link, request, url, signal, CSS_TYPE);
  // Chromium, and any engine in quirks mode, reports an HTML answer as a loaded, empty sheet.
  const takesHtml = !request.integrity && (isChromium() || document.compatMode === 'BackCompat');
  if (!takesHtml || rulesOf(link)?.length !== 0 || recordedType(url, since) === 'text/css') return;
  try {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(await (await diagnose(request, url, signal, CSS_TYPE)).text());
    if (sheet.cssRules.length) throw interrupted(request, url);
  } catch (error) {
    link.remove();
    throw error;
  }
}
