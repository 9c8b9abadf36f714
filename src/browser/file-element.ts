import { memo } from '../base/memo.ts';
import { ignore } from '../base/waiting.ts';
import { diagnose, interrupted, isSameOrigin } from './diagnose.ts';
import type { FileRequest, NetworkOptions } from '../kernel/request.ts';
import { watchDownload } from './watch-download.ts';

type Policy = Exclude<NetworkOptions['trustedTypes'], string | undefined>;
declare const trustedTypes: { createPolicy(name: string, rules: Policy): Policy };

// A page may create a policy name only once.
const policies = new Map<string, Policy>();

/** URLs with a query whose request got no answer. Engines join an equal request to such a one, whatever its fragment. */
const hanging = new Set<string>();

/** Makes a script or link element that carries the request's hash, credentials, nonce and priority. */
export function createElement<K extends 'script' | 'link'>(
  tag: K,
  request: FileRequest,
  url: string,
  isModule?: boolean,
): HTMLElementTagNameMap[K] {
  const { integrity, options } = request;
  const element = document.createElement(tag);
  // Vite writes the nonce into the tag's `nonce`, and Rails and others into its `content`.
  const meta = document.querySelector<HTMLMetaElement>('meta[property=csp-nonce],meta[name=csp-nonce]');
  element.nonce = options.nonce ?? (meta?.nonce || meta?.content || '');
  element.fetchPriority = request.low ? 'low' : 'high';
  // Without a hash, a classic script or stylesheet needs no CORS, and sends cookies anyway. `file:` allows neither.
  if ((integrity || isModule) && !url.startsWith('file:')) {
    element.crossOrigin = options.credentials === 'include' ? 'use-credentials' : 'anonymous';
    if (integrity) element.integrity = integrity;
  }
  // A signed URL cannot change, so its request differs in a way that means nothing to the page's own server.
  if (hanging.has(url.split('#')[0]!)) element.crossOrigin = options.credentials === 'include' ? 'anonymous' : 'use-credentials';
  if (element instanceof HTMLLinkElement) element.href = url;
  else element.src = trusted(url, options.trustedTypes ?? 'lading', options.trustedTypes !== undefined);
  return element;
}

function trusted(url: string, policy: string | Policy, configured: boolean): string {
  if (typeof policy !== 'string') return policy.createScriptURL(url) as string;
  try {
    return memo(policies, policy, () => trustedTypes.createPolicy(policy, { createScriptURL: (value) => value })).createScriptURL(
      url,
    ) as string;
  } catch (error) {
    if (configured && 'trustedTypes' in window) throw error;
    // The engine has no Trusted Types, or the page allows no such name and may have a default policy.
    policies.set(policy, { createScriptURL: (value) => value });
    return url;
  }
}

/** Lets the next request for a URL get past one that hangs. */
function abandon(url: string): void {
  hanging.add(url);
  // That one also locks the URL's entry in the HTTP cache, until a request replaces it.
  fetch(url, { cache: 'reload', signal: AbortSignal.timeout(1000) })
    .then((response) => response.body?.cancel())
    .catch(ignore);
}

/** Resolves when an element has loaded. Otherwise removes it, and rejects with the diagnosed reason. */
export async function loaded(
  element: HTMLElement,
  request: FileRequest,
  url: string,
  signal: AbortSignal,
  type: RegExp,
): Promise<void> {
  signal.addEventListener('abort', () => {
    // A removed script still runs when its answer comes late; one that has moved to another document does not.
    new Document().adoptNode(element);
    if (url.includes('?') && !url.includes('?retry=') && isSameOrigin(url)) abandon(url.split('#')[0]!);
  });
  const stopWatching = watchDownload(request, url, signal);
  const event = await new Promise<Event | string>((resolve) => (element.onload = element.onerror = resolve));
  element.onload = element.onerror = null;
  stopWatching();
  if ((event as Event).type === 'load') return;
  element.remove();
  await diagnose(request, url, signal, type);
  throw interrupted(request, url);
}
