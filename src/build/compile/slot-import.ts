import path from 'node:path';
import type { Plugin } from 'vite';
import { findLibrary } from '../project/libraries.ts';

/** What a package gets of 'lading' from its loader. */
export const HOST_EXPORTS = ['Package', 'PackageError', 'definePackage', 'lazy'];

const WITH_SLOT = '\0lading:with-slot';

/**
 * Bundles `bindSlot` into a package that imports it from 'lading', as `PackageSlot` is. A host that shows no slot
 * has no copy to give, and should not have to.
 */
export function slotImportPlugin(folderOfPackage: () => string): Plugin {
  const users = new Set<string>();
  return {
    name: 'lading:slot-import',
    enforce: 'pre',
    transform: { filter: { code: 'bindSlot' }, handler: (_code, id) => void users.add(id.split('?')[0]!) },
    resolveId: {
      filter: { id: /^lading$/ },
      handler: (_source, importer) =>
        importer && importer !== WITH_SLOT && users.has(importer.split('?')[0]!) ? WITH_SLOT : undefined,
    },
    load: {
      filter: { id: /lading:with-slot$/ },
      handler() {
        const lading = findLibrary(this.environment.config.root, 'lading') ?? findLibrary(folderOfPackage(), 'lading')!;
        return `export { ${HOST_EXPORTS.join(', ')} } from 'lading';
          export { bindSlot } from ${JSON.stringify(path.join(lading, 'dist/activation/slot.js'))};`;
      },
    },
  };
}
