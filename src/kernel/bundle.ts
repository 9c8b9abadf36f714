import type { Exports } from '../base/definition.ts';
import { blame, PackageError, thrownBy } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import { own } from '../base/records.ts';
import { exportOf, type Asset, type ChunkTable } from '../manifest/entry.ts';
import { releaseOf } from '../manifest/meta/release.ts';
import { createExports, defineExport, exportAll, handOver, withThen } from './exports.ts';
import type { Carrier, Overlay } from './host-modules.ts';
import { askerOf, importBare, importFromHost } from './imports.ts';
import { noteOwner } from './owners.ts';
import { download, planChunk, requestFor } from './plan.ts';
import { inTime } from './request.ts';
import { persist } from './retry.ts';
import { applySheets, hold, release } from './sheets.ts';
import type { BundleFile } from './transport.ts';
import type { Bundle, Kernel, Sheet, Unit } from './types.ts';

/** A file of a package, in one load of it. */
interface Module {
  readonly file: BundleFile;
  readonly asset: Asset;
  readonly exports: Exports;
  /** Set when its body begins. As with an ES module, it runs once, and what it throws is thrown to every importer. */
  evaluation?: Promise<Exports>;
  /** The module whose body it is waiting for. */
  awaited?: Module;
  /** What its package carries in place of the host's modules. */
  overlay?: Overlay;
}

export function createBundle(kernel: Kernel, unit: Unit): Bundle {
  const { entry } = unit;
  const { name } = entry;
  const { signal } = unit.controller;
  const modules = new Map<string, Module>();
  /** The packages and exports that its files may import. */
  const allowed = new Set<string | undefined>();
  let table: ChunkTable | undefined;
  let base: string;

  const blamed = <T>(error: T): T => blame(error, name, releaseOf(entry));
  const requestOf = (asset: Asset) => requestFor(kernel, entry, asset, new Map());

  const link: Bundle['link'] = async ({ scripts, hostParts }, files, requires, tries) => {
    for (const other of requires) allowed.add(other);
    const linked = files.map((file, index) => {
      const asset = scripts[index]!;
      if (file.table) [table, base] = [file.table, asset.url];
      return memo(modules, file.id, (): Module => ({ file, asset, exports: createExports() }));
    });
    const runOf = (module: Module) => () => inTime(requestOf(module.asset), 'run', () => evaluate(module));
    const carriers = linked.flatMap((module): Carrier[] =>
      module.file.supplement ? [[module.file.supplement, files, runOf(module)]] : [],
    );
    const ownModules = linked.filter(({ file }) => !carriers.some(([{ files }]) => files.includes(file.id)));
    const needs = ownModules.flatMap(({ file }) => file.needs ?? []).filter(([source]) => !kernel.shares?.(source));
    // Without `autoShare`, the host has only what its `shared` lists.
    const overlay =
      needs[0] &&
      (await (kernel.host?.link(askerOf(kernel, name, tries), needs, hostParts, carriers) ??
        importBare(kernel, name, needs[0][0])));
    for (const module of ownModules) module.overlay ??= overlay as Overlay | undefined;
    return linked.map((module) => (ownModules.includes(module) ? runOf(module) : async () => ({})));
  };

  const evaluate = (module: Module): Promise<Exports> => (module.evaluation ??= run(module));

  async function run(module: Module): Promise<Exports> {
    const { file, asset, exports } = module;
    const starred = new Set<string>();
    // The body may import a module that imports this one, which must then find `evaluation` set.
    await undefined;
    signal.throwIfAborted();
    try {
      await file.default(
        (...parameters) => handOver(importStatic(module, ...parameters)),
        (source) => {
          const importing = importLazy(`${source}`, asset.url);
          return kernel.wrapImport?.(importing) ?? importing;
        },
        (key, get) => defineExport(exports, key, get),
        (from) => exportAll(exports, from, starred),
        { loader: kernel.loader, signal },
      );
      return exports;
    } catch (cause) {
      // The loader's own errors are about files and versions, and may pass. After any other, the file may be mended in place.
      if (cause instanceof PackageError) {
        if (cause.code !== 'evaluation') module.evaluation = undefined;
        throw cause;
      }
      kernel.transport.forgetScript(requestOf(asset));
      throw blamed(thrownBy('evaluation', name, asset.url, cause, asset.url));
    }
  }

  async function importStatic(
    importer: Module,
    source: string | number,
    names?: readonly string[],
    readsOnlyThese?: boolean,
  ): Promise<Exports> {
    if (typeof source === 'number') {
      const [needed, taken, members] = importer.file.needs![source]!;
      return (
        importer.overlay?.get(needed) ??
        importBare(kernel, name, needed, { names: taken.map(exportOf), readsOnlyThese: !members, isLinked: true })
      );
    }
    if (source[0] !== '.') {
      // A package may come to import another export of one that it requires, before the manifest says so.
      const isPackage = allowed.has(source) || allowed.has(kernel.catalog.parentOf(source));
      return importBare(kernel, name, source, { names, readsOnlyThese, isPackage });
    }
    const module = modules.get(source);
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
    const { catalog } = kernel;
    if (catalog.isListed(source) || catalog.parentOf(source)) return withThen(await kernel.load(source));
    const provided = await importFromHost(kernel, name, source, true);
    if (!provided && /^[./]|^(?!host:).*:/.test(source)) return kernel.transport.importUrl(new URL(source, importer).href);
    return withThen(provided ?? (await importBare(kernel, name, source)));
  }

  async function fetchChunk(id: string, indexes: readonly number[]): Promise<void> {
    const set = planChunk(
      unit,
      id,
      indexes.map((index) => [index, table!.files[index]!]),
      base,
    );
    const requires = own(table!.requires, id) ?? [];
    const held = new Set<Sheet>();
    try {
      await persist(kernel, async (tries) => {
        signal.throwIfAborted();
        const { scripts, sheets, all } = download(kernel, set, tries);
        hold(held, sheets);
        await Promise.all([...all, ...requires.map((other) => kernel.load(other))]);
        noteOwner(set);
        await link(set, (await Promise.all(scripts)) as BundleFile[], requires, tries);
        signal.throwIfAborted();
        hold(unit.held, sheets);
        await applySheets(sheets, signal);
      });
    } catch (error) {
      signal.throwIfAborted();
      blamed(error);
      kernel.onFailure?.(error);
      throw error;
    } finally {
      release(kernel, held);
    }
  }

  return { link };
}
