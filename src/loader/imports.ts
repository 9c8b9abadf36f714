import { isLazy, lazy, type Exports } from '../base/definition.ts';
import { PackageError } from '../base/errors.ts';
import { own } from '../base/records.ts';
import type { Entry } from '../manifest/entry.ts';
import { mismatch } from '../manifest/graph.ts';
import { fits } from '../manifest/version.ts';
import { createExports, exportAll, hasExport, narrowed } from './exports.ts';
import type { LoaderState, Unit } from './state.ts';

/** What a built package gets for a bare import: a package that it requires, the host's Lading, or a shared library. */
export async function importBare(
  state: LoaderState,
  { entry, dependencies }: Unit,
  source: string,
  names: readonly string[] = [],
  readsOnlyThese = false,
): Promise<Exports> {
  const dependency = dependencies.find((unit) => unit.entry.name === source);
  const exports =
    dependency?.registration?.exports ??
    (source === 'lading'
      ? { Package: state.loader, PackageError, lazy, definePackage: (definition: unknown) => definition }
      : await sharedExports(state, source));
  if (!exports) throw mismatch(entry.name, `"${source}", which is in neither its "requires" nor the host's "shared"`);
  const missing = names.find((name) => !hasExport(exports, name));
  if (missing)
    throw mismatch(
      entry.name,
      `"${missing}" from "${source}", but the loaded ${source} ${dependency?.entry.version ?? 'build'} does not export it`,
    );
  return readsOnlyThese ? narrowed(exports, names) : exports;
}

/** The host's copy of a library, shaped like a module. */
export async function sharedExports({ options }: LoaderState, name: string): Promise<Exports | undefined> {
  const shared = own(options.shared, name);
  const library = (isLazy(shared) ? await shared.lazy() : shared) as Exports | undefined;
  if (!library || 'default' in library) return library;
  // `import React from 'react'` must work when the host gave the default export itself.
  const exports = createExports();
  exportAll(exports, library);
  return Object.defineProperty(exports, 'default', { get: () => library });
}

/** Throws unless the host's libraries lie in the ranges that the package was built for. */
export function checkShared({ options }: LoaderState, entry: Entry): void {
  for (const [name, range] of Object.entries(entry.shared ?? {})) {
    const version = own(options.sharedVersions, name) ?? (own(options.shared, name) as Exports | undefined)?.version;
    if (typeof version === 'string' && !fits(version, range))
      throw mismatch(entry.name, `"${name}" ${range}, but the host shares ${version}`);
  }
}
