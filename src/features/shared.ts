// The libraries that a host lists in `shared`. A host that lists any has this feature from the start.
import { isLazy, type Exports } from '../base/definition.ts';
import { mismatch } from '../base/errors.ts';
import { own } from '../base/records.ts';
import { createExports, exportAll } from '../kernel/exports.ts';
import { importFromHost } from '../kernel/imports.ts';
import type { Kernel } from '../kernel/types.ts';
import type { Entry } from '../manifest/entry.ts';
import { STATE } from '../manifest/meta/supplement.ts';
import { fits } from '../manifest/version.ts';
import type { LoaderOptions } from './types.ts';

export type SharedOptions = Pick<LoaderOptions, 'shared' | 'sharedVersions'>;

export function addShared(kernel: Kernel, given?: SharedOptions): void {
  const options: SharedOptions = Object.assign(kernel.options, given);
  const { partsOf } = kernel;
  kernel.knownKeys.push('shared');
  kernel.shares = (source) => !!own(options.shared, source);
  // Carried code writes to the shared state, so it must get that object and no copy of it.
  kernel.importShared = async (name, source, isLinked) =>
    (await sharedExports(options, source)) ??
    (isLinked || source === STATE ? undefined : withDefault(await importFromHost(kernel, name, source, true)));
  kernel.partsOf = (entry) => {
    checkShared(options, entry);
    return partsOf(entry);
  };
}

/** The host's copy of a library, shaped like a module. */
export async function sharedExports(options: SharedOptions, name: string): Promise<Exports | undefined> {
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
function checkShared(options: SharedOptions, entry: Entry): void {
  for (const [name, range] of Object.entries(entry.shared ?? {})) {
    const version = own(options.sharedVersions, name) ?? (own(options.shared, name) as Exports | undefined)?.version;
    if (typeof version === 'string' && !fits(version, range))
      throw mismatch(entry.name, `"${name}" ${range}, but the host shares ${version}`);
  }
}
