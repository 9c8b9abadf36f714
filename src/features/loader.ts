import type { Clock } from '../base/clock.ts';
import type { Exports } from '../base/definition.ts';
import { PackageError } from '../base/errors.ts';
import type { Messages } from '../base/messages.ts';
import { listOf } from '../base/records.ts';
import { until } from '../base/waiting.ts';
import { readMeta } from '../manifest/lazy-views.ts';
import type { Conditions } from '../manifest/variants.ts';
import { createFiles } from '../kernel/files.ts';
import type { HostModules } from '../kernel/host-modules.ts';
import { INTERNALS, type LoaderInternals } from './internals.ts';
import { createLoads, type Loads } from '../kernel/loads.ts';
import { maskOptions, type Masker } from './mask/masking.ts';
import { createPlanner } from '../kernel/plan.ts';
import { createPrefetcher } from './prefetch.ts';
import { createReporter } from './reporter.ts';
import { createSlotReader } from './slots.ts';
import { createSources } from '../kernel/sources.ts';
import { createStatuses } from './statuses.ts';
import type { Transport } from '../kernel/transport.ts';
import type { Loader, LoaderOptions, LoadOptions, PackageInfo } from './types.ts';
import type { Unit, UnitServices } from '../kernel/unit.ts';
import { createUnits } from '../kernel/units.ts';
import { titleOf, VIEW_ACCESS, type ViewAccess } from './view-access.ts';

/** All of the world that a loader touches. */
export interface Surroundings {
  readonly transport: Transport;
  readonly clock: Clock;
  readonly masker: Masker;
  /** Hears of new `messages`, on behalf of failure panels that know no loader. */
  readonly onMessages?: (messages: Messages) => void;
}

