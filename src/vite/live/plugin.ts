import type { Plugin } from 'vite';
import { LIVE_PLUGIN, type LiveSite } from '../../build/live/releases.ts';
import { classesPlugin } from '../../build/utilities/host-sheets.ts';
import type { Session } from '../session.ts';

/**
 * Takes in what `lading ship` knows of the site. The host's utility sheet is made from this checkout's sources, so the
 * plugin also shows Tailwind and UnoCSS the classes that are live, which a release from elsewhere may use.
 */
export const livePlugin = (session: Session): Plugin => ({
  ...classesPlugin(() => session.live?.classes ?? []),
  name: 'lading:site',
  configResolved({ plugins }) {
    session.live = plugins.find(({ name }) => name === LIVE_PLUGIN)?.api as LiveSite | undefined;
  },
});
