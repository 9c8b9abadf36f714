// Which of an application's plugins take part in the builds that Lading makes beside the host's.
import type { Plugin, Rolldown } from 'vite';
import { isPlain, mappingPlugins, resolvingPlainly, withHooks, wrapHooks, type Handler } from '../vite-internals/hooks.ts';

const SOURCE_HOOKS = [
  'resolveId',
  'resolveDynamicImport',
  'load',
  'transform',
  'moduleParsed',
  'renderChunk',
  'transformIndexHtml',
] as const;
const OUTPUT_HOOKS = ['generateBundle', 'writeBundle', 'closeBundle'] as const;

/** The plugins that one call made together. They share state, so one may prepare what another uses. */
const families = new WeakMap<Plugin, readonly Plugin[]>();

export function noteFamily(plugins: readonly Plugin[]): void {
  for (const plugin of plugins) if (!families.has(plugin)) families.set(plugin, plugins);
}

const hasAny = (plugin: Plugin, hooks: readonly (keyof Plugin)[]): boolean => hooks.some((hook) => plugin[hook]);

const readsSources = (plugin: Plugin): boolean => (families.get(plugin) ?? [plugin]).some((one) => hasAny(one, SOURCE_HOOKS));

const without = (plugin: Plugin, hooks: readonly (keyof Plugin)[]): Plugin =>
  withHooks(plugin, Object.fromEntries(hooks.map((hook) => [hook, undefined])));

/** The bundler names a plugin that fails in one of its own hooks, but Vite does not. */
function naming(plugin: Plugin): Plugin {
  const fail = (cause: unknown): never => {
    const text = `The plugin "${plugin.name}" failed as Lading set it up for the packages: ${(cause as Error)?.message ?? cause}`;
    throw new Error(
      `${text}\nIf it has nothing to do with their code, give it "apply: (config) => config.build?.write !== false".`,
      {
        cause,
      },
    );
  };
  const wrap = (handler: Handler): Handler =>
    async function (...parameters) {
      try {
        return await handler.apply(this, parameters);
      } catch (cause) {
        return fail(cause);
      }
    };
  return wrapHooks(plugin, ['config', 'configResolved'], wrap);
}

/**
 * A plugin may try whether a path exists, or look a file up in order to read it. It must get the answer of one build, and not
 * the name by which the loader provides that file, or the stand-in for one that is missing.
 */
function findingFiles(plugin: Plugin): Plugin {
  const always = (handler: Handler): Handler =>
    function (...parameters) {
      return handler.apply(resolvingPlainly(this), parameters);
    };
  // Where Lading has not asked, the plugin's answer is final, so Lading has to see what it resolves instead.
  const whenAsked = (handler: Handler): Handler =>
    function (source, importer, options) {
      const context = isPlain((options ?? {}) as Rolldown.ResolveIdExtraOptions) ? resolvingPlainly(this) : this;
      return handler.call(context, source, importer, options);
    };
  return wrapHooks(wrapHooks(plugin, ['buildStart', 'load', 'transform'], always), ['resolveId'], whenAsked);
}

/**
 * The plugins for a build that only reads sources. What acts on the output, such as a service worker's plugin, runs once,
 * in the host's build. So does the start of a plugin that reads no source, such as a generator of files. With `rendersHost`,
 * the plugins that read sources may also finish the bundle, as UnoCSS does.
 */
export function forSources(plugins: readonly Plugin[], rendersHost = false): Plugin[] {
  const taking = plugins.flatMap((plugin) => {
    // The loader needs ES modules, so a second build for browsers without them has no use.
    if (plugin.name?.startsWith('vite:legacy-')) return [];
    if (readsSources(plugin)) return naming(without(plugin, OUTPUT_HOOKS.slice(rendersHost ? 1 : 0)));
    return hasAny(plugin, OUTPUT_HOOKS) ? [] : naming(without(plugin, ['buildStart', 'buildEnd']));
  });
  const names = new Set(taking.map(({ name }) => name).filter((name) => !name?.startsWith('builtin:')));
  // Hooks are wrapped only as the build starts, because Svelte's plugin sets their filters once it has seen the config.
  const options = mappingPlugins((plugin) => (names.has(plugin.name) ? findingFiles(plugin) : plugin));
  return [...taking, { name: 'lading:finding-files', options }];
}

/** The plugins that run once where packages are built without their host: to generate files first, or to see what is written. */
export function forOutput(plugins: readonly Plugin[]): Plugin[] {
  const isWanted = (plugin: Plugin): boolean => !!plugin.writeBundle || (!!plugin.buildStart && !readsSources(plugin));
  // A plugin that reads the folder at the end expects the whole application there.
  return plugins
    .filter((plugin) => !plugin.name?.startsWith('vite:legacy-') && (families.get(plugin) ?? [plugin]).some(isWanted))
    .map((plugin) => without(plugin, plugin.writeBundle ? ['closeBundle'] : ['closeBundle', 'generateBundle']));
}
