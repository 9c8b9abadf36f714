import type { Exports } from '../base/definition.ts';
import { thrownBy } from '../base/errors.ts';
import { memoSuccess } from '../base/memo.ts';
import { until } from '../base/waiting.ts';
import { attempt, fileFailure, keyOf, type FileRequest } from '../kernel/request.ts';
import type { BundleFile } from '../kernel/transport.ts';
import { SCRIPT_TYPE } from './diagnose.ts';
import { createElement, loaded } from './file-element.ts';
import { unusedUrl, withoutFragment } from './fresh-url.ts';

/** The exports of the scripts in this page, for all its loaders. */
export const scripts = new Map<string, Promise<unknown>>();

export const forgetScript = (request: FileRequest): unknown => scripts.delete(keyOf(request));

export const importUrl = (url: string): Promise<Exports> => import(/* @vite-ignore */ /* webpackIgnore: true */ url);

/** Gets a built file by a script element, which is the one hash check that every engine enforces. */
export const fetchBundle = (request: FileRequest): Promise<BundleFile> =>
  memoSuccess(scripts, keyOf(request), () =>
    attempt(request, async (address, signal) => {
      const url = unusedUrl(address);
      const script = createElement('script', request, url, true);
      let thrown: unknown;
      const onError = (event: ErrorEvent): void => {
        if (withoutFragment(event.filename ?? '') !== withoutFragment(url)) return;
        thrown = event.error;
        event.preventDefault();
        // WebKit sends the element no event after a module's syntax error.
        script.dispatchEvent(new Event('load'));
      };
      addEventListener('error', onError);
      script.type = 'module';
      document.head.append(script);
      await until(loaded(script, request, url, signal, SCRIPT_TYPE), signal).finally(() => removeEventListener('error', onError));
      script.remove();

      const file = await (thrown ? Promise.reject(thrown) : importUrl(url)).catch((cause: unknown) => {
        throw thrownBy('evaluation', request.package!, request.url, cause, request.url);
      });
      if (file.format === 1) return file;
      throw fileFailure(request, 'evaluation', request.url, 'is not in bundle format 1. Correct its "type", or upgrade Lading.');
    }),
  ) as Promise<BundleFile>;
