import { build, type Plugin, type ResolvedConfig } from 'vite';
import { importNamesOf, type Descriptor } from '../../build/project/descriptor.ts';
import { resolvedImports, type ModuleImport } from '../../build/compile/module-imports.ts';
import { pairsOf } from '../../manifest/entry.ts';
import { userConfigOf } from '../../vite/build/user-config.ts';

/** The imports of each of an application's own modules. */
export type ImportGraph = ReadonlyMap<string, readonly ModuleImport[]>;

/** Builds the application in memory as it is, without Lading. Only a build sees aliases, globs and auto-imports as they are meant. */
export async function readImportGraph(config: ResolvedConfig, existing: readonly Descriptor[]): Promise<ImportGraph> {
  const graph = new Map<string, ModuleImport[]>();
  const reader: Plugin = {
    name: 'lading:adopt',
    enforce: 'post',
    transform: {
      filter: { id: { exclude: /\/node_modules\// } },
      async handler(code, id) {
        graph.set(id, await resolvedImports(this, code, id));
      },
    },
  };
  const files = new Map(existing.flatMap(importNamesOf));
  const required = existing.flatMap(({ listed }) => [
    ...pairsOf(listed.requires, '').map(([name]) => name),
    ...(listed.uses ?? []),
  ]);
  const names: Plugin = {
    name: 'lading:adopt-names',
    enforce: 'pre',
    resolveId(source) {
      const isElsewhere = required.some((name) => source === name || source.startsWith(`${name}/`));
      return files.get(source) ?? (isElsewhere ? { id: source, external: true } : undefined);
    },
  };
  const user = await userConfigOf(config);
  await build({
    ...user,
    configFile: false,
    logLevel: 'error',
    plugins: [...(user.plugins ?? []), names, reader],
    build: { ...user.build, write: false, watch: null, minify: false, sourcemap: false, reportCompressedSize: false },
  });
  return graph;
}