/** Puts a loader together from its parts. */
export function assembleLoader({ transport, clock, masker, onMessages }: Surroundings, initial: LoaderOptions = {}): Loader {
  const options: LoaderOptions = {};
  const inPage = new Map<string, Unit>();
  let hostModules: HostModules | undefined;
  const reporter = createReporter();
  const { events$, emit, report, warn } = reporter;
  const sources = createSources(options, transport, clock, reporter);
  const statuses = createStatuses(progressOf, reporter);
  const conditions = (): Conditions => ({ profile: options.application?.profile, ...options.conditions });

  const loader: Loader = {
    get ready() {
      return sources.ready();
    },
    events$,
    configure,
    load: load as Loader['load'],
    isLoaded: (name) => statuses.of(name) === 'loaded',
    status: statuses.of,
    list: () => sources.catalog().names().map(infoOf),
    slot: createSlotReader(sources.catalog, conditions, report),
    prefetch: (name) => prefetcher.prefetch(name),
    unload: async (name, { cascade } = {}) => loads.unload(name, cascade),
    add: (manifest) => sources.add(manifest),
    refresh,
  };

  const services: UnitServices = {
    ...reporter,
    loader,
    options,
    sources,
    conditions,
    filesOf: createFiles(options, clock, sources, reporter),
    hostModules: () => hostModules,
    versionOf: (name) => inPage.get(name)?.entry.version,
  };
  const planner = createPlanner(options, sources, inPage);
  const prefetcher = createPrefetcher(services, planner, inPage, transport);
  const units = createUnits({
    inPage,
    services,
    planner,
    statuses,
    onLoaded(entry, signal) {
      if (entry.uses) clock.whenIdle(() => signal.aborted || prefetcher.followUses(entry));
    },
  });
  const loads: Loads = createLoads({ units, planner, sources, emit, isOnline: transport.isOnline }, statuses, clock);

  function progressOf(name: string): 'loading' | 'loaded' | undefined {
    if (inPage.get(name)?.registration) return 'loaded';
    const catalog = sources.catalog();
    if (catalog.peek(name)?.included === true && catalog.isEnabled(name)) return 'loaded';
    return inPage.has(name) || loads.isAskedFor(name) ? 'loading' : undefined;
  }

  function infoOf(name: string): PackageInfo {
    const { version, routes = [], meta } = sources.catalog().peek(name) ?? {};
    return {
      name,
      version: services.versionOf(name) ?? version,
      status: statuses.of(name),
      routes,
      meta: readMeta(meta).meta,
    };
  }

  function configure(changes: LoaderOptions): Promise<void> {
    Object.assign(options, changes, {
      shared: { ...options.shared, ...changes.shared },
      sharedVersions: { ...options.sharedVersions, ...changes.sharedVersions },
      conditions: { ...options.conditions, ...changes.conditions },
      messages: changes.messages === null ? {} : { ...options.messages, ...changes.messages },
    });
    if (changes.messages !== undefined) onMessages?.(options.messages!);
    if (changes.manifest !== undefined) sources.replace(listOf(changes.manifest));
    else if (changes.headers) sources.restartUnread();
    // An application brings the profile.
    if (changes.conditions || changes.application) sources.setConditions(conditions);
    if (changes.conditions) emit({ type: 'conditions' });
    return changes.conditions ? restyle() : Promise.resolve();
  }

  /** The packages that have files of their own in the page. */
  const fetched = (): Unit[] => [...inPage.values()].filter(({ entry }) => !entry.included && !entry.parent);

  /** Swaps the sheets of all loaded packages in one frame. One whose new sheet fails keeps its old ones. */
  async function restyle(): Promise<void> {
    const prepare = ({ styles, scope }: Unit): Promise<(() => boolean) | void> =>
      until(styles.prepare(), scope.signal).catch((error: unknown) => {
        if (error instanceof PackageError) report(error);
      });
    const swaps = await Promise.all(
      fetched()
        .filter((unit) => unit.started)
        .map(prepare),
    );
    for (const swap of swaps) swap?.();
  }

  async function load(name: string, { signal, mask, view }: LoadOptions = {}): Promise<Exports> {
    signal?.throwIfAborted();
    const restoring = transport.restoreSheets?.();
    if (restoring) await until(restoring, signal);
    if (loader.isLoaded(name)) return until(loads.load(name), signal);
    const start = (): Promise<Exports> => {
      const loading = loads.load(name);
      if (view) prefetcher.fetchView(name, view);
      return until(loading, signal);
    };
    if ((mask ?? options.mask) === false) return start();
    const cover = masker(
      { ...maskOptions(options.mask), ...maskOptions(mask) },
      () => titleOf(loader, name),
      () => options.messages,
    );
    const progress = events$.subscribe((event) => {
      if (event.type !== 'progress' || event.package !== name) return;
      cover.progress(event.totalBytes ? event.loadedBytes! / event.totalBytes : event.loaded / event.total);
    });
    try {
      return await start();
    } finally {
      progress.unsubscribe();
      cover.lift();
    }
  }

  async function refresh(): Promise<string[]> {
    sources.reread();
    await sources.ready();
    return fetched().flatMap(({ entry, registration }) => (registration && sources.isReplaced(entry) ? entry.name : []));
  }

  const internals: LoaderInternals = {
    options,
    clock,
    inPage,
    catalog: sources.catalog,
    conditions,
    waitForManifests: sources.waitFor,
    addManifest: sources.add,
    assumeManifest: sources.assume,
    provideHostModules: (modules) => void (hostModules = modules),
    requestFor: (name, url) => ({
      url,
      options,
      clock,
      package: name,
      isOnline: transport.isOnline,
      onRetry: (error, attempt) => emit({ type: 'retry', package: name, attempt, error }),
    }),
    speculate: prefetcher.speculate,
    warn,
  };
  const viewAccess: ViewAccess = {
    options,
    units: inPage,
    sources: {
      get catalog() {
        return sources.catalog();
      },
    },
  };
  sources.setConditions(conditions);
  void configure(initial);
  return Object.assign(loader, { [INTERNALS]: internals, [VIEW_ACCESS]: viewAccess });
}
