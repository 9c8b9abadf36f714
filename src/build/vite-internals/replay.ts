import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { isCSSRequest, type Plugin, type Rolldown } from 'vite';
import { handlerOf, mappingPlugins, wrapHooks } from './hooks.ts';

/**
 * A script of a package, as one of the user's plugins was given it. Some plugins make one thing for the whole application
 * out of all that they have seen, such as a list of components or a sheet of utility classes. So the host's instances of
 * the plugins are shown the same scripts.
 */
export interface Sighting {
  readonly plugin: string;
  readonly id: string;
  readonly code: string;
}

/** These turn one file into another, and gather nothing. */
const FORGETFUL = /^(vite:|builtin:|native:|lading:|@rolldown\/|alias$)/;

/** Records the sightings of a package's build. */
export function sightingsPlugin(current: () => Sighting[]): Plugin {
  function record(plugin: Plugin): Plugin {
    if (FORGETFUL.test(plugin.name)) return plugin;
    return wrapHooks(
      plugin,
      ['transform'],
      (handler) =>
        function (...parameters) {
          const [code, id] = parameters as [string, string];
          const isScript = path.isAbsolute(id) && !id.includes('/node_modules/') && !isCSSRequest(id);
          if (isScript) current().push({ plugin: plugin.name, id, code });
          return handler.apply(this, parameters);
        },
    );
  }
  return { name: 'lading:sightings', options: mappingPlugins(record) };
}

/** These write their declarations up to half a second after they have seen something new, and do not say when they are done. */
const LATE_WRITERS = ['unplugin-vue-components', 'unplugin-auto-import'];
const LATE_WRITE_MS = 600;

export async function waitForLateWriters(plugins: readonly Plugin[]): Promise<void> {
  if (plugins.some(({ name }) => LATE_WRITERS.includes(name))) await setTimeout(LATE_WRITE_MS);
}

/** Shows the scripts to the plugins of the host's build, and drops what they make of them. */
export async function replay(context: Rolldown.PluginContext, sightings: readonly Sighting[]): Promise<void> {
  const plugins = new Map(context.environment.plugins.map((plugin) => [plugin.name, plugin]));
  // The package's own build has emitted the files, and given the warnings.
  const silenced: Record<string | symbol, unknown> = { emitFile: () => '', warn: () => {}, info: () => {} };
  const quiet = new Proxy(context, {
    get(target, key) {
      const value: unknown = silenced[key] ?? Reflect.get(target, key);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
  for (const { plugin: name, id, code } of sightings) {
    const plugin = plugins.get(name);
    try {
      await (plugin && handlerOf(plugin, 'transform'))?.call(quiet, code, id, { moduleType: 'js', ssr: false });
    } catch {
      // The plugin has passed this very code in the package's build. Here it can only miss the module's place in the graph.
    }
  }
}
