import { memo } from '../base/memo.ts';
import { diagnose, interrupted } from './diagnose.ts';
import type { FileRequest, NetworkOptions } from '../loader/request.ts';
import { hanging } from './fresh-url.ts';

type Policy = Exclude<NetworkOptions['trustedTypes'], string | undefined>;
declare const trustedTypes: { createPolicy(name: string, rules: Policy): Policy };

// A page may create a policy name only once.
const policies = new Map<string, Policy>();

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
    // A query from `resolveUrl` is the host's to vary.
    if (!request.options.resolveUrl) hanging.add(url.split('#')[0]!);
  });
  const event = await new Promise<Event | string>((resolve) => (element.onload = element.onerror = resolve));
  element.onload = element.onerror = null;
  if ((event as Event).type === 'load') return;
  element.remove();
  await diagnose(request, url, signal, type);
  throw interrupted(request, url);
}
