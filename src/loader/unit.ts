import { inTime } from '../assets/request.ts';
import { preloadScript } from '../assets/scripts.ts';
import { applySheet } from '../assets/stylesheets.ts';
import { overlay, type Exports } from '../base/definition.ts';
import { failure, PackageError, thrownBy } from '../base/errors.ts';
import { createScope } from '../base/scope.ts';
import { until } from '../base/waiting.ts';
import type { Asset, Entry } from '../manifest/entry.ts';
import type { Rank } from '../manifest/rank.ts';
import { partsFor } from '../manifest/variants.ts';
import { createBundle } from './bundle.ts';
import { downloadFromHost, partNames } from './host-modules.ts';
import { sharedExports } from './imports.ts';
import { conditionsOf, requestFor, type LoaderState, type Unit } from './state.ts';
import { createStyles, sheetsOfExport } from './styles.ts';
import type { Registration } from './types.ts';

type Run = () => Promise<Exports>;

/** Asks for all of a package's files now. It applies styles, runs and registers when it is released. */
export function startUnit(state: LoaderState, entry: Entry, rank: Rank, dependencies: readonly Unit[]): Unit {
  const { name, included } = entry;
  const { options } = state;
  const report = (cause: unknown): void =>
    state.report(cause instanceof PackageError ? cause : thrownBy('evaluation', name, 'a handler', cause));
  const scope = createScope(report);
  const { signal } = scope;
  const parent = entry.parent && state.units.get(entry.parent.name);
  const styles = parent?.styles ?? createStyles(state, entry, rank, scope);
  const bundle = parent?.bundle ?? createBundle(state, () => unit, entry, styles);
  bundle.allow(dependencies.map((dependency) => dependency.entry.name));

  async function download(asset: Asset): Promise<Run> {
    if (entry.type === 'bundle') {
      const run = await bundle.define(asset);
      return () => inTime({ options, package: name, url: asset.url }, 'run', run);
    }
    const request = requestFor(state, entry, asset);
    await preloadScript(request, entry.type !== 'script');
    return () => state.runScript(request, entry.type !== 'script');
  }

  const chosen = included ? [] : partsFor(entry, conditionsOf(state));
  const parts = chosen.map((part) => part.js.map(download));
  const sheets = included
    ? []
    : parent
      ? sheetsOfExport(entry, rank, parent.rank).map((pair) => styles.stageLazy(...pair))
      : styles.stage();
  const downloads = [...parts.flat(), ...sheets, ...downloadFromHost(state, entry, chosen)];
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));

  async function evaluate(): Promise<Exports> {
    let exports: Exports | undefined;
    for (const files of parts) {
      let last: Exports | undefined;
      for (const file of files) {
        const run = await file;
        signal.throwIfAborted();
        last = await run();
      }
      exports = exports && last ? overlay(exports, last) : (exports ?? last);
    }
    if (entry.type === 'script') return globalExports(entry);
    if (entry.global) state.warn(name, 'its "global" has no effect. Add "type": "script", or remove it.');
    return exports ?? {};
  }

  async function register(registration: Registration): Promise<void> {
    try {
      await options.application?.register(registration);
    } catch (cause) {
      throw cause instanceof PackageError && cause.code === 'registration'
        ? cause
        : thrownBy('registration', name, 'its registration', cause);
    }
  }

  async function activate(): Promise<Exports> {
    await Promise.all([released, ...downloads, ...dependencies.map((dependency) => dependency.done)]);
    unit.started = true;
    await bundle.link(
      chosen.flatMap((part) => part.js),
      partNames(entry, chosen),
    );
    if (parent) (await Promise.all(sheets)).forEach(applySheet);
    else while (!included && !signal.aborted && !(await styles.prepare())());
    const exports = included ? ((await sharedExports(state, name)) ?? {}) : await evaluate();
    const registration = { name, exports, meta: entry.meta ?? {}, signal, report };
    signal.throwIfAborted();
    if (!included && !parent) await inTime({ options, package: name }, 'register', () => register(registration));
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
    release,
    done: until(activate(), signal),
  };
  return unit;
}

function globalExports({ name, global, parts }: Entry): Exports {
  const exports = global
    ? global.split('.').reduce<Exports | undefined>((holder, key) => holder?.[key] as Exports, globalThis)
    : {};
  if (exports === undefined)
    throw failure('evaluation', name, `its scripts did not define ${global}. Correct its "global".`, {
      url: parts[0]!.js.at(-1)?.url,
    });
  return exports;
}
