import type { Observable } from 'rxjs';
import type { NetworkOptions } from '../kernel/request.ts';
import type { Exports } from '../base/definition.ts';
import type { PackageError } from '../base/errors.ts';
import type { Messages } from '../base/messages.ts';
import type { Contribution } from '../manifest/contributions.ts';
import type { Manifest } from '../manifest/schema.ts';
import type { Conditions } from '../manifest/variants.ts';

/** Maps package names to their exports. The Vite plugin fills it with generated declarations. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by declaration merging
export interface Packages {}

/** A declared package's name, or a string that is known only at run time. */
export type PackageName<N extends string> = string extends N
  ? N
  : [keyof Packages] extends [never]
    ? N
    : N extends keyof Packages
      ? N
      : keyof Packages;

/** The exports of the package with that name. */
export type PackageExports<N extends string> = N extends keyof Packages ? Packages[N] : Record<string, unknown>;

/** Has the names of the slots as its keys. The Vite plugin fills it with generated declarations. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by declaration merging
export interface Slots {}

/** A declared slot's name, or a string that is known only at run time. */
export type SlotName<N extends string> = string extends N
  ? N
  : [keyof Slots] extends [never]
    ? N
    : N extends keyof Slots
      ? N
      : keyof Slots;

export type { Contribution };

/** Where a package stands. `failed` only tells how the last load ended: the next one starts afresh. */
export type PackageStatus = 'idle' | 'loading' | 'loaded' | 'failed';

/** What is known of a package without loading it. */
export interface PackageInfo {
  readonly name: string;
  readonly version?: string;
  /** The id of its release, as `lading releases` lists it. Absent for an entry that was written by hand. */
  readonly release?: string;
  readonly status: PackageStatus;
  /** As the manifest has them: patterns, or a map from pattern to view. */
  readonly routes: readonly string[] | Readonly<Record<string, string>>;
  /** The host's own data, from the manifest. */
  readonly meta: Readonly<Record<string, unknown>>;
}

/** What `events$` emits. Later versions may add types and fields. */
export type LoaderEvent =
  /** `requestedBy` is the package whose load brought this one in. */
  | { readonly type: 'status'; readonly package: string; readonly status: PackageStatus; readonly requestedBy?: string }
  /** Counts the files of the package and of all that it still needs, and the bytes of those that have a `size`, if any has. */
  | {
      readonly type: 'progress';
      readonly package: string;
      readonly loaded: number;
      readonly total: number;
      readonly loadedBytes?: number;
      readonly totalBytes?: number;
    }
  /** `attempt` is the one about to start. */
  | { readonly type: 'retry'; readonly package?: string; readonly attempt: number; readonly error: PackageError }
  | { readonly type: 'error'; readonly package?: string; readonly error: PackageError }
  | { readonly type: 'warning'; readonly package?: string; readonly message: string }
  /** `conditions` were configured, so other packages and contributions may be enabled. */
  | { readonly type: 'conditions' }
  /** A manifest was read. An inline one has no `url`. */
  | { readonly type: 'manifest'; readonly url?: string };

/** A package whose files have run and whose styles apply. */
export interface Registration {
  readonly name: string;
  readonly exports: Exports;
  readonly meta: Readonly<Record<string, unknown>>;
  /** Aborts on unload or rollback. */
  readonly signal: AbortSignal;
  /** Takes an error from the package's handlers or clean-up to the console and to `events$`. */
  readonly report?: (error: unknown) => void;
}

/** What a loader needs of the running application. */
export interface ApplicationAdapter {
  /** Starts the package's controllers. If it throws or rejects, the load rolls back. */
  register(registration: Registration): unknown;
  /** The default for `conditions.profile`. */
  readonly profile?: string;
}

