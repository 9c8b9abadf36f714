import type { Plugin } from 'vite';
import { sourceOfFile } from '../project/host-project.ts';
import type { Project } from '../project/project.ts';
import { plainly } from '../vite-internals/hooks.ts';
import type { Links } from './linking.ts';
import { mayExportDefault } from './module-imports.ts';

/** Resolves a package's entries as one build does. An entry that stays in the host passes on the host's instance. */
export function entriesPlugin(project: Project, current: () => { sources: readonly string[]; links: Links }): Plugin {
  const isHeld = (id: string): boolean => project.held.has(id) && current().sources.includes(id);
  return {
    name: 'lading:entries',
    enforce: 'pre',
    resolveId: {
      order: 'pre',
      async handler(source, importer, options) {
        if (importer?.startsWith(HELD)) return { id: source, external: true };
        if (importer || !current().sources.includes(source)) return;
        if (isHeld(source)) return `${HELD}${source}.js`;
        const found = await this.resolve(source, importer, plainly(options));
        return found && project.loose.has(source) ? { ...found, packageJsonPath: undefined } : found;
      },
    },
    load: {
      filter: { id: /lading:held:/ },
      handler(id) {
        const file = entryOf(id);
        const source = sourceOfFile(this.environment.config.root, file);
        current().links.externals.set(source, 'shared');
        const from = JSON.stringify(source);
        return `export * from ${from};${mayExportDefault(file) ? `export { default } from ${from};` : ''}`;
      },
    },
  };
}

const HELD = '\0lading:held:';

/** The file that a package's entry module stands for. */
export const entryOf = (id: string): string => (id.startsWith(HELD) ? id.slice(HELD.length, -'.js'.length) : id);
