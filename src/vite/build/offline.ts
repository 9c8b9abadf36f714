import type { Plugin, ResolvedConfig } from 'vite';
import { manifestOf } from '../../build/build-packages.ts';
import type { Session } from '../session.ts';

/** Exports the text of the build's own manifest. As a lazy chunk, it is among the files that a service worker stores. */
export const OFFLINE_MANIFEST = '\0lading:offline/manifest.js';

/** Whether a plugin makes a service worker that stores the build's files. */
export const hasServiceWorker = ({ plugins }: ResolvedConfig): boolean =>
  plugins.some(({ name }) => /pwa|serwist|workbox/i.test(name));

export const offlinePlugin = (session: Session): Plugin => ({
  name: 'lading:offline',
  apply: 'build',
  resolveId: { filter: { id: /lading:offline/ }, handler: (source) => source },
  load: {
    filter: { id: /lading:offline/ },
    handler: () => `export default ${JSON.stringify(JSON.stringify(manifestOf(session.built)))};`,
  },
});
