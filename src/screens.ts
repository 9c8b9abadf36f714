// What an adopted host needs to show screens that it does not import. It works on the kernel, so it brings no feature along.
import { isRecord } from './base/records.ts';
import { pageKernel } from './browser/page-kernel.ts';
import type { LoaderOptions, SlotName } from './features/types.ts';
import { withThen } from './kernel/exports.ts';
import { contributionsTo, type Contribution } from './manifest/contributions.ts';
import { exportName, pairsOf } from './manifest/entry.ts';
import type { ManifestEntry } from './manifest/schema.ts';
import { holds } from './manifest/variants.ts';

/** A route whose view is a file of a package. */
export interface ScreenRoute {
  /** As the package has written it, such as `/returns/:id`. */
  readonly path: string;
  readonly package: string;
  /** Does what an `import()` of that file would. `T` is the type of its exports. */
  load<T = { default: never }>(this: void): Promise<T>;
}

/** What the packages add to the application, as the manifests had it when they were read. */
export interface Screens {
  readonly routes: readonly ScreenRoute[];
  /** The contributions to a slot, as `Package.slot` gives them. */
  slot<N extends string>(this: void, name: SlotName<N>): Contribution[];
}

function routesOf([name, { routes }]: readonly [string, ManifestEntry]): ScreenRoute[] {
  return pairsOf(routes, '').flatMap(([path, view]) => {
    function load<T>(): Promise<T> {
      const importing = pageKernel.load(exportName(name, view)).then(withThen);
      return (pageKernel.wrapImport?.(importing) ?? importing) as Promise<T>;
    }
    return `${view}`.startsWith('./') ? { path, package: name, load } : [];
  });
}

/** Waits for the manifests. It never rejects: without a manifest there are no such screens, and the host's own still work. */
export async function discoverScreens(): Promise<Screens> {
  // The manifest is opened once the application's first modules have run.
  await undefined;
  const { sources } = pageKernel;
  await Promise.all(sources.map(({ isCopy, reading }) => isCopy || reading));
  for (const { listing, error } of sources) if (!listing && error && !pageKernel.loader) console.error(error);
  const { conditions = {} } = pageKernel.options as LoaderOptions;
  const entries = sources
    .flatMap(({ listing }) => Object.entries(listing?.packages ?? {}) as [string, ManifestEntry][])
    .filter(([, entry]) => isRecord(entry) && entry.enabled !== false && holds(entry.when ?? {}, conditions));
  return { routes: entries.flatMap(routesOf), slot: (name) => contributionsTo(name, entries, conditions) };
}
