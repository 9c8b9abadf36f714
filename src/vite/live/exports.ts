import type { Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import { parseSync } from '../../build/vite-internals/vite-8.ts';

/** Whether importing this name from this module would build. */
export type HasExport = (module: Rolldown.ResolvedId, name: string) => Promise<boolean>;

interface Exported {
  readonly names: ReadonlySet<string>;
  /** What it passes on with `export *`. */
  readonly starred: readonly string[];
}

/** Reads modules as the host's plugins give them. It cannot be used before every plugin's `buildStart` has run. */
export function createExportFinder(context: Rolldown.PluginContext): HasExport {
  const known = new Map<string, Promise<Exported | undefined>>();

  /** Nothing for CommonJS and external modules, from which the bundler lets any name be imported. */
  async function read(module: Rolldown.ResolvedId): Promise<Exported | undefined> {
    if (module.external) return undefined;
    const { code, inputFormat } = await context.load(module);
    if (inputFormat === 'cjs' || code === null) return undefined;
    const entries = parseSync('module.js', code).module.staticExports.flatMap((statement) => statement.entries);
    const starred = entries.filter(({ importName }) => importName.kind === 'AllButDefault');
    const named = entries.filter((entry) => !starred.includes(entry));
    return {
      names: new Set(named.map(({ exportName }) => exportName.name ?? 'default')),
      starred: starred.map(({ moduleRequest }) => moduleRequest!.value),
    };
  }

  async function has(module: Rolldown.ResolvedId, name: string, seen: Set<string>): Promise<boolean> {
    if (seen.has(module.id)) return false;
    seen.add(module.id);
    const exported = await memo(known, module.id, () => read(module));
    if (!exported || exported.names.has(name)) return true;
    for (const source of name === 'default' ? [] : exported.starred) {
      const next = await context.resolve(source, module.id);
      if (next && (await has(next, name, seen))) return true;
    }
    return false;
  }

  return (module, name) => has(module, name, new Set());
}
