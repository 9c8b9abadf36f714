import { ignore } from '../base/waiting.ts';
import type { FileRequest, NetworkOptions } from '../kernel/request.ts';
import { diagnose, interrupted } from './diagnose.ts';
import { watchDownload } from './watch-download.ts';

export type Policy = Exclude<NetworkOptions['trustedTypes'], string | undefined>;
declare const trustedTypes: { createPolicy(name: string, rules: Policy): Policy };

const AS_IT_IS: Policy = { createScriptURL: (url) => url };

/** A page may create a policy name only once. */
const policies = new Map<string, Policy>();

/** Set by the feature for URLs with a query, which only a manifest written by hand or `resolveUrl` gives. */
export const elementHooks: {
  onCreate?(element: HTMLScriptElement | HTMLLinkElement, request: FileRequest, url: string): void;
  onAbandon?(url: string): void;
} = {};

export const crossOriginOf = ({ credentials }: NetworkOptions): string =>
  credentials === 'include' ? 'use-credentials' : 'anonymous';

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
    element.crossOrigin = crossOriginOf(options);
    if (integrity) element.integrity = integrity;
  }
  elementHooks.onCreate?.(element, request, url);
  if (element instanceof HTMLLinkElement) element.href = url;
  else element.src = policyOf(options.trustedTypes).createScriptURL(url) as string;
  return element;
}

function policyOf(configured: NetworkOptions['trustedTypes']): Policy {
  const name = configured ?? 'lading';
  if (typeof name !== 'string') return name;
  try {
    if (!policies.has(name)) policies.set(name, trustedTypes.createPolicy(name, AS_IT_IS));
  } catch (error) {
    if (configured && 'trustedTypes' in window) throw error;
    // The engine has no Trusted Types, or the page allows no such name and may have a default policy.
    policies.set(name, AS_IT_IS);
  }
  return policies.get(name)!;
}

/** Resolves to whether an element has loaded. */
export const settled = (element: HTMLElement): Promise<boolean> =>
  new Promise(
    (resolve) => (element.onload = element.onerror = (event: Event | string) => resolve((event as Event).type === 'load')),
  );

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
    elementHooks.onAbandon?.(url);
  });
  const stopWatching = watchDownload(request, url, signal);
  const hasLoaded = await settled(element);
  stopWatching();
  if (hasLoaded) return;
  element.remove();
  await diagnose(request, url, signal, type);
  // The file is there now. Where an old and a new server answer in turns, each element would reach the one that lacks
  // it, and each diagnosis the other. One more request, now and then, falls out of step.
  if (request.tries.get(request.url)! % 2 === 0) await diagnose(request, url, signal, type).catch(ignore);
  throw interrupted(request, url);
}
