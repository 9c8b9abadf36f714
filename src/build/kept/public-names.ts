// Follows re-exports, so that a name is found wherever the module that defines it has ended up.
import path from 'node:path';
import type { Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import type { Shape } from './shape.ts';

/** A binding, or with no `local` the namespace of a module. */
export type Definition = readonly [id: string, local?: string];

/** Gives, for a module, the definition of each name that it exports. */
export function createDefinitions(
  context: Rolldown.PluginContext,
  shapeOf: (id: string) => Shape | undefined,
): (id: string) => Promise<ReadonlyMap<string, Definition>> {
  const known = new Map<string, Map<string, Definition>>();
  const targets = new Map<string, Promise<string | undefined>>();

  const targetOf = (source: string, importer: string): Promise<string | undefined> =>
    memo(targets, `${source} ${importer}`, async () => {
      // Asking the plugins would take seconds for a barrel of icons.
      const spelt = source[0] === '.' && path.posix.join(importer, '..', source);
      if (spelt && context.getModuleInfo(spelt)) return spelt;
      return (await context.resolve(source, importer).catch(() => null))?.id;
    });

  async function definitionsOf(id: string): Promise<ReadonlyMap<string, Definition>> {
    // It is known before it is filled, which ends a cycle.
    if (known.has(id)) return known.get(id)!;
    const found = memo(known, id, () => new Map<string, Definition>());
    const shape = shapeOf(id);
    for (const [name, local] of shape?.exports ?? []) found.set(name, [id, local]);
    for (const [name, [source, imported]] of shape?.passed ?? []) {
      const target = await targetOf(source, id);
      const definition = target && (imported === '*' ? ([target] as const) : (await definitionsOf(target)).get(imported));
      if (definition) found.set(name, definition);
    }
    for (const source of shape?.starred ?? []) {
      const target = await targetOf(source, id);
      for (const [name, definition] of target ? await definitionsOf(target) : [])
        if (name !== 'default' && !found.has(name) && !shape!.passed.has(name)) found.set(name, definition);
    }
    return found;
  }

  return definitionsOf;
}
