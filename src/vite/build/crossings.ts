import MagicString from 'magic-string';
import { isCSSRequest, type Plugin } from 'vite';
import { memo } from '../../base/memo.ts';
import { resolvedImports } from '../../build/compile/module-imports.ts';
import { shown } from '../../build/errors.ts';
import { bindImports } from '../../build/host/bind-imports.ts';
import { gatePart } from '../../build/host/provision.ts';
import { packageOf } from '../../build/split/apply.ts';
import type { Session } from '../session.ts';
import { IMPORTER } from '../shared-plugin.ts';
import { chunksIn, lateFilesOf } from './provision-files.ts';

const quote = JSON.stringify;

/**
 * Rewrites the host's imports of packages. An `import()` of one goes to the loader. A static import reads what the loader
 * has loaded, and each `import()` that leads to such an import first loads the package.
 */
export function crossingsPlugin(session: Session): Plugin {
  const { readers } = session;
  return {
    name: 'lading:crossings',
    apply: 'build',
    // After TypeScript, globs and auto-imports: what is left are the imports that will run.
    enforce: 'post',
    applyToEnvironment: ({ config }) => config.consumer === 'client' && !!session.options.autoShare,
    buildStart: () => readers.clear(),

    transform: {
      filter: { id: { exclude: /\/node_modules\/|lading:/ }, code: /\b(import|export)\b/ },
      async handler(code, importer) {
        const { project, gates } = session;
        if (isCSSRequest(importer)) return;
        const edited = new MagicString(code);
        const exportOf = (id: string): string | undefined => packageOf(project, id) && project.locateFile(id)?.name;
        const bound = new Map<string, string>();

        for (const found of await resolvedImports(this, code, importer, (source) => project.locate(source)?.file)) {
          const { source, id, start, end, isDynamic } = found;
          const name = exportOf(id);
          if (name) for (const [word] of code.matchAll(/[\w$]+/g)) memo(session.expected, name, () => new Set()).add(word);
          if (name && isDynamic) edited.update(start, end, `__lading.importPackage(${quote(name)})`);
          else if (name) bound.set(source, name);
          else if (isDynamic && gates.has(id)) {
            const part = gatePart([...gates.keys()].indexOf(id));
            edited.prependRight(start, `__lading.importAfter(${quote(gates.get(id)!.map(exportOf))}, ${quote(part)}, () => `);
            edited.appendLeft(end, ')');
          }
        }
        if (bound.size) {
          const namesOf = (name: string): readonly string[] => session.built.flatMap(({ exports }) => exports.get(name) ?? []);
          for (const [name, word] of bindImports(edited, bound, namesOf)) session.expected.get(name)!.add(word);
          readers.add(importer);
        }
        if (!edited.hasChanged()) return;
        edited.prepend(`import * as __lading from ${quote(IMPORTER)};`);
        return { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }) };
      },
    },

    // The user's settings for chunks may put such a module where no `import()` stands before it.
    generateBundle(_, bundle) {
      const late = readers.size ? lateFilesOf(session.provision, bundle) : undefined;
      if (!late) return;
      const ungated = new Set([...late.ofPages, ...late.ofGroups.slice(0, -session.gates.size).flat()]);
      const reader = chunksIn(bundle)
        .flatMap(({ fileName, moduleIds }) => (ungated.has(fileName) ? moduleIds : []))
        .find((id) => readers.has(id));
      if (reader)
        this.error(
          `${shown(reader.split('?')[0]!)} imports a package statically, but shares a chunk with code that runs before that package has loaded. Leave it out of "manualChunks" or "codeSplitting.groups".`,
        );
    },
  };
}
