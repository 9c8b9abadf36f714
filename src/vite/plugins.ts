import type { Plugin } from 'vite';
import { createRecorder } from '../build/record/recorder.ts';
import { receiptsPlugin } from '../build/vite-internals/receipts.ts';
import { apartPlugin } from './build/apart-plugin.ts';
import { buildPlugin } from './build/plugin.ts';
import { outputPlugins } from './build/output-plugin.ts';
import { crossingsPlugin } from './build/crossings.ts';
import { offlinePlugin } from './build/offline.ts';
import { devCrossingsPlugin } from './dev/crossings.ts';
import { devPlugins } from './dev/plugin.ts';
import { createDevState } from './dev/state.ts';
import { createHostDescriber } from './build/host-file-plugin.ts';
import { livePlugin } from './live/plugin.ts';
import { preloadPlugin } from './build/preload-plugin.ts';
import { provisionPlugin } from './build/provision-plugin.ts';
import { tablesPlugins } from './build/tables-plugin.ts';
import type { Session } from './session.ts';
import { sharedPlugin } from './shared-plugin.ts';
import { sightingsPlugin } from './build/replay-plugin.ts';

/** All the plugins of one `lading()` call. */
export function pluginsOf(session: Session): Plugin[] {
  const state = createDevState(session);
  const describer = createHostDescriber(session);
  const recorder = createRecorder();
  return [
    receiptsPlugin(),
    ...devPlugins(state),
    livePlugin(session),
    sharedPlugin(session),
    provisionPlugin(session),
    apartPlugin(session),
    ...tablesPlugins(session),
    offlinePlugin(session),
    crossingsPlugin(session),
    devCrossingsPlugin(state),
    describer.plugin,
    buildPlugin(session, recorder),
    ...outputPlugins(session, describer, recorder),
    ...recorder.plugins,
    sightingsPlugin(session),
    preloadPlugin(session),
  ];
}
