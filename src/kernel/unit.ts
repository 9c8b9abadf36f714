import { overlay, type Exports } from '../base/definition.ts';
import { failure, PackageError, thrownBy } from '../base/errors.ts';
import { createScope, type Scope } from '../base/scope.ts';
import { until } from '../base/waiting.ts';
import type { Asset, Entry } from '../manifest/entry.ts';
import type { Rank } from '../manifest/rank.ts';
import { partsFor, type Conditions } from '../manifest/variants.ts';
import { createBundle, type Bundle, type BundleServices } from './bundle.ts';
import type { FilesOf } from './files.ts';
import { downloadFromHost, partNames } from './host-modules.ts';
import { sharedExports } from './imports.ts';
import type { Reporter } from '../features/reporter.ts';
import { inTime } from './request.ts';
import { createStyles, sheetsOfExport, type Styles } from './styles.ts';
import type { StagedSheet } from './transport.ts';
import type { Registration } from '../features/types.ts';

/** One package or export in the page, from the first request for its files until its rollback or unload. */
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
  /** The bytes of each download, where the manifest gives them. */
  readonly sizes: readonly (number | undefined)[];
  readonly done: Promise<Exports>;
  /** Lets it run, once its files have arrived and its dependencies are loaded. */
  release(): void;
  /** Set when it begins to run. */
  started?: boolean;
  /** Set when it is loaded. */
  registration?: Registration;
}

/** What a unit needs of its loader. */
export interface UnitServices extends BundleServices, Pick<Reporter, 'report' | 'warn'> {
  readonly filesOf: FilesOf;
  conditions(): Conditions;
}

/** Runs a file that has arrived. */
type Run = () => Promise<Exports>;

/** Asks for all of a package's files now. It applies styles, runs and registers when it is released. */
export function startUnit(services: UnitServices, entry: Entry, rank: Rank, dependencies: readonly Unit[]): Unit {
  const { name, included } = entry;
  const { options, conditions } = services;
  const report = (cause: unknown): void =>
    services.report(cause instanceof PackageError ? cause : thrownBy('evaluation', name, 'a handler', cause));
  const scope = createScope(report);
  const { signal } = scope;
  const files = services.filesOf(entry, false, () => !!unit.started);
  const { transport } = files;
  const parent = dependencies.find((dependency) => dependency.entry.name === entry.parent?.name);
  const styles = parent?.styles ?? createStyles(entry, rank, files, conditions, scope);
  const bundle = parent?.bundle ?? createBundle(services, entry, files, styles, signal);
  bundle.allow(dependencies.map((dependency) => dependency.entry.name));

  const parts = included ? [] : partsFor(entry, conditions());
  const scripts = parts.map((part) => part.js.map(download));
  const sheets = stageSheets();
  const downloads = [...scripts.flat(), ...sheets, ...downloadFromHost(services.hostModules(), entry, parts, files)];
  const assets = [...parts.flatMap((part) => part.js), ...parts.flatMap((part) => part.css)];
  const sizes = downloads.map((_, index) => assets[index]?.size);
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));

  async function download(asset: Asset): Promise<Run> {
    if (entry.type === 'bundle') {
      const run = await bundle.define(asset);
      return () => inTime({ ...files.timed, url: asset.url }, 'run', run);
    }
    const request = files.request(asset);
    const isModule = entry.type !== 'script';
    await transport.preloadScript(request, isModule);
    return () => transport.runScript(request, isModule, !!entry.global);
  }

  function stageSheets(): Promise<StagedSheet>[] {
    if (included) return [];
    if (!parent) return styles.stage();
    return sheetsOfExport(entry, rank, parent.rank).map(([asset, place]) => styles.stageLazy(asset, place));
  }

  async function applySheets(): Promise<void> {
    if (parent) return (await Promise.all(sheets)).forEach((sheet) => sheet.apply());
    // The theme may change while its sheets are on their way.
    for (let isApplied = false; !isApplied && !signal.aborted;) {
      const swap = await styles.prepare();
      isApplied = swap();
    }
  }

  /** Runs the files in order. The last of each part gives its exports, and a variant's lie over the package's own. */
  async function evaluate(): Promise<Exports> {
    let exports: Exports | undefined;
    for (const part of scripts) {
      let last: Exports | undefined;
      for (const script of part) {
        const run = await script;
        signal.throwIfAborted();
        last = await run();
      }
      exports = exports && last ? overlay(exports, last) : (exports ?? last);
    }
    if (entry.type === 'script') return globalExports();
    if (entry.global) services.warn(name, 'its "global" has no effect. Add "type": "script", or remove it.');
    return exports ?? {};
  }

  function globalExports(): Exports {
    const exports = entry.global ? transport.readGlobal(entry.global) : {};
    if (exports !== undefined) return exports;
    const url = entry.parts[0]!.js.at(-1)?.url;
    throw failure('evaluation', name, `its scripts did not define ${entry.global}. Correct its "global".`, { url });
  }

  async function register(registration: Registration): Promise<void> {
    try {
      await options.application?.register(registration);
    } catch (cause) {
      const isExplained = cause instanceof PackageError && cause.code === 'registration';
      throw isExplained ? cause : thrownBy('registration', name, 'its registration', cause);
    }
  }

  async function activate(): Promise<Exports> {
    await Promise.all([released, ...downloads, ...dependencies.map((dependency) => dependency.done)]);
    unit.started = true;
    await bundle.link(
      parts.flatMap((part) => part.js),
      partNames(entry, parts),
    );
    if (!included) await applySheets();
    const exports = included ? ((await sharedExports(options, name)) ?? {}) : await evaluate();
    const registration = { name, exports, meta: entry.meta ?? {}, signal, report };
    signal.throwIfAborted();
    if (!included && !parent) await inTime(files.timed, 'register', () => register(registration));
    signal.throwIfAborted();
    unit.registration = registration;
    return exports;
  }

  const unit: Unit = {
    entry,
    rank,
    dependencies,
    scope,
    bundle,
    styles,
    downloads,
    sizes,
    release,
    done: until(activate(), signal),
  };
  return unit;
}
