import type { Plugin, Rolldown } from 'vite';

export type Handler = (this: Rolldown.PluginContext, ...parameters: unknown[]) => unknown;
type Hook = Handler | { handler: Handler } | undefined;

/** A hook's function, whichever way the hook is written. */
export function handlerOf(plugin: Plugin, name: keyof Plugin): Handler | undefined {
  const hook = plugin[name] as Hook;
  return typeof hook === 'function' ? hook : hook?.handler;
}

/** A plugin with other hooks. The original is left alone, since the next build starts from it again. */
export const withHooks = (plugin: Plugin, hooks: Record<string, unknown>): Plugin =>
  Object.assign(Object.create(Object.getPrototypeOf(plugin) as object), plugin, hooks) as Plugin;

/** A plugin whose handlers of these hooks go through `wrap`. */
export function wrapHooks(plugin: Plugin, names: readonly (keyof Plugin)[], wrap: (handler: Handler) => Handler): Plugin {
  const hooks = names.flatMap((name) => {
    const hook = plugin[name] as Hook;
    if (!hook) return [];
    return [[name, typeof hook === 'function' ? wrap(hook) : { ...hook, handler: wrap(hook.handler) }] as const];
  });
  return hooks.length ? withHooks(plugin, Object.fromEntries(hooks)) : plugin;
}

/** An `options` hook that replaces each plugin of a build. Vite has no hook that sees what other plugins do. */
export const mappingPlugins = (map: (plugin: Plugin) => Plugin): Plugin['options'] => ({
  order: 'post',
  handler: (options) => ({ ...options, plugins: (options.plugins as Plugin[]).map(map) }),
});

type Asking = { kind?: Rolldown.ResolveIdExtraOptions['kind']; custom?: Record<string, unknown> };

/** Options for a `resolve` that is to find the file itself, whoever provides it in the page. */
export const plainly = ({ kind, custom }: Asking): Asking => ({ kind, custom: { ...custom, 'lading:plain': true } });

export const isPlain = ({ custom }: Asking): boolean => !!custom?.['lading:plain'];

/** A hook's context whose `resolve` finds the file itself. */
export function resolvingPlainly(context: Rolldown.PluginContext): Rolldown.PluginContext {
  const resolve: Rolldown.PluginContext['resolve'] = (source, importer, options = {}) =>
    context.resolve(source, importer, { ...options, custom: plainly(options).custom });
  return new Proxy(context, { get: (target, key) => (key === 'resolve' ? resolve : Reflect.get(target, key)) });
}
