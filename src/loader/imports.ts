import { isLazy, lazy, type Exports } from '../base/definition.ts';
import { PackageError } from '../base/errors.ts';
import { own } from '../base/records.ts';
import type { Entry } from '../manifest/entry.ts';
import { mismatch } from '../manifest/graph.ts';
import { fits } from '../manifest/version.ts';
import { createExports, exportAll, hasExport, narrowed } from './exports.ts';
import { askerOf } from './host-modules.ts';
import type { LoaderState } from './state.ts';

/** What an import takes, and whether it names a package or an export that the importer may have. */
interface Taken {
  readonly names?: readonly string[];
  readonly readsOnlyThese?: boolean;
  readonly isPackage?: boolean;
  /** Whether the host has provided these names already. */
  readonly isLinked?: boolean;
}

/** What a built package gets for a bare import: another package, the host's Lading, or a module of the host. */
export async function importBare(
  state: LoaderState,
  entry: Entry,
  source: string,
  { names = [], readsOnlyThese, isPackage, isLinked }: Taken = {},
): Promise<Exports> {
  const exports = isPackage
    ? await state.loader.load(source, { mask: false })
    : source === 'lading'
      ? { Package: state.loader, PackageError, lazy, definePackage: (definition: unknown) => definition }
      : ((await sharedExports(state, source)) ?? (await fromHost(state, entry, source, isLinked)));
  const dependency = isPackage ? state.units.get(source) : undefined;
  if (!exports && source.startsWith('host:'))
    throw mismatch(entry.name, `"${source.slice('host:'.length)}", which the running host does not provide`);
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
  return withDefault((isLazy(shared) ? await shared.lazy() : shared) as Exports | undefined);
}

async function fromHost(state: LoaderState, entry: Entry, source: string, isLinked?: boolean): Promise<Exports | undefined> {
  const exports = await state.hostModules?.exportsOf(askerOf(state, entry), source, !isLinked);
  return isLinked ? exports : withDefault(exports);
}

function withDefault(library: Exports | undefined): Exports | undefined {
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
