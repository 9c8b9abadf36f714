import { thrownBy, type PackageError } from '../base/errors.ts';
import type { Exports } from '../base/definition.ts';
import { memoSuccess } from '../base/memo.ts';
import { delay, ignore, until } from '../base/waiting.ts';
import { hideAmdFrom } from './amd.ts';
import { diagnose, interrupted, isSameOrigin, recordedType } from './diagnose.ts';
import { createElement, loaded } from './file-element.ts';
import { isFirefox, isWebKit } from './engine.ts';
import { fileFailure, inTime, keyOf, type FileRequest } from '../kernel/request.ts';
import { retriesOf, withRetries } from '../kernel/retry.ts';
import { freshUrl } from './fresh-url.ts';
import { watchErrors, type ScriptErrors } from './script-errors.ts';

const MODULE_TYPE = /(java|ecma)script/i;
const CLASSIC_TYPE = /^(?!text\/html)/i;

// These mirror the page's module map and global scope, so all loaders share them.
const requested = new Set<string>();
const preloads = new Map<string, Promise<string>>();
const results = new Map<string, Promise<Exports>>();

/** A module map keeps a failure, or an old build, for the life of the page: no URL is used twice. */
function unusedUrl(url: string): string {
  if (requested.has(url)) return freshUrl(url);
  requested.add(url);
  return url;
}

/** Downloads a plain module or classic script without running it. Resolves to the URL that worked. */
export function preloadScript(request: FileRequest, isModule: boolean): Promise<string> {
  // The file's own URL, while the page holds no other build under it and no request that hangs.
  let own: string | undefined;
  return memoSuccess(preloads, keyOf(request), () =>
    withRetries(request, async (address, signal) => {
      const url = unusedUrl(address);
      if (url === address) own = url;
      signal.addEventListener('abort', () => (own = undefined));
      if (url.startsWith('file:')) return url;
      const type = isModule ? MODULE_TYPE : CLASSIC_TYPE;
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
      if (!isModule || !own || own === url) return url;
      // A module's chunks import it by its own URL, and would run it a second time. So that is used if it works now.
      // Chromium would answer the element with the failed preload.
      if (link.rel === 'preload') return isWebKit() ? own : url;
      const again = Object.assign(createElement('link', request, own, true), { rel: link.rel });
      const { type: outcome } = await new Promise<Event>((resolve) => {
        again.onload = again.onerror = resolve as () => void;
        document.head.append(again);
      });
      again.remove();
      return outcome === 'load' ? own! : url;
    }),
  );
}

/** Runs a file once, and resolves to its exports if it is a module. It is fetched now unless it was preloaded. */
export function runScript(request: FileRequest, isModule: boolean, definesGlobal?: boolean): Promise<Exports> {
  const key = keyOf(request);
  return memoSuccess(results, key, async () => {
    // With nothing to wait for, a script is asked for ahead of the stylesheets: it takes longer to prepare.
    const preloaded = preloads.has(key) && (await preloads.get(key));
    const errors = watchErrors();
    let running: Promise<Exports> | undefined;
    try {
      const url = await withRetries(request, async (address, signal, attempt) => {
        const url = (!attempt && preloaded) || unusedUrl(address);
        // A script element is the one hash check that every engine enforces.
        const script = createElement('script', request, url, isModule);
        if (isModule) script.type = 'module';
        errors.follow(script);
        document.head.append(script);
        // WebKit tells only the importer that starts a module when it has run. But `import()` checks no hash there,
        // not even while an element with one is asking for the same file.
        running = isModule && !request.integrity && url === preloaded && isWebKit() ? importUrl(url) : undefined;
        running?.catch(ignore);
        const showAmd = definesGlobal ? hideAmdFrom(script) : undefined;
        await until(loaded(script, request, url, signal, isModule ? MODULE_TYPE : CLASSIC_TYPE), signal).finally(showAmd);
        script.remove();
        if (errors.own && !isModule) await explain(request, url, signal, errors.own, attempt);
        return url;
      });
      // This is no part of the attempt: a module that has begun must not run again.
      const finish = (signal: AbortSignal): Promise<Exports> =>
        (running ? reported(running, errors) : exportsOf(url, errors, signal)).catch((cause: unknown) => threw(request, cause));
      return isModule ? await inTime(request, 'run', finish) : {};
    } catch (error) {
      preloads.delete(key);
      throw error;
    } finally {
      errors.stop();
    }
  });
}

export const hasAskedForScript = (): boolean => requested.size > 0;

/** Makes the next `runScript` fetch the file again, in case it was mended in place. */
export const forgetScript = (request: FileRequest): unknown => results.delete(keyOf(request));

export const importUrl = (url: string): Promise<Exports> => import(/* @vite-ignore */ /* webpackIgnore: true */ url);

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
  attempt: number,
): Promise<never> {
  const { error, message } = event;
  if (url.startsWith('http') && (!error || error instanceof SyntaxError)) {
    const type = recordedType(url);
    // Where the type was not recorded, the one trace of HTML is the token that the parser met, before any code ran.
    const mayBeHtml = type ? type === 'text/html' : message.includes("'<'") && !/:\d/.test(error?.stack);
    const file = await diagnose(request, url, signal, CLASSIC_TYPE).catch((fault: PackageError) => {
      // Any other script may have run, so no other fault of this second request may lead to a retry.
      if (mayBeHtml || fault.code === 'wrong-content-type') throw fault;
    });
    if (mayBeHtml && (type || attempt < retriesOf(request) || !hasBracketAt(await file!.text(), event)))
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
