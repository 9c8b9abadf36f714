// Modules and classic scripts that Lading has not built. Unlike a built file, they do their work as soon as they run.
import type { Exports } from '../base/definition.ts';
import { thrownBy, type PackageError } from '../base/errors.ts';
import { memoSuccess } from '../base/memo.ts';
import { delay, ignore, until } from '../base/waiting.ts';
import { attempt, fileFailure, inTime, keyOf, type FileRequest } from '../kernel/request.ts';
import { hideOtherLoadersFrom } from './umd.ts';
import { importUrl, scripts } from './bundle-file.ts';
import { diagnose, interrupted, isSameOrigin, NOT_HTML, recordedType, SCRIPT_TYPE } from './diagnose.ts';
import { isFirefox, isWebKit } from './engine.ts';
import { createElement, loaded, settled } from './file-element.ts';
import { freshUrl, unusedUrl } from './fresh-url.ts';
import { watchErrors, type ScriptErrors } from './script-errors.ts';

/** The URL that worked, and the number of that attempt. */
type Preloaded = readonly [url: string, attempt: number];

const preloads = new Map<string, Promise<Preloaded>>();

/** The files whose own URL the page holds no other build under, and no request that hangs. */
const ownUrls = new Map<string, string>();

/** Downloads a script without running it. */
export const preloadScript = (request: FileRequest, isModule: boolean): Promise<Preloaded> =>
  memoSuccess(preloads, keyOf(request), () =>
    attempt(request, async (address, signal, number) => [await preload(request, isModule, address, signal), number] as const),
  );

async function preload(request: FileRequest, isModule: boolean, address: string, signal: AbortSignal): Promise<string> {
  const key = keyOf(request);
  const url = unusedUrl(address);
  if (url === address) ownUrls.set(key, url);
  signal.addEventListener('abort', () => ownUrls.delete(key));
  if (url.startsWith('file:')) return url;
  const type = isModule ? SCRIPT_TYPE : NOT_HTML;
  const link = createElement('link', request, url, isModule);
  // Chromium and WebKit would later run a `modulepreload` whose hash was wrong. Firefox refuses it, and would
  // fetch a module twice after a plain `preload`.
  link.rel = isModule && (!request.integrity || isFirefox()) ? 'modulepreload' : 'preload';
  link.as = 'script';
  // Chromium answers every later preload of a URL, whatever its fragment, with the first one's failure.
  if (link.rel === 'preload' && !isFirefox() && url.includes('#retry')) {
    if (link.crossOrigin || isSameOrigin(url)) await diagnose(request, url, signal, type);
    return url;
  }
  document.head.append(link);
  await loaded(link, request, url, signal, type);
  link.remove();
  const own = ownUrls.get(key);
  ownUrls.delete(key);
  if (!isModule || !own || own === url) return url;
  // A module's chunks import it by its own URL, and would run it a second time. So that is used if it works now.
  // Chromium would answer the element with the failed preload.
  if (link.rel === 'preload') return isWebKit() ? own : url;
  const again = Object.assign(createElement('link', request, own, true), { rel: link.rel });
  const works = await settled(document.head.appendChild(again));
  again.remove();
  return works ? own : url;
}

