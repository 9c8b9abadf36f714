import type { Exports } from '../base/definition.ts';
import { failure, PackageError, thrownBy } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import { own } from '../base/records.ts';
import { exportOf, readAsset, type Asset, type ChunkTable, type Entry } from '../manifest/entry.ts';
import { mismatch } from '../manifest/graph.ts';
import { createExports, defineExport, exportAll, handOver, withThen } from './exports.ts';
import type { Files } from './files.ts';
import { askerOf, type Need } from './host-modules.ts';
import { importBare, type Providers } from './imports.ts';
import type { Reporter } from '../features/reporter.ts';
import { mayBeGone } from './retry.ts';
import type { Sources } from './sources.ts';
import type { Styles } from './styles.ts';
import type { StagedSheet } from './transport.ts';
import type { Loader } from '../features/types.ts';

/** The body of a built file. Its imports and exports go through the loader, not by URL. */
export type Factory = (
  importStatic: (source: string | number, names?: readonly string[], readsOnlyThese?: boolean) => Promise<Exports>,
  importLazy: (source: string) => Promise<Exports>,
  exportName: (name: string, get: () => unknown) => void,
  exportAll: (exports: Exports) => void,
  /** For the dev server alone; no part of the stored format. */
  dev: { loader: Loader; signal: AbortSignal },
) => Promise<void>;

/** A built file, in bundle format 1. `docs/formats.md` specifies it. */
interface BundleFile {
  readonly format: number;
  readonly id: string;
  readonly default: Factory;
  readonly table?: ChunkTable;
  readonly needs?: readonly Need[];
}

/** A file of a package, in one load of it. */
interface Module {
  readonly file: BundleFile;
  readonly asset: Asset;
  readonly exports: Exports;
  /** Set when its body begins. As with an ES module, it runs once, and what it throws is thrown to every importer. */
  evaluation?: Promise<Exports>;
  /** The module whose body it is waiting for. */
  awaited?: Module;
}

/** The modules of one load of a built package. Dropping it frees their state. */
export interface Bundle {
  /** Downloads a file without running its body. Resolves to a function that runs it, once. */
  define(asset: Asset): Promise<() => Promise<Exports>>;
  /** Lets its files import these packages and exports. */
  allow(names: readonly string[]): void;
  /** Has the host provide what these defined files take from it. */
  link(assets: readonly Asset[], parts: readonly string[]): Promise<void>;
}

/** What a bundle needs of its loader. */
export interface BundleServices extends Providers, Pick<Reporter, 'emit'> {
  readonly sources: Pick<Sources, 'catalog' | 'isReplaced'>;
}

