import type { Exports } from '../base/definition.ts';
import { listOf } from '../base/records.ts';
import { until } from '../base/waiting.ts';
import { askerOf } from '../kernel/imports.ts';
import { persist } from '../kernel/retry.ts';
import { isReplaced } from '../kernel/sources.ts';
import type { Kernel } from '../kernel/types.ts';
import { readMeta } from '../manifest/meta/lazy-views.ts';
import { releaseOf } from '../manifest/meta/release.ts';
import type { Conditions } from '../manifest/variants.ts';
import { useRolloutId } from '../previews/rollout-id.ts';
import { addActivation, registrationOf, type RegisteredUnit } from './activation.ts';
import { addEvents } from './events.ts';
import { INTERNALS, type LoaderInternals } from './internals.ts';
import { addManifests } from './manifests.ts';
import { maskOptions } from './mask/masking.ts';
import { createPrefetcher } from './prefetch.ts';
import { trackProgress } from './progress.ts';
import { addShared } from './shared.ts';
import { createSlotReader } from './slots.ts';
import { addStatuses } from './statuses.ts';
import type { Surroundings } from './surroundings.ts';
import type { Loader, LoaderOptions, LoadOptions, PackageInfo } from './types.ts';
import { unload } from './unload.ts';
import { addVariants } from './variants.ts';
import { titleOf, VIEW_ACCESS, type ViewAccess } from './view-access.ts';

/** Adds every feature to a kernel, which may have loaded packages already, and gives its public loader. */
export function addFeatures(kernel: Kernel, surroundings: Surroundings, initial: LoaderOptions = {}): Loader {
  const { transport, masker, whenIdle, onMessages } = surroundings;
  const options: LoaderOptions = kernel.options;
  const units: ReadonlyMap<string, RegisteredUnit> = kernel.units;
  const conditions = (): Conditions => ({ profile: options.application?.profile, ...options.conditions });

  kernel.transport = transport;
  const events = addEvents(kernel);
  const { events$, emit } = events;
  const manifests = addManifests(kernel, transport, conditions, events);
  const { catalog } = manifests;
  const statuses = addStatuses(kernel, catalog, events);
  const progress = trackProgress(kernel, events);
  const themes = addVariants(kernel, conditions, events);
  const prefetcher = createPrefetcher(kernel, transport, events);
  addShared(kernel);
  addActivation(kernel, themes, events);

  const followed = new WeakSet<RegisteredUnit>();

  function onChange({ name }: { name: string }): void {
    const unit = units.get(name);
    if (unit?.exports && !followed.has(unit)) {
      followed.add(unit);
      // The kernel may have run it before there were features.
      unit.registration ??= registrationOf(unit, unit.exports, events);
      if (unit.entry.uses) whenIdle(() => unit.controller.signal.aborted || prefetcher.followUses(unit.entry));
    }
    statuses.announce(name);
  }

  kernel.onChange = (entries) => entries.forEach(onChange);
  kernel.onPlan = (name, call, downloads) => {
    progress.follow(name, call, downloads);
    for (const { entry } of call.plan) statuses.announce(entry.name, name);
  };

  const loader: Loader = {
    get ready() {
      return manifests.ready();
    },
    events$,
    configure,
    load: load as Loader['load'],
    isLoaded: (name) => statuses.of(name) === 'loaded',
    status: statuses.of,
    list: () => catalog().names().map(infoOf),
    slot: createSlotReader(catalog, conditions, events.report),
    prefetch: prefetcher.prefetch,
    unload: async (name, { cascade } = {}) => unload(kernel, name, cascade),
    add: (manifest) => manifests.add(manifest),
    refresh,
  };

  function infoOf(name: string): PackageInfo {
    const { version, routes = [], meta } = catalog().peek(name) ?? {};
    const running = units.get(name)?.entry;
    const release = releaseOf(running ?? { meta });
    return {
      name,
      version: running?.version ?? version,
      ...(release && { release }),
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
    if (changes.rolloutId !== undefined) useRolloutId(kernel, `${changes.rolloutId}`);
    if (changes.manifest !== undefined) manifests.replace(listOf(changes.manifest));
    else if (changes.headers) manifests.restartUnread();
    // An application brings the profile.
    if (changes.conditions || changes.application) manifests.recheck();
    if (changes.conditions) emit({ type: 'conditions' });
    return changes.conditions ? themes.restyle() : Promise.resolve();
  }

  async function load(name: string, { signal, mask, view }: LoadOptions = {}): Promise<Exports> {
    signal?.throwIfAborted();
    themes.catchUp();
    const restoring = transport.restoreSheets?.();
    if (restoring) await until(restoring, signal);
    if (loader.isLoaded(name)) return until(kernel.load(name), signal);
    const start = (): Promise<Exports> => {
      const loading = kernel.load(name);
      if (view) prefetcher.fetchView(name, view);
      return until(loading, signal);
    };
    if ((mask ?? options.mask) === false) return start();
    const cover = masker(
      { ...maskOptions(options.mask), ...maskOptions(mask) },
      () => titleOf(loader, name),
      () => options.messages,
    );
    const subscription = events$.subscribe((event) => {
      if (event.type !== 'progress' || event.package !== name) return;
      cover.progress(event.totalBytes ? event.loadedBytes! / event.totalBytes : event.loaded / event.total);
    });
    try {
      return await start();
    } finally {
      subscription.unsubscribe();
      cover.lift();
    }
  }

  async function refresh(): Promise<string[]> {
    themes.catchUp();
    await manifests.refresh();
    const fetched = [...units.values()].filter(({ entry, exports }) => exports && !entry.included && !entry.parent);
    return fetched.flatMap(({ entry }) => (isReplaced(kernel, entry) ? entry.name : []));
  }

  const internals: LoaderInternals = {
    options,
    clock: kernel.clock,
    kernel,
    inPage: units,
    catalog,
    conditions,
    whenIdle,
    hasArrived: progress.hasArrived,
    onTheirWay() {
      const planned = [...[...kernel.calls.values()].flatMap(({ plan }) => plan), ...units.values()];
      return planned.flatMap(({ entry }) => (units.get(entry.name)?.exports ? [] : entry));
    },
    waitForManifests: manifests.waitFor,
    addManifest: manifests.add,
    assumeManifest: (manifest) => void (options.manifest === undefined && manifests.open(manifest)),
    withRetries: (name, work) => persist(kernel, (tries) => work((url) => ({ ...askerOf(kernel, name, tries), url }))),
    speculate: prefetcher.speculate,
    warn: events.warn,
  };
  const viewAccess: ViewAccess = {
    options,
    units,
    sources: {
      get catalog() {
        return catalog();
      },
    },
  };
  kernel.onChange([...units.values()].map(({ entry }) => entry));
  void configure(initial);
  return (kernel.loader = Object.assign(loader, { [INTERNALS]: internals, [VIEW_ACCESS]: viewAccess }));
}
