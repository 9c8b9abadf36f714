import type { Clock } from '../base/clock.ts';
import type { Exports } from '../base/definition.ts';
import type { PackageError } from '../base/errors.ts';
import type { Asset, Entry, Part } from '../manifest/entry.ts';
import type { Step } from '../manifest/graph.ts';
import type { Preview } from '../manifest/meta/host-choice.ts';
import type { Listing } from '../manifest/listing.ts';
import type { Lookup } from '../manifest/lookup.ts';
import type { Rank } from '../manifest/rank.ts';
import type { HostModules } from './host-modules.ts';
import type { FileRequest, NetworkOptions, Tries } from './request.ts';
import type { BundleFile, Place, StagedSheet, Transport } from './transport.ts';

/** One manifest, as last read. */
export interface Source {
  /** Its URL. A feature may put more here. */
  readonly input: unknown;
  /** Every name that it has listed. A deploy must not reorder the styles of a running page. */
  order: readonly string[];
  /** What this page gets of `written`. */
  listing?: Listing;
  written?: Listing;
  error?: PackageError;
  reading?: Promise<void>;
  /** Set while its listing is the page's copy. Only a load that the copy cannot serve waits for the read behind it. */
  isCopy?: boolean;
  /** The tick at which its last read began. */
  readAt: number;
}

/** A stylesheet in the page, applied or only downloaded. */
export interface Sheet {
  readonly key: string;
  readonly place: Place;
  readonly staged: Promise<StagedSheet>;
  /** The sets of the loads and units that need it. It leaves the page with the last. */
  readonly holders: Set<Set<Sheet>>;
}

/** Files that arrive and take effect together: those of a package, an export or a lazy chunk. */
export interface FileSet {
  readonly entry: Entry;
  readonly scripts: readonly Asset[];
  readonly sheets: readonly (readonly [Asset, Place])[];
  /** The names under which the host's build knows them. */
  readonly hostParts: readonly string[];
}

/** A package or export that a load has to bring into the page. */
export interface Planned extends Step, FileSet {
  readonly rank: Rank;
  readonly parts: readonly Part[];
}

/** The requests for a set of files. */
export interface Downloads {
  readonly scripts: readonly Promise<unknown>[];
  readonly sheets: readonly Sheet[];
  /** One promise for each file: the scripts, the sheets, and then the host's files. */
  readonly all: readonly Promise<unknown>[];
}

/** The modules of one load of a built package. Dropping it frees their state. */
export interface Bundle {
  /** Takes in files that have arrived, and has the host provide what they import. Resolves to what runs each. */
  link(set: FileSet, files: readonly BundleFile[], requires: readonly string[], tries: Tries): Promise<Run[]>;
}

/** Runs a file, once. */
export type Run = () => Promise<Exports>;

/** A package or export in the page, from the arrival of its files until its rollback or unload. */
export interface Unit extends Planned {
  readonly dependencies: readonly Unit[];
  /** Aborts on rollback and unload. */
  readonly controller: AbortController;
  readonly held: Set<Sheet>;
  /** An export shares it with its package. */
  bundle: Bundle;
  done: Promise<Exports>;
  /** Set when it is loaded. */
  exports?: Exports;
}

/** The load of one name, which its callers share. */
export interface Call {
  readonly controller: AbortController;
  readonly since: number;
  /** What its latest plan brings into the page, dependencies first. */
  plan: readonly Planned[];
  promise: Promise<Exports>;
}

/** What a kernel does that a feature may do another way. */
export interface Steps {
  /** Gets a manifest, and checks its top level. */
  readListing(source: Source): Promise<Listing>;
  /** Makes one catalog of all sources. */
  createCatalog(): Lookup;
  /** Waits until the manifests can say what a load of this name needs. */
  whenListed(name: string): Promise<void>;
  /** The parts of an entry that apply in this page. Throws if it cannot run here. */
  partsOf(entry: Entry): readonly Part[];
  transportOf(entry: Entry): Transport;
  /** Downloads a script without running the package's code. */
  fetchScript(entry: Entry, request: FileRequest): Promise<unknown>;
  /** Applies a unit's styles, and runs its code. */
  activate(unit: Unit, downloads: Downloads, tries: Tries): Promise<Exports>;
}

/** What a kernel tells features of, and asks of them. */
export interface Hooks {
  /** Those of a manifest's previews that this browser gets. */
  previewsIn?(listing: Listing): readonly Preview[];
  onRead?(source: Source): void;
  onPlan?(name: string, call: Call, downloads: readonly Downloads[]): void;
  onRetry?(error: PackageError, attempt: number): void;
  /** A load, or with no `call` a lazy chunk, has failed for good. */
  onFailure?(error: unknown, call?: Call): void;
  /** These may have begun or ended to load. */
  onChange?(entries: readonly { readonly name: string }[]): void;
  /** Whether the host has given the loader this module itself. */
  shares?(source: string): boolean;
  /** A module that a package imports by a bare name, unless the host's build has linked it. */
  importShared?(name: string, source: string, isLinked?: boolean): Promise<Exports | undefined>;
}

/** Loads built packages. Features lie on top: they replace its steps, and set its hooks. */
export interface Kernel extends Steps, Hooks {
  readonly options: NetworkOptions;
  readonly clock: Clock;
  transport: Transport;
  sources: Source[];
  catalog: Lookup;
  /** The keys of an entry that it can follow. */
  readonly knownKeys: string[];
  /** Dependencies stand before their dependents. */
  readonly units: Map<string, Unit>;
  readonly calls: Map<string, Call>;
  /** The names whose last load failed. */
  readonly failed: Set<string>;
  readonly sheets: Map<string, Sheet>;
  load(name: string): Promise<Exports>;

  // The host's build sets these.
  hostId?: string;
  host?: HostModules;
  /** Fetches all features, and adds them. */
  addFeatures?(name?: string): Promise<unknown>;
  /** Gives a manifest that could not be fetched, or throws the error. */
  spareManifest?(url: string, error: PackageError): ReturnType<Transport['fetchManifest']>;
  /** Stands around each `import()` of an adopted application. */
  wrapImport?(importing: Promise<Exports>): Promise<Exports>;

  /** Decides this page's side in rollouts, in place of what the browser has stored. */
  rolloutSeed?: string;
  /** The public loader, once the features have been added. */
  loader?: object;
}