/** `signal` aborts when the package is unloaded or rolled back. */
export function createBundle(services: BundleServices, entry: Entry, files: Files, styles: Styles, signal: AbortSignal): Bundle {
  const { loader, options, sources, hostModules } = services;
  const { transport } = files;
  const { name } = entry;
  const modules = new Map<string, Module>();
  const needs = new Map<string, readonly Need[] | undefined>();
  const allowed = new Set<string>();
  const asker = askerOf(files);
  let table: ChunkTable | undefined;
  let base: string;

  const define: Bundle['define'] = async (asset) => {
    const request = files.request(asset);
    const file = (await transport.runScript(request, true)) as unknown as BundleFile;
    if (file.format !== 1) {
      transport.forgetScript(request);
      throw failure('evaluation', name, `${asset.url} is not in bundle format 1. Correct its "type", or upgrade Lading.`, {
        url: asset.url,
      });
    }
    const module = memo(modules, file.id, () => ({ file, asset, exports: createExports() }));
    needs.set(asset.url, file.needs);
    if (file.table) [table, base] = [file.table, asset.url];
    return () => evaluate(module);
  };

  const allow: Bundle['allow'] = (names) => names.forEach((other) => allowed.add(other));
  // A package may come to import another export of one that it requires, before the manifest says so.
  const isPackage = (source: string): boolean => allowed.has(source) || allowed.has(sources.catalog().parentOf(source)!);

  const link: Bundle['link'] = async (assets, parts) => {
    const needed = assets.flatMap(({ url }) => needs.get(url) ?? []);
    const fromHost = needed.filter(([source]) => !own(options.shared, source));
    const host = hostModules();
    if (host) return host.link(asker, fromHost, parts);
    // Without `autoShare`, the host has only what its `shared` lists.
    if (fromHost[0]) await importBare(services, asker, fromHost[0][0]);
  };

  const evaluate = (module: Module): Promise<Exports> => (module.evaluation ??= run(module));

  async function run(module: Module): Promise<Exports> {
    const { file, asset, exports } = module;
    const starred = new Set<string>();
    // The body may import a module that imports this one, which must then find `evaluation` set.
    await undefined;
    try {
      await file.default(
        (...parameters) => handOver(importStatic(module, ...parameters)),
        (source) => importLazy(`${source}`, asset.url),
        (key, get) => defineExport(exports, key, get),
        (from) => exportAll(exports, from, starred),
        { loader, signal },
      );
      return exports;
    } catch (cause) {
      // The loader's own errors are about files and versions, and may pass. After any other, the file may be mended in place.
      if (cause instanceof PackageError && cause.code !== 'evaluation') module.evaluation = undefined;
      if (cause instanceof PackageError) throw cause;
      transport.forgetScript(files.request(asset));
      throw thrownBy('evaluation', name, asset.url, cause, asset.url);
    }
  }

  function importStatic(
    module: Module,
    source: string | number,
    names?: readonly string[],
    readsOnlyThese?: boolean,
  ): Promise<Exports> {
    if (typeof source === 'number') {
      const [needed, taken, members] = module.file.needs![source]!;
      return importBare(services, asker, needed, { names: taken.map(exportOf), readsOnlyThese: !members, isLinked: true });
    }
    if (source[0] === '.') return importChunk(source, module);
    return importBare(services, asker, source, { names, readsOnlyThese, isPackage: isPackage(source) });
  }

  async function importChunk(id: string, importer: Module): Promise<Exports> {
    const module = modules.get(id);
    // A chunk that holds only CSS has no file.
    if (!module) return {};
    // In a cycle, the importer sees the exports so far, as ES modules do.
    for (let step: Module | undefined = module; step; step = step.awaited) if (step === importer) return module.exports;
    importer.awaited = module;
    return evaluate(module).finally(() => (importer.awaited = undefined));
  }

  async function importLazy(source: string, importer: string): Promise<Exports> {
    const indexes = own(table?.chunks, source);
    if (indexes) await fetchChunk(source, indexes);
    const module = modules.get(source);
    if (module) return withThen(await evaluate(module));
    if (indexes) return {};
    const catalog = sources.catalog();
    if (catalog.peek(catalog.parentOf(source) ?? source)) return withThen(await loader.load(source, { mask: false }));
    const provided = await hostModules()?.exportsOf(asker, source, true);
    if (!provided && /^[./]|^(?!host:).*:/.test(source)) return transport.importUrl(new URL(source, importer).href);
    return withThen(provided ?? (await importBare(services, asker, source)));
  }

  async function fetchChunk(id: string, indexes: readonly number[]): Promise<void> {
    const sheets: StagedSheet[] = [];
    const assets = indexes.map((index) => readAsset(table!.files[index]!, base, base, name));
    const requires = own(table!.requires, id) ?? [];
    const part = `${name}#${id}`;
    allow(requires);
    try {
      await Promise.all([
        ...assets.map(async (asset, at) =>
          asset.url.endsWith('.css') ? sheets.push(await styles.stageLazy(asset, indexes[at]!)) : define(asset),
        ),
        ...(hostModules()?.download(asker, part) ?? []),
        ...requires.map((other) => loader.load(other, { mask: false })),
      ]);
      await link(assets, [part]);
    } catch (cause) {
      signal.throwIfAborted();
      // The new build's chunk would not fit the code that is running.
      const error =
        mayBeGone(cause as PackageError, transport.isOnline()) && sources.isReplaced(entry)
          ? mismatch(name, 'a file that a deploy has replaced', { cause, url: (cause as PackageError).url })
          : (cause as PackageError);
      services.emit({ type: 'error', package: name, error });
      throw error;
    }
    signal.throwIfAborted();
    for (const sheet of sheets) sheet.apply();
  }

  return { define, allow, link };
}
