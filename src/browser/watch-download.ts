import { keepAlive } from '../base/clock.ts';
import { timeoutOf, type FileRequest } from '../kernel/request.ts';

/** How many requests a browser has open to one HTTP/1.1 server. Others wait in silence. */
const CONNECTIONS = 6;

/** The requests of elements, and those that listen in on them, each with its attempt's signal. */
const open = new Set<{ origin: string; signal: AbortSignal }>();

/** When those that may be waiting for a connection were last given more time, by origin. */
const lastRelief = new Map<string, number>();

/**
 * Keeps an element's attempt alive while its file arrives. Elements report no progress, so after half the timeout the
 * same file is fetched beside it, and those bytes count. Returns what to call when the element is done.
 */
export function watchDownload({ options, clock }: FileRequest, url: string, signal: AbortSignal): () => void {
  const { origin } = new URL(url);
  const element = { origin, signal };
  const listener = { origin, signal };
  let probe: XMLHttpRequest | undefined;
  const cancel = clock.after(timeoutOf(options) / 2 || Infinity, listen);

  function onLife(): void {
    keepAlive(signal);
    // Files arrive in bursts, and each would restart the deadlines of all the others.
    const now = performance.now();
    if (now - (lastRelief.get(origin) ?? -Infinity) < timeoutOf(options) / 100) return;
    const neighbours = [...open].filter((other) => other.origin === origin);
    if (neighbours.length <= CONNECTIONS) return;
    lastRelief.set(origin, now);
    for (const other of neighbours) keepAlive(other.signal);
  }

  // Over HTTP/1.1, Firefox would hold back a `fetch` while any stylesheet is on its way.
  function listen(): void {
    const request = (probe = new XMLHttpRequest());
    request.open('GET', url);
    request.responseType = 'blob';
    request.withCredentials = options.credentials === 'include';
    request.onprogress = ({ loaded }) => loaded && request.status < 400 && onLife();
    request.onloadend = () => open.delete(listener);
    open.add(listener);
    request.send();
  }

  function stop(): void {
    cancel();
    probe?.abort();
    open.delete(element);
  }

  open.add(element);
  signal.addEventListener('abort', stop);
  return () => {
    if (!signal.aborted) onLife();
    stop();
  };
}
