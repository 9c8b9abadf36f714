import { diagnose, fetchChecked, interrupted, readBody } from '../browser/diagnose.ts';
import { createElement, loaded } from '../browser/file-element.ts';
import { isChromium } from '../browser/engine.ts';
import type { FileRequest } from '../kernel/request.ts';
import { mayBeGone, withRetries } from '../kernel/retry.ts';
import { isEmpty } from '../browser/sheet-links.ts';
import { confirmEmpty } from '../browser/stylesheets.ts';
import type { PackageError } from '../base/errors.ts';
import { memoSuccess } from '../base/memo.ts';
import type { Asker } from '../kernel/host-modules.ts';
import { mismatch } from '../manifest/graph.ts';

// The host's chunks import each other by URL, and most engines remember a failed module for the life of the page. So
// each file is first got safely into the browser's cache, and only then imported.

const SCRIPT_TYPE = /(java|ecma)script/i;
const CSS_TYPE = /^text\/css/i;

const arrived = new Map<string, Promise<void>>();
const places = new Map<string, ChildNode>();

/** Only from this version does Chromium fetch a module again after a failed `modulepreload`. */
const forgetsFailures = (): boolean => isChromium() && Number(/Chrome\/(\d+)/.exec(navigator.userAgent)?.[1]) >= 156;

/** Downloads a file of the host, with retries. A script does not run. A stylesheet applies, unless this is a prefetch. */
export function downloadHostFile(asker: Asker, url: string, shellUrl: string): Promise<void> {
  const asked = asker.requestFor(url);
  const isSheet = url.endsWith('.css');
  const type = isSheet ? CSS_TYPE : SCRIPT_TYPE;
  const usesLink = !asked.low && (isSheet || forgetsFailures());
  // Whatever imports this file will ask for this very URL, without the loader's settings.
  const options = { ...asked.options, resolveUrl: undefined, credentials: undefined };
  const request: FileRequest = { ...asked, options, isReplaced: () => isGone(request, shellUrl) };

  async function attempt(_url: string, signal: AbortSignal, retries: number): Promise<void> {
    if (usesLink) return viaLink(request, isSheet, signal);
    if (retries) return void (await diagnose(request, url, signal, type));
    const response = await fetchChecked(request, url, { signal, priority: asked.low ? 'low' : 'high' }, type);
    await readBody(response, signal).catch(() => Promise.reject(interrupted(request, url)));
  }

  return memoSuccess(arrived, `${usesLink} ${url}`, () =>
    withRetries(request, attempt).catch(async (cause: PackageError) => {
      if (!mayBeGone(cause, request.isOnline()) || !(await isGone(request, shellUrl))) throw cause;
      throw mismatch(asker.name, 'a file of the host that a deploy has replaced', { cause, url });
    }),
  );
}

/** Vite's own preloading finds the link by its address, and adds no second one. */
async function viaLink(request: FileRequest, isSheet: boolean, signal: AbortSignal): Promise<void> {
  const { url } = request;
  const links = [...document.querySelectorAll('link')];
  if (isSheet && links.some((link) => link.href === url && link.sheet)) return;
  const link = createElement('link', request, url, true);
  link.rel = isSheet ? 'stylesheet' : 'modulepreload';
  // A sheet that has to be tried again keeps its place.
  const place = places.get(url) ?? document.head.appendChild(new Text());
  places.set(url, place);
  place.before(link);
  await loaded(link, request, url, signal, isSheet ? CSS_TYPE : SCRIPT_TYPE);
  // Chromium takes an index page for an empty sheet.
  if (isSheet && isEmpty(link)) await confirmEmpty(link, request, url, signal);
}

/** Whether the server no longer has the script that this page started with. */
const isGone = (request: FileRequest, shellUrl: string): Promise<boolean> =>
  fetchChecked(request, shellUrl, { method: 'HEAD', cache: 'no-store', signal: AbortSignal.timeout(5000) }, SCRIPT_TYPE).then(
    () => false,
    ({ code }: PackageError) => code === 'not-found' || code === 'wrong-content-type',
  );
