import type { Plugin } from 'vite';
import { createRecorder } from '../build/record/recorder.ts';
import { checkVite } from '../build/vite-internals/vite-8.ts';
import { buildPlugin } from './build/plugin.ts';
import { crossingsPlugin } from './crossings-plugin.ts';
import { devPlugins } from './dev/plugin.ts';
import { createDevState } from './dev/state.ts';
import { createHostDescriber } from './build/host-file-plugin.ts';
import { livePlugin } from './live/plugin.ts';
import { checkOptions, type LadingOptions } from './options.ts';
import { preloadPlugin } from './build/preload-plugin.ts';
import { provisionPlugins } from './build/provision-plugin.ts';
import { createSession } from './session.ts';
import { sharedPlugin } from './shared-plugin.ts';
import { sightingsPlugin } from './build/replay-plugin.ts';

export type { LadingOptions };

/** Builds each package on its own and writes `packages/manifest.json`. The dev server serves the same from source. */
export function lading(options: LadingOptions = {}): Plugin[] {
  checkVite();
  checkOptions(options);
  const session = createSession(options);
  const state = createDevState(session);
  const describer = createHostDescriber(session);
  const recorder = createRecorder();
  return [
    ...devPlugins(state),
    livePlugin(session),
    sharedPlugin(session),
    ...provisionPlugins(session),
    crossingsPlugin(state),
    describer.plugin,
    buildPlugin(session, describer, recorder),
    ...recorder.plugins,
    sightingsPlugin(session),
    preloadPlugin(session),
  ];
}
