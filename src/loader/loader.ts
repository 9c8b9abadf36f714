import { Subject } from 'rxjs';
import { runScript } from '../assets/scripts.ts';
import { stageSheet } from '../assets/stylesheets.ts';
import type { PackageError } from '../base/errors.ts';
import { isRecord, listOf } from '../base/records.ts';
import { until } from '../base/waiting.ts';
import { createLoads } from './loads.ts';
import { createPrefetch, speculate } from './prefetch.ts';
import { createSources } from './sources.ts';
import { STATE, type LoaderState } from './state.ts';
import type { Loader, LoaderEvent, LoaderOptions, MaskOptions, MaskSetting, PackageExports } from './types.ts';

/** All that the loader knows of a mask: it goes up, shows progress and lifts. */
export type Masker = (options: MaskOptions, title: () => string) => { progress(fraction: number): void; lift(): void };

/** Makes a loader that masks the UI with `masker`. */
export function assembleLoader(masker: Masker, initial: LoaderOptions = {}): Loader {
  const options: LoaderOptions = {};
  const events = new Subject<LoaderEvent>();
  const emit = (event: LoaderEvent): void => events.next(event);
  const report = (error: PackageError): void => {
    console.error(error);
    emit({ type: 'error', package: error.package, error });
  };
  const sources = createSources(options, emit, report);
  const prefetch = createPrefetch(() => state);

  /** Swaps the sheets of all loaded packages in one frame. One whose new sheet fails keeps its old ones. */
  async function restyle(): Promise<void> {
    const styled = [...state.units.values()].filter((unit) => unit.started && !unit.entry.included && !unit.entry.parent);
    const swaps = await Promise.all(
      styled.map((unit) =>
        until(unit.styles.prepare(), unit.scope.signal).catch((error: PackageError) => void (error.chain && report(error))),
      ),
    );
    for (const swap of swaps) swap?.();
  }

  const loader: Loader & { [STATE]?: LoaderState } = {
    get ready() {
      return sources.ready();
    },
    events$: events.asObservable(),
    configure(changes) {
      const merged = (['shared', 'sharedVersions', 'conditions'] as const).map((key) => ({
        [key]: { ...options[key], ...changes[key] },
      }));
      Object.assign(options, changes, ...merged);
      if (changes.manifest !== undefined) sources.replace(listOf(changes.manifest));
      return changes.conditions ? restyle() : Promise.resolve();
    },
    async load<N extends string>(name: string, { signal, mask }: Parameters<Loader['load']>[1] = {}) {
      signal?.throwIfAborted();
      const setting = mask ?? options.mask;
      const title = (): string => titleOf(state, name);
      const cover =
        setting === false || loader.isLoaded(name)
          ? undefined
          : masker({ ...maskOptions(options.mask), ...maskOptions(mask) }, title);
      const progress =
        cover &&
        events.subscribe(
          (event) => event.type === 'progress' && event.package === name && cover.progress(event.loaded / event.total),
        );
      try {
        return (await until(loads.load(name), signal)) as PackageExports<N>;
      } finally {
        progress?.unsubscribe();
        cover?.lift();
      }
    },
    isLoaded: (name) => loads.status(name) === 'loaded',
    status: (name) => loads.status(name),
    list: () =>
      sources.catalog.names().map((name) => {
        const { version, routes = [], meta } = sources.catalog.peek(name) ?? {};
        return {
          name,
          version: state.units.get(name)?.entry.version ?? version,
          status: loads.status(name),
          routes,
          meta: isRecord(meta) ? meta : {},
        };
      }),
    prefetch: (name) => prefetch(name),
    unload: async (name, { cascade } = {}) => loads.unload(name, cascade),
    add: sources.add,
    async refresh() {
      sources.reread();
      await sources.ready();
      return [...state.units.values()].flatMap(({ entry, registration }) =>
        registration && !entry.included && !entry.parent && sources.isReplaced(entry) ? entry.name : [],
      );
    },
  };

  const state: LoaderState = {
    loader,
    options,
    sources,
    units: new Map(),
    sheets: new Map(),
    emit,
    report,
    warn(name, text) {
      const message = `Package "${name}": ${text}`;
      console.warn(message);
      emit({ type: 'warning', package: name, message });
    },
    speculate: (name) => speculate(prefetch, name),
    runScript,
    stageSheet,
  };
  const loads = createLoads(state);
  loader[STATE] = state;
  void loader.configure(initial);
  return loader;
}

/** What a person calls the package. */
export function titleOf({ sources }: LoaderState, name: string): string {
  const owner = sources.catalog.parentOf(name) ?? name;
  const title = sources.catalog.peek(owner)?.meta?.title;
  return typeof title === 'string' ? title : owner;
}

/** The long form of a mask setting. */
export const maskOptions = (setting: MaskSetting | undefined): MaskOptions =>
  typeof setting === 'string' || (setting && 'nodeType' in setting) ? { target: setting } : setting || {};
