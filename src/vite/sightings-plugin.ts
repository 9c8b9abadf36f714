import type { Plugin } from 'vite';
import { replay } from '../build/sightings.ts';
import type { Session } from './session.ts';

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
        await replay(
          this,
          session.built.flatMap(({ sightings }) => sightings),
        );
      },
    },
  };
}
