import type { Exports } from '../base/definition.ts';
import { lazy } from '../base/lazy.ts';
import { mismatch, PackageError } from '../base/errors.ts';
import { hasExport, narrowed } from './exports.ts';
import type { Asker } from './host-modules.ts';
import type { Tries } from './request.ts';
import { persist } from './retry.ts';
import type { Kernel } from './types.ts';

/** What an import takes. */
export interface Taken {
  readonly names?: readonly string[];
  readonly readsOnlyThese?: boolean;
  /** Whether it names a package or an export that the importer may have. */
  readonly isPackage?: boolean;
  /** Whether the host has provided these names already. */
  readonly isLinked?: boolean;
}

export const askerOf = ({ options, clock }: Kernel, name: string | undefined, tries: Tries): Asker => ({
  options,
  clock,
  package: name,
  tries,
});

/** A module of the host, for the package `name`: with the names that were linked, or with all of them. */
export const importFromHost = (kernel: Kernel, name: string, source: string, isWhole?: boolean): Promise<Exports | undefined> =>
  persist(kernel, async (tries) => kernel.host?.exportsOf(askerOf(kernel, name, tries), source, isWhole));

/** What the built package `name` gets for a bare import: another package, the host's Lading, or a module of the host. */
export async function importBare(kernel: Kernel, name: string, source: string, taken: Taken = {}): Promise<Exports> {
  const { names = [], readsOnlyThese, isPackage, isLinked } = taken;
  const exports = isPackage
    ? await kernel.load(source)
    : source === 'lading'
      ? await importLading(kernel, name, taken)
      : ((await kernel.importShared?.(name, source, isLinked)) ?? (await importFromHost(kernel, name, source, !isLinked)));
  if (!exports) throw notProvided(name, source);
  const missing = names.find((one) => !hasExport(exports, one));
  if (missing) {
    const version = kernel.units.get(source)?.entry.version ?? 'build';
    throw mismatch(name, `"${missing}" from "${source}", but the loaded ${source} ${version} does not export it`);
  }
  return readsOnlyThese ? narrowed(exports, names) : exports;
}

const notProvided = (name: string, source: string): PackageError =>
  mismatch(
    name,
    source.startsWith('host:')
      ? `"${source.slice('host:'.length)}", which the running host does not provide`
      : `"${source}", which is in neither its "requires" nor the host's "shared"`,
  );

async function importLading(kernel: Kernel, name: string, { names, readsOnlyThese }: Taken): Promise<Exports> {
  if (!kernel.loader && (!readsOnlyThese || names!.includes('Package'))) await kernel.addFeatures!(name);
  return { Package: kernel.loader, PackageError, lazy, definePackage: (definition: unknown) => definition };
}
