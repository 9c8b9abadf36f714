import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Plugin } from 'vite';
import { mappingPlugins, wrapHooks, type Handler } from './hooks.ts';

/** What a package's build has read. */
export interface Inputs {
  /** The files of its modules. */
  readonly modules: Set<string>;
  /** What plugins read besides: Sass partials, CSS imports, images, the sources of workers. */
  readonly watched: Set<string>;
  /** Whether a plugin made a module from something that cannot be seen from outside. */
  isOpaque: boolean;
}

/** Virtual modules whose content follows from the version of the tool that makes them. */
const FIXED =
  /^\0?(lading:|rolldown[:/]|vite\/|builtin:|@oxc-project|plugin-vue:export-helper|__vite-(browser-external|optional-peer))/;

export const isToolHelper = (id: string): boolean => FIXED.test(id);

const READING_HOOKS = ['buildStart', 'resolveId', 'load', 'transform', 'renderChunk', 'generateBundle'] as const;

/** Records the inputs of a build. */
export function inputsPlugin(current: () => Inputs, root: string): Plugin {
  // Vite does not hand out the list of watched files, so each call is noted on its way.
  const noting = (handler: Handler): Handler =>
    function (...parameters) {
      this.addWatchFile = (file) => void current().watched.add(path.resolve(root, file));
      return handler.apply(this, parameters);
    };

  return {
    name: 'lading:inputs',
    options: mappingPlugins((plugin) => (plugin.name.startsWith('builtin:') ? plugin : wrapHooks(plugin, READING_HOOKS, noting))),
    buildEnd() {
      const inputs = current();
      for (const id of this.getModuleIds()) {
        const file = id.split('?')[0]!;
        if (path.isAbsolute(file) && existsSync(file)) inputs.modules.add(file);
        // A module that has no code is external.
        else if (!isToolHelper(id) && typeof this.getModuleInfo(id)?.code === 'string') inputs.isOpaque = true;
      }
    },
    generateBundle(_, bundle) {
      for (const file of Object.values(bundle)) {
        if (file.type === 'asset') for (const name of file.originalFileNames) current().watched.add(path.resolve(root, name));
      }
    },
  };
}
