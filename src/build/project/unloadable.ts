import { PackageError } from '../../base/errors.ts';
import { createCatalog } from '../../manifest/catalog.ts';
import { closureOf } from '../../manifest/graph.ts';
import { readManifest } from '../../manifest/read.ts';

/** The error with which the loader would refuse the first of `names` that it cannot plan from these entries. */
export function findUnloadable(packages: Record<string, unknown>, names: Iterable<string>): PackageError | undefined {
  const catalog = createCatalog([readManifest({ packages }, 'file:///')]);
  // What has been planned once is not walked again, so a long chain takes linear time.
  const sound = new Set<string>();
  const pinned = (name: string) => (sound.has(name) ? catalog.get(name) : undefined);
  try {
    for (const name of names) for (const { entry } of closureOf(catalog, name, pinned)) sound.add(entry.name);
    return undefined;
  } catch (error) {
    if (error instanceof PackageError) return error;
    throw error;
  }
}

/** The circle in which the chain of a `dependency-cycle` ends, without the packages that only lead to it. */
export const cycleOf = ({ chain }: PackageError): readonly string[] => chain.slice(chain.indexOf(chain.at(-1)!));
