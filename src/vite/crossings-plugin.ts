import MagicString from 'magic-string';
import { isCSSRequest, type Plugin } from 'vite';
import { memo } from '../base/memo.ts';
import type { Descriptor } from '../build/project/descriptor.ts';
import type { BuildError } from '../build/errors.ts';
import { refusalOf } from '../build/host/host-imports.ts';
import { isHostPage } from '../build/project/host-project.ts';
import { requiresAlready } from '../build/project/implied.ts';
import { placeOfImport } from '../build/compile/imports.ts';
import { foreignImport, isCopiable } from '../build/compile/linking.ts';
import { resolvedImports, type ModuleImport } from '../build/compile/module-imports.ts';
import type { DevState } from './dev/state.ts';
import { DEV_PREFIX, IMPLIED, isUnderTest, REFUSED, slugOf } from './dev/urls.ts';
import { IMPORTER } from './shared-plugin.ts';

const quote = JSON.stringify;

/**
 * Handles the imports that cross into a package. Under `autoShare`, the host's `import()` of an entry goes to the loader,
 * and its other imports are refused. The dev server also holds packages to the rules that their builds do.
 */
export function crossingsPlugin(state: DevState): Plugin {
  const { session } = state;
  let refusals: BuildError[] = [];

  /** The package that a module has to come from, through the loader. An included one is part of the host. */
  function packageOf(id: string): Descriptor | undefined {
    const owner = id.includes('/node_modules/') || isHostPage(id) ? undefined : session.project.ownerOf(id);
    return owner?.listed.included ? undefined : owner;
  }

  return {
    name: 'lading:crossings',
    // After TypeScript, globs and auto-imports: what is left are the imports that will run.
    enforce: 'post',
    applyToEnvironment: ({ config }) =>
      config.consumer === 'client' && !isUnderTest() && (config.command === 'serve' || !!session.options.autoShare),
    buildStart: () => void (refusals = []),

    transform: {
      filter: { id: { exclude: /\/node_modules\/|lading:/ }, code: /\b(import|export)\b/ },
      async handler(code, importer) {
        const { project } = session;
        const isDev = this.environment.mode === 'dev';
        const from = packageOf(importer);
        if (isCSSRequest(importer) || importer.startsWith(DEV_PREFIX) || (from ? !isDev : !project.host)) return;
        const edited = new MagicString(code);
        let usesLoader = false;

        function refuse({ start, end, isDynamic }: ModuleImport, error: BuildError): void {
          if (!isDev) return void refusals.push(error);
          const refused = quote(`${REFUSED}${state.refusals.push(error) - 1}.js`);
          edited.update(start, end, isDynamic ? `import(${refused})` : `import ${refused}`);
        }

        for (const found of await resolvedImports(this, code, importer, (source) =>
          from ? undefined : project.locate(source)?.file,
        )) {
          const { source, id, start, end, isDynamic } = found;
          const owner = packageOf(id);
          // The descriptors may have been read again since this began.
          if (!owner || owner.name === from?.name || (from && project.host && isCopiable(id))) continue;
          const located = project.locateFile(id);
          const isAllowed = !!located && (from ? !!project.host || project.locate(source)?.file === id : isDynamic);
          if (!isAllowed) {
            refuse(
              found,
              from
                ? foreignImport(project, from, id, placeOfImport(importer, source))
                : refusalOf(project, { ...found, importer, owner }),
            );
          } else if (isDynamic && project.host) {
            edited.update(start, end, `__lading_importPackage(${quote(located.name)})`);
            usesLoader = true;
            if (!isDev)
              for (const [word] of code.matchAll(/[\w$]+/g)) memo(session.expected, located.name, () => new Set()).add(word);
          } else if (!requiresAlready(project, from!, owner.name) && !isDynamic) {
            // The module itself is imported natively. Its package still has to be loaded, for its styles and controllers.
            edited.prependLeft(start, `import ${quote(`${IMPLIED}${slugOf(owner.name)}.js`)};`);
          }
        }
        if (!edited.hasChanged()) return;
        if (usesLoader) edited.prepend(`import { importPackage as __lading_importPackage } from ${quote(IMPORTER)};`);
        return { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }) };
      },
    },

    // All at once, since each route of an application may need its line.
    buildEnd(error) {
      const distinct = [...new Map(refusals.map((refusal) => [refusal.message, refusal])).values()];
      if (error || !distinct.length) return;
      const messages = distinct.map(({ message }) => message).sort();
      throw Object.assign(distinct[0]!, { message: messages.join('\n\n') });
    },
  };
}
