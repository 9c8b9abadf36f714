import type { Exports } from '../base/definition.ts';
import type { Rank } from '../manifest/rank.ts';
import type { Listing } from '../manifest/read.ts';
import type { FileRequest } from './request.ts';

/** A stylesheet's place: its package's rank, then its index in the package. */
export type Place = readonly [rank: Rank, index: number];

/** A stylesheet that has arrived, and has no effect yet. */
export interface StagedSheet {
  /** Switches it on, in this frame. */
  apply(): void;
}

/**
 * All that a loader knows of the page and the network. A transport makes its attempts through `withRetries`, and
 * explains a failure by rejecting with a `PackageError`.
 */
export interface Transport {
  fetchManifest(request: FileRequest): Promise<Listing>;
  /** The copy of a manifest that came with the page, if one did. */
  copyOf?(url: string): Listing | undefined;
  /** Downloads a script without running it. */
  preloadScript(request: FileRequest, isModule: boolean): Promise<unknown>;
  /** Runs a script once, and gives its exports if it is a module. `definesGlobal` keeps a UMD script from using AMD. */
  runScript(request: FileRequest, isModule: boolean, definesGlobal?: boolean): Promise<Exports>;
  /** Makes the next `runScript` fetch the file again, in case it was mended in place. */
  forgetScript(request: FileRequest): unknown;
  /** Downloads a stylesheet into its place. It leaves the page when the request's signal aborts. */
  stageSheet(request: FileRequest, place: Place): Promise<StagedSheet>;
  /** Puts back the stylesheets that the host has taken out of the page. Gives a promise while any is on its way. */
  restoreSheets?(): Promise<unknown> | undefined;
  /** A package's own `import()` of a URL. */
  importUrl(url: string): Promise<Exports>;
  /** The global at a path such as `Acme.Charts`. */
  readGlobal(path: string): Exports | undefined;
  /** What relative URLs resolve against. */
  baseUrl(): string;
  isOnline(): boolean;
  /** Whether the user has asked to save data. */
  savesData(): boolean;
  /** Whether many requests can share one connection. */
  isMultiplexed(): boolean;
}