/** How the UI is covered during a load. */
export interface MaskOptions {
  /** An element or a selector. Default: the whole page. */
  target?: Element | string;
  /** The status text. Default: `messages.loading`, or "Loading Users…" with the package's `meta.title` or name. */
  message?: string | ((title: string) => string);
  /** Milliseconds until the mask shows; input is blocked at once. Default: 150. */
  delay?: number;
  /** Fills the mask's element, when it shows and on each change. `progress` runs from 0 to 1; `slow` is a text once the load is slow. */
  render?(element: HTMLElement, state: { message: string; progress: number; slow: string }): void;
}

/** A target, options, or `false` for no mask. */
export type MaskSetting = Element | string | false | MaskOptions;

/** A manifest, or its URL. */
export type ManifestSource = Manifest | string | URL;

/** The settings of a loader. */
export interface LoaderOptions extends NetworkOptions {
  /** One manifest, or one for each team. A relative URL is resolved at once. */
  manifest?: ManifestSource | readonly ManifestSource[];
  /** Where packages are registered. */
  application?: ApplicationAdapter;
  /** Default: the whole page. */
  mask?: MaskSetting;
  /** The words that end users read, for any language. `null` brings all the English ones back. */
  messages?: Messages | null;
  /** The host's single copies of libraries, and of `included` packages, by import name. A value may be `lazy(…)`. */
  shared?: Readonly<Record<string, unknown>>;
  /** The versions of `shared`, for the range check. Default: each library's `version` export. */
  sharedVersions?: Readonly<Record<string, string>>;
  /** Matched against each `when`: of packages, of their variants and of their contributions to slots. */
  conditions?: Conditions;
  /** A stable id, such as the user's, that decides the side in rollouts. Default: a random number that the browser keeps. */
  rolloutId?: string;
}

/** The settings of one call of `load`. */
export interface LoadOptions {
  /** Rejects this caller alone, with the signal's reason. The load goes on. */
  signal?: AbortSignal;
  /** Laid over the loader's `mask`. */
  mask?: MaskSetting;
  /** The view that will be shown. If it is `lazy`, its files are asked for together with the package's own. */
  view?: string;
}

/** Loads the packages of its manifests. */
export interface Loader {
  /** Resolves when every manifest is read or has failed. Rejects only if none could be read. */
  readonly ready: Promise<void>;
  /** Status, progress, retry, error, warning and manifest events. */
  readonly events$: Observable<LoaderEvent>;
  /**
   * Changes the given settings; `shared`, `sharedVersions`, `conditions` and `messages` are merged key by key.
   * Resolves when a new `theme` applies to the loaded packages, and never rejects.
   */
  configure(options: LoaderOptions): Promise<void>;
  /** Fetches, runs and registers a package and all it requires. Resolves to its exports, or rejects with a `PackageError`. */
  load<N extends string>(name: PackageName<N>, options?: LoadOptions): Promise<PackageExports<N>>;
  /** Whether `status(name)` is `loaded`. */
  isLoaded(name: string): boolean;
  /** Synchronous. An unknown name is `idle`. */
  status(name: string): PackageStatus;
  /** The enabled packages, in manifest order. Empty until `ready`. */
  list(): PackageInfo[];
  /** The enabled contributions to a slot, by `order`, then in manifest order. It loads nothing, and is empty until `ready`. */
  slot<N extends string>(name: SlotName<N>): Contribution[];
  /** Downloads a package and all it requires. Runs nothing, applies no style and shows no mask. */
  prefetch<N extends string>(name: PackageName<N>): Promise<void>;
  /** Undoes a load, finished or not. Rejects with `in-use` while another package requires it, unless `cascade` unloads those too. */
  unload<N extends string>(name: PackageName<N>, options?: { cascade?: boolean }): Promise<void>;
  /** Merges one more manifest. Rejects if it cannot be read, or repeats a name. */
  add(manifest: ManifestSource): Promise<void>;
  /** Reads the manifests again. Resolves to the names of loaded packages that now have another build. */
  refresh(): Promise<string[]>;
}
