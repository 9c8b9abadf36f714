import type { Plugin, Rolldown } from 'vite';
import { packageOf } from '../../build/split/apply.ts';
import { parseSync } from '../../build/vite-internals/vite-8.ts';
import type { Session } from '../session.ts';

/** The host's index has an `import()` of this module, which nothing ever calls. */
export const APART = '\0lading:apart';

const quote = JSON.stringify;

/**
 * The chunk of a route file that imports a package statically cannot run before that package, so no other package could
 * take an icon or a component from it. A second lazy importer of those modules makes the bundler put them into a chunk apart.
 */
export function apartPlugin(session: Session): Plugin {
  const targets = new Map<string, Rolldown.ResolvedId>();

  async function importsOf(
    context: Rolldown.PluginContext,
    importer: string,
    code: string,
  ): Promise<[name: string, id: string][]> {
    const found: [string, string][] = [];
    for (const { moduleRequest, entries } of parseSync('module.js', code).module.staticImports) {
      // A namespace would keep its whole module from being shaken.
      const named = entries.filter(({ importName }) => importName.kind !== 'NamespaceObject');
      const source = moduleRequest.value;
      const target = named.length && !session.project.locate(source) && (await context.resolve(source, importer));
      if (!target || target.external || session.waiting.has(target.id) || packageOf(session.project, target.id)) continue;
      targets.set(target.id, target);
      for (const { importName } of named) found.push([importName.name ?? 'default', target.id]);
    }
    return found;
  }

  return {
    name: 'lading:apart',
    apply: 'build',
    enforce: 'pre',
    applyToEnvironment: ({ config }) => config.consumer === 'client' && !!session.options.autoShare,
    resolveId: {
      order: 'pre',
      filter: { id: /lading:apart/ },
      handler: (source) => (source === APART ? source : targets.get(source.slice(APART.length))),
    },
    load: {
      filter: { id: /lading:apart$/ },
      async handler() {
        const imports = [];
        for (const [importer, code] of session.waiting) imports.push(...(await importsOf(this, importer, code)));
        const lines = imports.map(([name, id], index) => `export { ${quote(name)} as name${index} } from ${quote(APART + id)};`);
        return lines.join('\n');
      },
    },
  };
}
