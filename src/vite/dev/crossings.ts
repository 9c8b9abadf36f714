import MagicString from 'magic-string';
import { isCSSRequest, type Plugin } from 'vite';
import { placeOfImport } from '../../build/compile/imports.ts';
import { foreignImport } from '../../build/compile/linking.ts';
import { resolvedImports } from '../../build/compile/module-imports.ts';
import { isHostPage } from '../../build/project/host-project.ts';
import { requiresAlready } from '../../build/project/implied.ts';
import { packageOf } from '../../build/split/apply.ts';
import { IMPORTER } from '../shared-plugin.ts';
import type { DevState } from './state.ts';
import { DEV_PREFIX, IMPLIED, isUnderTest, REFUSED, slugOf } from './urls.ts';

const quote = JSON.stringify;

/**
 * Handles the imports that cross into a package, and holds packages to the rules that their builds do. Under `autoShare`,
 * an `import()` of an export goes to the loader, and any other import is a native one.
 */
export function devCrossingsPlugin({ session, refusals }: DevState): Plugin {
  return {
    name: 'lading:dev-crossings',
    apply: 'serve',
    // After TypeScript, globs and auto-imports: what is left are the imports that will run.
    enforce: 'post',
    applyToEnvironment: ({ config }) => config.consumer === 'client' && !isUnderTest(),

    transform: {
      filter: { id: { exclude: /\/node_modules\/|lading:/ }, code: /\b(import|export)\b/ },
      async handler(code, importer) {
        const { project } = session;
        const from = isHostPage(importer) ? undefined : packageOf(project, importer);
        if (isCSSRequest(importer) || importer.startsWith(DEV_PREFIX) || (!from && !project.host)) return;
        const edited = new MagicString(code);
        let usesLoader = false;

        const byName = (source: string): string | undefined => (from ? undefined : project.locate(source)?.file);
        for (const { source, id, start, end, isDynamic } of await resolvedImports(this, code, importer, byName)) {
          const owner = packageOf(project, id);
          // The descriptors may have been read again since this began.
          if (!owner || owner.name === from?.name) continue;
          const located = project.locateFile(id);
          if (from && !project.host && project.locate(source)?.file !== id) {
            const error = foreignImport(project, from, id, placeOfImport(importer, source));
            const refused = quote(`${REFUSED}${refusals.push(error) - 1}.js`);
            edited.update(start, end, isDynamic ? `import(${refused})` : `import ${refused}`);
          } else if (located && isDynamic && project.host) {
            edited.update(start, end, `__lading_importPackage(${quote(located.name)})`);
            usesLoader = true;
          } else if (located && from && !isDynamic && !requiresAlready(project, from, owner.name)) {
            // The module itself is imported natively. Its package still has to be loaded, for its styles and controllers.
            edited.prependLeft(start, `import ${quote(`${IMPLIED}${slugOf(owner.name)}.js`)};`);
          }
        }
        if (!edited.hasChanged()) return;
        if (usesLoader) edited.prepend(`import { importPackage as __lading_importPackage } from ${quote(IMPORTER)};`);
        return { code: edited.toString(), map: edited.generateMap({ hires: 'boundary' }) };
      },
    },
  };
}
