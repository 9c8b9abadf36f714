import type { Exports } from '../base/definition.ts';
import type { Transport } from '../kernel/transport.ts';
import { copyOf, fetchManifest } from './manifest-file.ts';
import { forgetScript, importUrl, preloadScript, runScript } from './scripts.ts';
import { restoreSheets } from './sheet-links.ts';
import { stageSheet } from './stylesheets.ts';

/** Gets files with script and link elements. Each failure is explained by a second look, with `fetch`. */
export const browserTransport: Transport = {
  fetchManifest,
  copyOf,
  preloadScript,
  runScript,
  forgetScript,
  stageSheet,
  restoreSheets,
  importUrl,
  readGlobal: (path) => path.split('.').reduce<Exports | undefined>((holder, key) => holder?.[key] as Exports, globalThis),
  baseUrl: () => globalThis.document?.baseURI ?? 'http://localhost/',
  isOnline: () => globalThis.navigator?.onLine !== false,
  savesData: () => !!(globalThis.navigator as { connection?: { saveData?: boolean } } | undefined)?.connection?.saveData,
  isMultiplexed() {
    const [page] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
    return /^h[23]/.test(page?.nextHopProtocol ?? '');
  },
};
