import type { Rolldown } from 'vite';

/**
 * The stylesheets that stand in a chunk, but whose rules Vite leaves out. It does so for the scoped styles of a component
 * that was shaken out.
 */
export function droppedSheets(infos: Iterable<Rolldown.ModuleInfo>, chunks: readonly Rolldown.RenderedChunk[]): Set<string> {
  const rendered = new Map(chunks.flatMap(({ modules }) => Object.entries(modules)));
  const dropped = new Set<string>();
  for (const { id, meta } of infos) {
    const [owner, name] = meta.vite?.cssScopeTo ?? [];
    if (owner === undefined) continue;
    const exports = rendered.get(owner)?.renderedExports;
    if (!exports || (name !== undefined && !exports.includes(name))) dropped.add(id);
  }
  return dropped;
}
