import type { Exports } from '../base/definition.ts';
import type { ChunkTable } from '../manifest/entry.ts';
import type { Rank } from '../manifest/rank.ts';
import type { Supplement } from '../manifest/meta/supplement.ts';
import type { FileRequest } from './request.ts';

/** A stylesheet's place: its package's rank, then its index in the package. */
export type Place = readonly [rank: Rank, index: number];

/** A stylesheet that has arrived, and has no effect yet. */
export interface StagedSheet {
  /** Switches it on, in this frame. */
  apply(): void;
  remove(): void;
}

/** The body of a built file. Its imports and exports go through the loader, not by URL. */
export type Factory<Loader = unknown> = (
  importStatic: (source: string | number, names?: readonly string[], readsOnlyThese?: boolean) => Promise<Exports>,
  importLazy: (source: string) => Promise<Exports>,
  exportName: (name: string, get: () => unknown) => void,
  exportAll: (exports: Exports) => void,
  /** For the dev server alone; no part of the stored format. */
  dev: { loader: Loader; signal: AbortSignal },
) => Promise<void>;

/** What a built file takes from a module of the host: the names that must be there, and those that it reads if they are. */
export type Need = readonly [source: string, names: readonly string[], optional?: readonly string[] | true];

/** A built file, in bundle format 1. `docs/formats.md` specifies it. */
export interface BundleFile {
  readonly format: number;
  readonly id: string;
  readonly default: Factory;
  readonly table?: ChunkTable;
  readonly needs?: readonly Need[];
  readonly supplement?: Supplement;
}

/**
 * All that a kernel knows of the page and the network. A transport makes one try at a file, through `attempt`, and
 * explains a failure by rejecting with a `PackageError`. What follows a failure is not its concern.
 */
export interface Transport {
  /** Resolves to a manifest's bytes, and the URL that its files resolve against. */
  fetchManifest(request: FileRequest): Promise<readonly [bytes: Uint8Array, url: string]>;
  /** Gets a built file once, without running its body. */
  fetchBundle(request: FileRequest): Promise<BundleFile>;
  /** Makes the next request for a script fetch it again, in case it was mended in place. */
  forgetScript(request: FileRequest): unknown;
  /** Downloads a stylesheet into its place. */
  stageSheet(request: FileRequest, place: Place): Promise<StagedSheet>;
  /** A package's own `import()` of a URL. */
  importUrl(url: string): Promise<Exports>;
  isOnline(): boolean;
}
