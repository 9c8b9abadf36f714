import type { PackageError } from '../base/errors.ts';
import { memo, memoSuccess } from '../base/memo.ts';
import { CSS_TYPE, diagnose, fetchChecked, readBody, recordedType, SCRIPT_TYPE } from '../browser/diagnose.ts';
import { isChromium } from '../browser/engine.ts';
import { createElement, loaded } from '../browser/file-element.ts';
import { loadSheet } from '../browser/stylesheets.ts';
import type { Asker } from '../kernel/host-modules.ts';
import { attempt, type FileRequest, type Replaced } from '../kernel/request.ts';
import { UTILITIES_END } from '../manifest/meta/supplement.ts';

// The host's chunks import each other by URL, and most engines remember a failed module for the life of the page. So
// each file is first got safely into the browser's cache, and only then imported.

const arrived = new Map<string, Promise<unknown>>();
const places = new Map<string, ChildNode>();
/** It follows the page's own sheets, and precedes those of lazy chunks. */
const afterPage = document.head.appendChild(new Text());

/** Where a host is served. */
export interface HostAddresses {
  /** The script that holds the loader. */
  readonly shellUrl: string;
  readonly manifest: string;
}

/** Downloads a file of the host. A script does not run. A stylesheet applies, unless this is a prefetch. */
export function downloadHostFile(asker: Asker, url: string, addresses: HostAddresses): Promise<unknown> {
  const isApplied = url.endsWith('.css') && !asker.low;
  // Whatever imports this file will ask for this very URL, without the loader's settings.
  const options = { ...asker.options, resolveUrl: undefined, credentials: undefined };
  const request: FileRequest = { ...asker, url, options, findDeploy: () => findDeploy(request, addresses) };
  return memoSuccess(arrived, `${isApplied} ${url}`, () =>
    attempt(request, (_url, signal, number) => (isApplied ? applySheet(request, signal) : cache(request, signal, number))),
  );
}

/** Vite's own preloading finds the link by its address, and adds no second one. */
async function applySheet(request: FileRequest, signal: AbortSignal): Promise<void> {
  const { url } = request;
  if ([...document.styleSheets].some(({ href }) => href === url)) return;
  const link = createElement('link', request, url, true);
  link.rel = 'stylesheet';
  // A sheet that has to be tried again keeps its place.
  const place = memo(places, url, () => document.head.insertBefore(new Text(), url.endsWith(UTILITIES_END) ? afterPage : null));
  await loadSheet(link, () => place.before(link), request, signal);
}

async function cache(request: FileRequest, signal: AbortSignal, number: number): Promise<unknown> {
  const { url, low } = request;
  const type = url.endsWith('.css') ? CSS_TYPE : SCRIPT_TYPE;
  if (number) return diagnose(request, url, signal, type);
  // The host has imported this one itself. A preload would go unused, and Chromium would warn of it.
  if (isImported(url)) return;
  if (isChromium() && !low && (await preload(request, signal))) return;
  return readBody(request, await fetchChecked(request, url, { signal, priority: low ? 'low' : 'high' }, type), signal);
}

/** The loader's own requests, which may have broken off, have other initiators. The type tells a script from the index page. */
function isImported(url: string): boolean {
  const timing = performance.getEntriesByName(url).at(-1) as PerformanceResourceTiming | undefined;
  return /script|other/.test(timing?.initiatorType ?? '') && SCRIPT_TYPE.test(recordedType(url) ?? '');
}

/** Chromium gives a preloaded script to `import()` with no second request, even if it may not be cached. */
async function preload(request: FileRequest, signal: AbortSignal): Promise<boolean> {
  const { url } = request;
  const linkOf = (rel: string, href: string): HTMLLinkElement =>
    document.head.appendChild(Object.assign(createElement('link', request, href, true), { rel, as: 'script' }));
  let isSound = false;
  try {
    await loaded(linkOf('preload', url), request, url, signal, SCRIPT_TYPE);
    return (isSound = SCRIPT_TYPE.test(recordedType(url) ?? ''));
  } finally {
    // It would hand on a bad answer as well. So a module that nothing imports takes that.
    if (!isSound) linkOf('modulepreload', `${url}#unsound-${request.clock.tick()}`);
  }
}

/** Whether the server no longer has the script that this page started with. */
async function findDeploy(request: FileRequest, { shellUrl, manifest }: HostAddresses): Promise<Replaced | undefined> {
  const faultOf = (url: string, type?: RegExp): Promise<string | undefined> =>
    fetchChecked(request, url, { method: 'HEAD', cache: 'no-store', signal: AbortSignal.timeout(5000) }, type).then(
      () => undefined,
      ({ code }: PackageError) => code,
    );
  const fault = await faultOf(shellUrl, SCRIPT_TYPE);
  // An object store answers 403 for a missing file. A user who has to sign in cannot read the manifest either.
  const isGone = fault === 'forbidden' ? (await faultOf(manifest)) !== fault : fault && fault !== 'network';
  return isGone ? { build: shellUrl, isRunning: true } : undefined;
}
