import type { Plugin } from 'vite';
import { replay, waitForLateWriters } from '../../build/vite-internals/replay.ts';
import type { Session } from '../session.ts';

/** Shows the packages' scripts to the host's plugins, once those have started. */
export function sightingsPlugin(session: Session): Plugin {
  return {
    name: 'lading:replay',
    apply: 'build',
    applyToEnvironment: (environment) => environment.config.consumer === 'client',
    buildStart: {
      order: 'post',
      sequential: true,
      async handler() {
        // The instances that built the packages have seen only those, so the host's must be the last to write.
        if (session.built.some(({ isCached }) => !isCached)) await waitForLateWriters(this.environment.config.plugins);
        await replay(
          this,
          session.built.flatMap(({ sightings }) => sightings),
        );
      },
    },
  };
}
