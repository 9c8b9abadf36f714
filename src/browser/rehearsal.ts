import { ignore } from '../base/waiting.ts';
import type { Factory } from '../kernel/bundle.ts';
import { assembleLoader, type Surroundings } from '../features/loader.ts';
import type { FileRequest } from '../kernel/request.ts';
import { withRetries } from '../kernel/retry.ts';
import type { Transport } from '../kernel/transport.ts';
import { createElement, loaded } from './file-element.ts';
import { hasAskedForScript } from './scripts.ts';

const NAME = 'rehearsal';
const FILE = { url: NAME, integrity: `sha256-${'A'.repeat(43)}` };

const factory: Factory = async (_importStatic, _importLazy, exportName) => exportName('default', () => ({}));

/** Goes through the steps of a request with an element that never enters the page. */
const pretend = <T>(request: FileRequest, result: T): Promise<T> =>
  withRetries(request, async (url, signal) => {
    const link = createElement('link', request, url);
    const arrival = loaded(link, request, url, signal, /./);
    link.dispatchEvent(new Event('load'));
    await arrival;
    return result;
  });

let isPlanned = false;

/**
 * An engine compiles each function, and sets up each interface of the DOM, when it is first used. That would hold up the
 * first load's requests, so an idle page loads an empty package once, in a loader of its own, without a request.
 */
export function rehearseWhenIdle(surroundings: Surroundings): void {
  if (isPlanned || !globalThis.document || !globalThis.requestIdleCallback) return;
  isPlanned = true;
  requestIdleCallback(() => {
    if (hasAskedForScript()) return;
    const transport: Transport = {
      ...surroundings.transport,
      runScript: (request) => pretend(request, { format: 1, id: NAME, default: factory }),
      stageSheet: (request) => pretend(request, { apply: ignore }),
    };
    const manifest = { packages: { [NAME]: { type: 'bundle' as const, js: FILE, css: FILE } } };
    assembleLoader({ ...surroundings, transport }, { manifest })
      .load(NAME, { mask: document.createElement('div') })
      .catch(ignore);
  });
}
