import { memo } from '../../base/memo.ts';
import { own } from '../../base/records.ts';
import { isInLibrary } from '../compile/provider.ts';
import { importsLibrary } from '../kept/lookup.ts';
import type { Kept } from '../kept/schema.ts';
import { slashed } from '../paths.ts';
import { findLibrary, installedLibrary, majorRange, versionOfModule } from '../project/libraries.ts';

/** Whether one build would have this module's library beside the host's version of it. The two then share nothing. */
export function isSecondCopy(kept: Kept, root: string, id: string): boolean {
  if (!isInLibrary(id)) return false;
  const [library, version] = versionOfModule(id);
  const hosts = own(kept.versions, library) ?? [];
  if (!hosts.length || hosts.includes(version!)) return false;
  const folder = findLibrary(root, library);
  // The application itself gets this copy now, so the library has been upgraded.
  if (folder && id.startsWith(`${slashed(folder)}/`) && importsLibrary(kept, library)) return false;
  // The host has the loader's libraries too.
  const installed = memo(copies, kept, () => copiesUnder(root, ['lading', ...Object.keys(kept.versions)]));
  return (
    hosts.some((other) => installed.has(`${library}@${other}`)) ||
    !hosts.some((other) => majorRange(other) === majorRange(version))
  );
}

const copies = new WeakMap<Kept, ReadonlySet<string>>();

/** `name@version` of these libraries as they are installed here, and of all that they depend on. */
function copiesUnder(root: string, libraries: readonly string[]): Set<string> {
  const found = new Set<string>();
  const importers = new Map([[root, libraries]]);
  for (const [importer, names] of importers) {
    for (const name of names) {
      const folder = findLibrary(importer, name);
      if (!folder || importers.has(folder)) continue;
      const { version, dependencies } = installedLibrary(importer, name);
      found.add(`${name}@${version}`);
      importers.set(folder, Object.keys(dependencies ?? {}));
    }
  }
  return found;
}
