import type { FileRequest } from '../assets/request.ts';
import type { runScript } from '../assets/scripts.ts';
import type { stageSheet } from '../assets/stylesheets.ts';
import type { Exports } from '../base/definition.ts';
import type { PackageError } from '../base/errors.ts';
import type { Scope } from '../base/scope.ts';
import type { Asset, Entry } from '../manifest/entry.ts';
import type { Rank } from '../manifest/rank.ts';
import type { Conditions } from '../manifest/variants.ts';
import type { Bundle } from './bundle.ts';
import type { HostModules } from './host-modules.ts';
import type { Sources } from './sources.ts';
import type { Styles } from './styles.ts';
import type { Loader, LoaderEvent, LoaderOptions, Registration } from './types.ts';

/** One package in the page, from the first request for its files until its rollback or unload. */
export interface Unit {
  readonly entry: Entry;
  readonly rank: Rank;
  readonly dependencies: readonly Unit[];
  readonly scope: Scope;
  /** An export shares these two with its package. */
  readonly bundle: Bundle;
  readonly styles: Styles;
  /** One promise for each of its files. */
  readonly downloads: readonly Promise<unknown>[];
  readonly done: Promise<Exports>;
  /** Lets it run, once its files have arrived and its dependencies are loaded. */
  release(): void;
  /** Set when it begins to run. */
  started?: boolean;
  /** Set when it is loaded. */
  registration?: Registration;
}

/** A stylesheet in the page, applied or only downloaded. */
export interface Sheet {
  readonly link: Promise<HTMLLinkElement>;
  /** Rejects `link`, if it is pending. */
  remove(reason?: unknown): void;
}

/** What the parts of one loader share. */
export interface LoaderState {
  readonly loader: Loader;
  readonly options: LoaderOptions;
  readonly sources: Sources;
  /** Dependencies always stand before their dependents. */
  readonly units: Map<string, Unit>;
  readonly sheets: Map<string, Sheet>;
  hostModules?: HostModules;
  emit(event: LoaderEvent): void;
  /** For an error that no caller is waiting for. */
  report(error: PackageError): void;
  warn(name: string, text: string): void;
  /** Prefetches on a guess, if the user's data plan and the budget allow. */
  speculate(name: string): void;
  /** How plain scripts run and stylesheets arrive. A host whose packages follow rules of their own wraps these. */
  runScript: typeof runScript;
  stageSheet: typeof stageSheet;
}

/** The key under which a loader keeps its state, for the parts of Lading that build on it. */
export const STATE = /* @__PURE__ */ Symbol.for('lading.state');

export const stateOf = (loader: Loader): LoaderState => (loader as Loader & { [STATE]: LoaderState })[STATE];

export const conditionsOf = ({ options }: LoaderState): Conditions => ({
  profile: options.application?.profile,
  ...options.conditions,
});

export function requestFor({ options, sources, emit }: LoaderState, entry: Entry, asset: Asset, low?: boolean): FileRequest {
  const since = sources.tick();
  const { name } = entry.parent ?? entry;
  return {
    ...asset,
    options,
    low,
    package: name,
    version: entry.version,
    onRetry: (error, attempt) => emit({ type: 'retry', package: name, attempt, error }),
    isReplaced: () => sources.recheck(entry, since),
  };
}
