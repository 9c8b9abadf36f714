// A URL with a query may be signed, so a retry cannot change it. Engines join such a request to an equal one that hangs.
import { ignore } from '../base/waiting.ts';
import { isSameOrigin } from './diagnose.ts';
import { elementHooks } from './file-element.ts';
import { withoutFragment } from './fresh-url.ts';

const hanging = new Set<string>();

/** Lets the next request for such a URL get past one that got no answer. */
export function retrySignedUrls(): void {
  elementHooks.onAbandon = (address) => {
    const url = withoutFragment(address);
    if (!url.includes('?') || url.includes('?retry=') || !isSameOrigin(url)) return;
    hanging.add(url);
    // That request also locks the URL's entry in the HTTP cache, until another replaces it.
    fetch(url, { cache: 'reload', signal: AbortSignal.timeout(1000) })
      .then((response) => response.body?.cancel())
      .catch(ignore);
  };
  elementHooks.onCreate = (element, { options }, url) => {
    // The request then differs in a way that means nothing to the page's own server.
    if (hanging.has(withoutFragment(url)))
      element.crossOrigin = options.credentials === 'include' ? 'anonymous' : 'use-credentials';
  };
}
