import type { Transport } from '../kernel/transport.ts';
import { fetchBundle, forgetScript, importUrl } from './bundle-file.ts';
import { fetchManifest } from './manifest-file.ts';
import { stageSheet } from './stylesheets.ts';

/** Gets files with script and link elements. Each failure is explained by a second look, with `fetch`. */
export const browserTransport: Transport = {
  fetchManifest,
  fetchBundle,
  forgetScript,
  stageSheet,
  importUrl,
  isOnline: () => globalThis.navigator?.onLine !== false,
};
