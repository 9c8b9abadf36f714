import { isLazy, lazy, type Exports } from '../base/definition.ts';
import { PackageError } from '../base/errors.ts';
import { own } from '../base/records.ts';
import type { Entry } from '../manifest/entry.ts';
import { mismatch } from '../manifest/graph.ts';
import { fits } from '../manifest/version.ts';
import { createExports, exportAll, hasExport, narrowed } from './exports.ts';
import type { Asker, HostModules } from './host-modules.ts';
import type { Loader, LoaderOptions } from '../features/types.ts';

/** All that the code of a package can import from outside it. */
export interface Providers {
  readonly loader: Loader;
  readonly options: LoaderOptions;
  hostModules(): HostModules | undefined;
  /** The version of a package that is in the page. */
  versionOf(name: string): string | undefined;
}

/** What an import takes, and whether it names a package or an export that the importer may have. */
interface Taken {
  readonly names?: readonly string[];
  readonly readsOnlyThese?: boolean;
  readonly isPackage?: boolean;
  /** Whether the host has provided these names already. */
  readonly isLinked?: boolean;
}

/** What a built package gets for a bare import: another package, the host's Lading, or a module of the host. */
export async function importBare(providers: Providers, asker: Asker, source: string, taken: Taken = {}): Promise<Exports> {
  const { names = [], readsOnlyThese, isPackage } = taken;
  const exports = await find(providers, asker, source, taken);
  if (!exports && source.startsWith('host:'))
    throw mismatch(asker.name, `"${source.slice('host:'.length)}", which the running host does not provide`);
  if (!exports) throw mismatch(asker.name, `"${source}", which is in neither its "requires" nor the host's "shared"`);
  const missing = names.find((name) => !hasExport(exports, name));
  if (missing) {
    const version = isPackage ? providers.versionOf(source) : undefined;
    throw mismatch(
      asker.name,
      `"${missing}" from "${source}", but the loaded ${source} ${version ?? 'build'} does not export it`,
    );
  }
  return readsOnlyThese ? narrowed(exports, names) : exports;
}

async function find(
  providers: Providers,
  asker: Asker,
  source: string,
  { isPackage, isLinked }: Taken,
): Promise<Exports | undefined> {
  const { loader, options } = providers;
  if (isPackage) return loader.load(source, { mask: false });
  if (source === 'lading') return { Package: loader, PackageError, lazy, definePackage: (definition: unknown) => definition };
  const shared = await sharedExports(options, source);
  if (shared) return shared;
  const exports = await providers.hostModules()?.exportsOf(asker, source, !isLinked);
  return isLinked ? exports : withDefault(exports);
}

/** The host's copy of a library, shaped like a module. */
export async function sharedExports(options: LoaderOptions, name: string): Promise<Exports | undefined> {
  const shared = own(options.shared, name);
  return withDefault((isLazy(shared) ? await shared.lazy() : shared) as Exports | undefined);
}

function withDefault(library: Exports | undefined): Exports | undefined {
  if (!library || 'default' in library) return library;
  // `import React from 'react'` must work when the host gave the default export itself.
  const exports = createExports();
  exportAll(exports, library);
  return Object.defineProperty(exports, 'default', { get: () => library });
}

/** Throws unless the host's libraries lie in the ranges that the package was built for. */
export function checkShared(options: LoaderOptions, entry: Entry): void {
  for (const [name, range] of Object.entries(entry.shared ?? {})) {
    const version = own(options.sharedVersions, name) ?? (own(options.shared, name) as Exports | undefined)?.version;
    if (typeof version === 'string' && !fits(version, range))
      throw mismatch(entry.name, `"${name}" ${range}, but the host shares ${version}`);
  }
}