/** Runs a file once, and resolves to its exports if it is a module. `definesGlobal` makes a UMD script do so. */
export function runScript(request: FileRequest, isModule: boolean, definesGlobal?: boolean): Promise<Exports> {
  return memoSuccess(scripts, keyOf(request), async () => {
    const [preloaded, number] = await preloadScript(request, isModule);
    let url = preloaded;
    const errors = watchErrors();
    let running: Promise<Exports> | undefined;

    async function start(_address: string, signal: AbortSignal): Promise<void> {
      // A script element is the one hash check that every engine enforces.
      const script = createElement('script', request, url, isModule);
      if (isModule) script.type = 'module';
      errors.follow(script);
      document.head.append(script);
      // WebKit tells only the importer that starts a module when it has run. But `import()` checks no hash there,
      // not even while an element with one is asking for the same file.
      running = isModule && !request.integrity && isWebKit() ? importUrl(url) : undefined;
      running?.catch(ignore);
      const showOthers = definesGlobal ? hideOtherLoadersFrom(script) : undefined;
      await until(loaded(script, request, url, signal, isModule ? SCRIPT_TYPE : NOT_HTML), signal).finally(showOthers);
      script.remove();
      if (errors.own && !isModule) await explain(request, url, signal, errors.own, number);
    }

    // Its URL has been resolved already.
    const insert = (): Promise<void> =>
      attempt({ ...request, options: { ...request.options, resolveUrl: undefined } }, start, number);

    // This is no part of the attempt: a module that has begun must not run again.
    const finish = (signal: AbortSignal): Promise<Exports> =>
      (running ? reported(running, errors) : exportsOf(url, errors, signal)).catch((cause: unknown) => threw(request, cause));

    try {
      await insert().catch((error: PackageError) => {
        // Chromium hands an earlier preload's failure to the first element for that file, whatever its fragment.
        if (error.code !== 'network' || !url.includes('#retry')) throw error;
        url = freshUrl(url);
        return insert();
      });
      return isModule ? await inTime(request, 'run', finish) : {};
    } catch (error) {
      preloads.delete(keyOf(request));
      throw error;
    } finally {
      errors.stop();
    }
  }) as Promise<Exports>;
}

/** The page hears of an error in a module that `import()` has started, as it does when an element starts it. */
function reported(running: Promise<Exports>, errors: ScriptErrors): Promise<Exports> {
  return running.catch((error: unknown) => {
    if (!errors.own && errors.any?.error !== error) reportError(error);
    throw error;
  });
}

/** Finds a module that its element has started in the page's map, and waits for it to finish. */
async function exportsOf(url: string, errors: ScriptErrors, signal: AbortSignal): Promise<Exports> {
  const { own, any } = errors;
  const exports: Exports = await importUrl(url);
  // WebKit resolves that at once, though the module may have failed or be waiting.
  if (own && isWebKit()) throw own.error;
  for (; !signal.aborted && !isInitialised(exports); await delay(10)) if (any) throw any.error;
  // The module is sound, so this came from one of its listeners or timers.
  if (errors.own) console.error(errors.own.error);
  return exports;
}

function isInitialised(exports: Exports): unknown {
  try {
    return Object.values(exports);
  } catch {
    return false;
  }
}

/** Throws the reason for a classic script's error. Engines also try to run an HTML answer. */
async function explain(
  request: FileRequest,
  url: string,
  signal: AbortSignal,
  event: ErrorEvent,
  number: number,
): Promise<never> {
  const { error, message } = event;
  if (url.startsWith('http') && (!error || error instanceof SyntaxError)) {
    const type = recordedType(url);
    // Where the type was not recorded, the one trace of HTML is the token that the parser met, before any code ran.
    const mayBeHtml = type ? type === 'text/html' : message.includes("'<'") && !/:\d/.test(error?.stack);
    const file = await diagnose(request, url, signal, NOT_HTML).catch((fault: PackageError) => {
      // Any other script may have run, so no other fault of this second request may lead to a retry.
      if (mayBeHtml || fault.code === 'wrong-content-type') throw fault;
    });
    if (mayBeHtml && (type || number < (request.options.retries ?? 2) || !hasBracketAt(await file!.text(), event)))
      throw interrupted(request, url);
  }
  if (error || event.filename) threw(request, error ?? message);
  throw fileFailure(request, 'evaluation', url, "threw, or is no script: CORS hides which. See the browser's console.");
}

/** Whether the "<" that the parser met can be this code's own. WebKit gives no column. */
function hasBracketAt(code: string, { lineno, colno }: ErrorEvent): boolean {
  const line = code.split(/\r\n?|\n/)[lineno - 1] ?? '';
  return colno ? line[colno - 1] === '<' : line.includes('<');
}

function threw({ url, package: name }: FileRequest, cause: unknown): never {
  throw thrownBy('evaluation', name!, url, cause, url);
}
