import type { Clock } from '../base/clock.ts';
import type { FileRequest } from '../kernel/request.ts';
import type { Kernel } from '../kernel/types.ts';
import type { Catalog } from '../manifest/catalog.ts';
import type { Entry } from '../manifest/entry.ts';
import type { Conditions } from '../manifest/variants.ts';
import type { FullTransport } from './surroundings.ts';
import type { Loader, LoaderOptions, ManifestSource, Registration } from './types.ts';

/** A package or export whose files have arrived, and that is running or loaded. */
export interface PackageInPage {
  readonly entry: Entry;
  readonly dependencies: readonly PackageInPage[];
  /** Aborts on rollback and unload. */
  readonly controller: { readonly signal: AbortSignal };
  /** Set when it is loaded. */
  readonly registration?: Registration;
}

/**
 * What the rest of Lading may know of a loader beyond `Loader`: tabs, router, bindings and inspector. It is not public.
 * Code that can be bundled into a package uses `ViewAccess` instead.
 */
export interface LoaderInternals {
  readonly options: Readonly<LoaderOptions>;
  readonly clock: Clock;
  /** For the code that the Vite plugin generates. */
  readonly kernel: Kernel;
  /** Dependencies stand before their dependents. */
  readonly inPage: ReadonlyMap<string, PackageInPage>;
  /** All manifests as one. It is a new object after each read. */
  catalog(): Catalog;
  conditions(): Conditions;
  whenIdle(action: () => void): void;
  /** The packages that are loading, in the order in which they were asked for, dependencies first. One may stand twice. */
  onTheirWay(): Entry[];
  /** Whether all files of a package that is loading or loaded are there. */
  hasArrived(name: string): boolean;
  /** Waits until the manifests hold what `isKnown` looks for, or all are read. Rejects if an unread one may hold it. */
  waitForManifests(isKnown: () => boolean): Promise<void>;
  /** Like `add`, for packages whose files come by a transport of their own. */
  addManifest(manifest: ManifestSource, transport: FullTransport): Promise<void>;
  /** Reads this manifest, unless others were configured. */
  assumeManifest(manifest: ManifestSource): void;
  /** Gets files that a package needs, and no manifest lists. `work` runs again after a fault that can pass. */
  withRetries<T>(name: string, work: (requestFor: (url: string) => FileRequest) => Promise<T>): Promise<T>;
  /** Prefetches on a guess, if the user's data plan and the budget allow. */
  speculate(name: string, view?: string): void;
  warn(name: string, text: string): void;
}

/** A registered symbol, since the dev server's client imports nothing. */
export const INTERNALS = /* @__PURE__ */ Symbol.for('lading.internals');

export const internalsOf = (loader: Loader): LoaderInternals => Reflect.get(loader, INTERNALS) as LoaderInternals;
