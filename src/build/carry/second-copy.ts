import { own } from '../../base/records.ts';
import { isInLibrary } from '../compile/provider.ts';
import { importsLibrary } from '../kept/lookup.ts';
import type { Kept } from '../kept/schema.ts';
import { slashed } from '../paths.ts';
import { findLibrary, installedVersion, majorRange, versionOfModule } from '../project/libraries.ts';

/** Whether one build would have this module's library beside the host's version of it. The two then share nothing. */
export function isSecondCopy(kept: Kept, root: string, id: string): boolean {
  if (!isInLibrary(id)) return false;
  const [library, version] = versionOfModule(id);
  const hosts = own(kept.versions, library) ?? [];
  if (!hosts.length || hosts.includes(version!)) return false;
  // In this checkout too, the application or one of the host's libraries gets the host's version.
  const importers = [root, ...Object.keys(kept.versions).flatMap((other) => findLibrary(root, other) ?? [])];
  if (importers.some((importer) => hosts.includes(installedVersion(importer, library)!))) return true;
  const folder = findLibrary(root, library);
  const isNested = !folder || !id.startsWith(`${slashed(folder)}/`);
  return !hosts.some((other) => majorRange(other) === majorRange(version)) && (isNested || !importsLibrary(kept, library));
}
