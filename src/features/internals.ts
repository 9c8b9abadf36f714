import type { Clock } from '../base/clock.ts';
import type { Exports } from '../base/definition.ts';
import type { Catalog } from '../manifest/catalog.ts';
import type { Entry } from '../manifest/entry.ts';
import type { Conditions } from '../manifest/variants.ts';
import type { HostModules } from '../kernel/host-modules.ts';
import type { FileRequest } from '../kernel/request.ts';
import type { Transport } from '../kernel/transport.ts';
import type { Loader, LoaderOptions, ManifestSource, Registration } from './types.ts';

/** A package or export that is loading or loaded. */
export interface PackageInPage {
  readonly entry: Entry;
  readonly dependencies: readonly PackageInPage[];
  /** Its signal aborts on rollback and unload. */
  readonly scope: { readonly signal: AbortSignal };
  /** One promise for each of its files. */
  readonly downloads: readonly Promise<unknown>[];
  readonly done: Promise<Exports>;
  /** Set when it begins to run. */
  readonly started?: boolean;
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
  /** Dependencies stand before their dependents. */
  readonly inPage: ReadonlyMap<string, PackageInPage>;
  /** All manifests as one. It is a new object after each read. */
  catalog(): Catalog;
  conditions(): Conditions;
  /** Waits until the manifests hold what `isKnown` looks for, or all are read. Rejects if an unread one may hold it. */
  waitForManifests(isKnown: () => boolean): Promise<void>;
  /** Like `add`, for packages whose files come by a transport of their own. */
  addManifest(manifest: ManifestSource, transport: Transport): Promise<void>;
  /** Reads this manifest, unless others were configured. */
  assumeManifest(manifest: ManifestSource): void;
  provideHostModules(modules: HostModules): void;
  /** A request for a file that a package needs, and no manifest lists. */
  requestFor(name: string, url: string): FileRequest;
  /** Prefetches on a guess, if the user's data plan and the budget allow. */
  speculate(name: string, view?: string): void;
  warn(name: string, text: string): void;
}

/** A registered symbol, since the dev server's client imports nothing. */
export const INTERNALS = /* @__PURE__ */ Symbol.for('lading.internals');

export const internalsOf = (loader: Loader): LoaderInternals => Reflect.get(loader, INTERNALS) as LoaderInternals;
