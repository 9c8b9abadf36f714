import type { Plugin } from 'vite';
import { memo } from '../../base/memo.ts';
import { mappingPlugins, withHooks } from './hooks.ts';

const HOOKS = ['resolveId', 'load', 'transform'] as const;

/**
 * Rolldown compiles every hook filter anew for each build, to an automaton that takes longer to make than a small package
 * has use for. A pattern with a lookahead goes to its simpler engine instead, and an empty lookahead changes no match.
 */
export function cheapFiltersPlugin(): Plugin {
  const known = new WeakMap<object, unknown>();

  function cheapen(plugin: Plugin): Plugin {
    const hooks = HOOKS.flatMap((name) => {
      const hook = plugin[name];
      const filter = typeof hook === 'object' && !Array.isArray(hook.filter) && hook.filter;
      return filter ? [[name, { ...hook, filter: memo(known, filter, () => rewrite(filter)) }] as const] : [];
    });
    return hooks.length ? withHooks(plugin, Object.fromEntries(hooks)) : plugin;
  }

  return { name: 'lading:filters', options: mappingPlugins(cheapen) };
}

function rewrite(value: unknown): unknown {
  if (value instanceof RegExp) return new RegExp(`(?:${value.source})(?=)`, value.flags);
  if (Array.isArray(value)) return value.map(rewrite);
  if (!value || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, rewrite(inner)]));
}
