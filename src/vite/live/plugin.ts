import path from 'node:path';
import { normalizePath, type Plugin, type ResolvedConfig } from 'vite';
import { digest } from '../../build/digest.ts';
import { LIVE_PLUGIN, type LiveSite } from '../../build/live/releases.ts';
import { replaceFile } from '../../build/output/replace-file.ts';
import { replay } from '../../build/vite-internals/replay.ts';
import { importsTailwind } from '../../build/compile/tailwind.ts';
import type { Session } from '../session.ts';

const UNO_SCANNER = 'unocss:global:build:scan';

/**
 * Takes in what `lading ship` knows of the site. The host's utility sheet is made from this checkout's sources, so the
 * plugin also shows Tailwind and UnoCSS the classes of the live sheet, which a release from elsewhere may use.
 */
export function livePlugin(session: Session): Plugin {
  let config: ResolvedConfig;
  const classes = (): string => session.live?.classes?.join('\n') ?? '';
  return {
    name: 'lading:site',
    apply: 'build',
    enforce: 'pre',
    applyToEnvironment: (environment) => environment.config.consumer === 'client' && !!classes(),
    configResolved(resolved) {
      config = resolved;
      session.live = resolved.plugins.find(({ name }) => name === LIVE_PLUGIN)?.api as LiveSite | undefined;
    },
    buildStart: {
      order: 'post',
      sequential: true,
      handler() {
        const id = normalizePath(path.join(config.root, 'live-classes.html'));
        return replay(this, [{ plugin: UNO_SCANNER, id, code: `@unocss-include\n${classes()}` }]);
      },
    },
    transform: {
      order: 'pre',
      filter: { id: /\.css(\?|$)|lang\.css/, code: 'tailwindcss' },
      handler(code) {
        if (!importsTailwind(code)) return;
        // A file, since `@source inline()` is not in every Tailwind 4, and gives braces a meaning.
        const file = normalizePath(path.join(config.cacheDir, `lading-classes-${digest(classes(), 'hex').slice(0, 16)}.html`));
        replaceFile(file, classes());
        return { code: `${code}\n@source ${JSON.stringify(file)};`, map: null };
      },
    },
  };
}
