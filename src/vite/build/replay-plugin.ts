import { setTimeout } from 'node:timers/promises';
import type { Plugin } from 'vite';
import { replay } from '../../build/vite-internals/replay.ts';
import type { Session } from '../session.ts';

/** These write their declarations up to half a second after they have seen something new. */
const LATE_WRITERS = ['unplugin-vue-components', 'unplugin-auto-import'];
const LATE_WRITE_MS = 600;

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
        const hasLateWriter = this.environment.config.plugins.some(({ name }) => LATE_WRITERS.includes(name));
        if (hasLateWriter && session.built.some(({ isCached }) => !isCached)) await setTimeout(LATE_WRITE_MS);
        await replay(
          this,
          session.built.flatMap(({ sightings }) => sightings),
        );
      },
    },
  };
}
