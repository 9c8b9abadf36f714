import { isCSSRequest, type Plugin } from 'vite';
import type { DevState } from './state.ts';
import { CLIENT, isUnderTest } from './urls.ts';

const APPLY_STYLE = '__vite__updateStyle(__vite__id, __vite__css)';
const REMOVE_STYLE = '__vite__removeStyle(__vite__id)';

/** Gives a package's CSS under the dev server the confinement, the order and the lifetime that it has in a build. */
export function devStylePlugins(state: DevState): Plugin[] {
  const isolate: Plugin = {
    name: 'lading:dev-isolate',
    apply: 'serve',
    // As late as the sheet is still CSS: after Sass, CSS modules and Vue's scoping, and before Vite makes it a script.
    configResolved(config) {
      const plugins = config.plugins as Plugin[];
      const indexOf = (name: string): number => plugins.findIndex((plugin) => plugin.name === name);
      const [own] = plugins.splice(indexOf(isolate.name), 1);
      plugins.splice(indexOf('vite:css-post'), 0, own!);
    },
    async transform(code, id) {
      const owner = isCSSRequest(id) && !/[?&](inline|raw|url)\b/.test(id) && state.styleOwnerOf(id);
      if (!owner || !owner.isolate) return;
      const { isolateCss } = await import('../../build/compile/isolate.ts');
      return { code: isolateCss(code, owner.name), map: { mappings: '' } };
    },
  };

  // Vite would append a package's styles in the order of visits, and never remove them.
  const place: Plugin = {
    name: 'lading:dev-styles',
    apply: 'serve',
    enforce: 'post',
    transform(code, id) {
      const owner = isCSSRequest(id) && !isUnderTest() && code.includes(APPLY_STYLE) && state.styleOwnerOf(id);
      if (!owner) return;
      const name = JSON.stringify(owner.name);
      const patched = code
        .replace(APPLY_STYLE, () => `__lading_setStyle(${name}, __vite__id, __vite__css)`)
        .replace(REMOVE_STYLE, () => `__lading_setStyle(${name}, __vite__id, '')`);
      return { code: `import { setStyle as __lading_setStyle } from '${CLIENT}';\n${patched}`, map: null };
    },
  };

  return [isolate, place];
}
