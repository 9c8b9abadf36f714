import type { Exports } from '../base/definition.ts';
import { copyOf } from '../browser/manifest-copy.ts';
import { offerToPage } from '../browser/page-messages.ts';
import { preloadScript, runScript } from '../browser/plain-scripts.ts';
import { restoreSheets } from '../browser/restore-sheets.ts';
import { browserTransport } from '../browser/transport.ts';
import { fetchManifestWithHeaders } from '../browser/with-headers.ts';
import { mask } from './mask/mask.ts';
import type { FullTransport, Surroundings } from './surroundings.ts';

export const fullTransport = (): FullTransport => ({
  ...browserTransport,
  fetchManifest: fetchManifestWithHeaders,
  copyOf,
  preloadScript,
  runScript,
  restoreSheets,
  readGlobal: (path) => path.split('.').reduce<Exports | undefined>((holder, key) => holder?.[key] as Exports, globalThis),
  baseUrl: () => globalThis.document?.baseURI ?? 'http://localhost/',
  savesData: () => !!(globalThis.navigator as { connection?: { saveData?: boolean } } | undefined)?.connection?.saveData,
  isMultiplexed() {
    const [page] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
    return /^h[23]/.test(page?.nextHopProtocol ?? '');
  },
});

/** The surroundings of a loader in a browser. */
export const page = (): Surroundings => ({
  transport: fullTransport(),
  masker: mask,
  onMessages: offerToPage,
  whenIdle(action) {
    if (typeof requestIdleCallback === 'function') requestIdleCallback(action, { timeout: 5000 });
    else setTimeout(action, 200);
  },
});
