import { earlierFailures, mayBeGone } from '../assets/retry.ts';
import type { Exports } from '../base/definition.ts';
import { failure, PackageError, withChain } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import { ignore, until } from '../base/waiting.ts';
import type { Entry } from '../manifest/entry.ts';
import { chainOf, expand, mismatch, type Trail } from '../manifest/graph.ts';
import { plan, whenListed } from './plan.ts';
import { whenIdle } from './prefetch.ts';
import type { LoaderState, Unit } from './state.ts';
import type { PackageStatus } from './types.ts';
import { startUnit } from './unit.ts';

/** How many deploys one load follows before it gives up. */
const MAX_DEPLOYS = 3;

/** The life of packages in one loader: load, status and unload. */
export interface Loads {
  /** Concurrent callers share one promise. */
  load(name: string): Promise<Exports>;
  status(name: string): PackageStatus;
  unload(name: string, cascade?: boolean): void;
}

export function createLoads(state: LoaderState): Loads {
  const { units, sources, emit } = state;
  const calls = new Map<string, { promise: Promise<Exports>; controller: AbortController }>();
  const failed = new Set<string>();
  const announced = new Map<string, PackageStatus>();

  function status(name: string): PackageStatus {
    if (units.get(name)?.registration) return 'loaded';
    const listed = sources.catalog.peek(name);
    if (listed?.included === true && listed.enabled !== false) return 'loaded';
    return units.has(name) || calls.has(name) ? 'loading' : failed.has(name) ? 'failed' : 'idle';
  }

  function announce(name: string, requestedBy?: string): void {
    const now = status(name);
    if (now === (announced.get(name) ?? 'idle')) return;
    announced.set(name, now);
    emit({ type: 'status', package: name, status: now, ...(requestedBy && requestedBy !== name && { requestedBy }) });
  }

  /** A unit and all that depend on it, dependents first. */
  function withDependents(root: Unit): Unit[] {
    const found = new Set([root]);
    for (const unit of units.values()) if (unit.dependencies.some((dependency) => found.has(dependency))) found.add(unit);
    return [...found].reverse();
  }

  /** Rolls back or unloads, in one step, so that no other load can pick up a unit that is doomed. */
  function drop(root: Unit, reason: unknown, isFailure?: boolean): void {
    if (root.scope.signal.aborted) return;
    const doomed = withDependents(root);
    for (const { entry } of doomed) units.delete(entry.name);
    for (const { scope } of doomed) scope.dispose(reason);
    for (const { entry } of doomed) {
      if (isFailure) failed.add(entry.name);
      announce(entry.name);
    }
  }

  /** Starts all that `name` needs. Returns the units that are not loaded yet, each with its way from `name`. */
  function start(name: string): Map<Unit, Trail> {
    const steps = plan(state, name);
    for (const { entry, requires, rank } of steps) {
      const unit = startUnit(
        state,
        entry,
        rank,
        requires.map((other) => units.get(other)!),
      );
      units.set(entry.name, unit);
      failed.delete(entry.name);
      unit.done.then(
        () => {
          announce(entry.name);
          if (entry.uses) whenIdle(() => unit.scope.signal.aborted || prefetchUses(entry.name, entry.uses!));
        },
        (error: unknown) => drop(unit, error, !sources.isReplaced(entry)),
      );
    }
    const root = units.get(name)!;
    const pending = new Map<Unit, Trail>([[root, { entry: root.entry }]]);
    for (const [unit, parent] of pending) {
      for (const next of unit.dependencies) if (!next.registration) memo(pending, next, () => ({ entry: next.entry, parent }));
    }
    for (const { entry } of steps) announce(entry.name, name);
    return pending;
  }

  const isPinned = (entry: Entry): boolean => units.get(entry.name)?.entry === entry;

  /** A package that was started only for an export that failed would tie the next try to this build. */
  function dropIdleParents(waiting: readonly Unit[], reason: unknown): void {
    for (const { entry } of waiting) {
      const parent = entry.parent && units.get(entry.parent.name);
      if (parent && !parent.started && !calls.has(parent.entry.name) && withDependents(parent).length === 1) drop(parent, reason);
    }
  }

  function prefetchUses(name: string, uses: readonly string[]): void {
    for (const used of uses.flatMap((pattern) => expand(sources.catalog, pattern, name))) {
      if (sources.catalog.peek(sources.catalog.parentOf(used) ?? used)) state.speculate(used);
      else state.warn(name, `it uses "${used}", which no manifest lists. Correct its "uses".`);
    }
  }

  async function run(name: string, signal: AbortSignal): Promise<Exports> {
    const isRetry = failed.delete(name);
    const isEarlier = earlierFailures();
    // A deploy may have mended what went wrong last time, or added the package.
    if (isRetry || sources.lacks(name)) sources.reread();
    for (let deploys = 0; ;) {
      await whenListed(state, name);
      signal.throwIfAborted();
      const pending = start(name);
      const waiting = [...pending.keys()];
      const downloads = waiting.flatMap((unit) => unit.downloads);
      const release = (): void => waiting.forEach((unit) => unit.release());
      let loaded = 0;
      const onArrival = (): unknown =>
        signal.aborted || emit({ type: 'progress', package: name, loaded: ++loaded, total: downloads.length });
      // Nothing runs until all has arrived, so a deploy in between cannot leave half of an old closure in the page.
      Promise.all(downloads.map((download) => download.then(onArrival))).then(release, ignore);
      try {
        return await waiting[0]!.done;
      } catch (error) {
        const replaced = waiting.filter((unit) => !unit.registration && sources.isReplaced(unit.entry));
        for (const unit of replaced) if (!unit.started) drop(unit, error);
        dropIdleParents(waiting, error);
        release();
        if (!(error instanceof PackageError)) throw error;
        // The new build's export would not fit the code of its package that is running.
        const isStranded = ({ entry }: Unit): boolean => entry.parent?.name === error.package && isPinned(entry.parent!);
        if (mayBeGone(error) && replaced.some(isStranded))
          throw mismatch(error.package!, 'a file that a deploy has replaced', { cause: error, url: error.url });
        // A retry joins the requests that the failed load left behind, and their fault may be mended by now.
        if ((isRetry && isEarlier(error)) || (replaced.length && deploys++ < MAX_DEPLOYS)) continue;
        throw withChain(
          error,
          chainOf([...pending.values()].find((step) => step.entry.name === error.package) ?? pending.get(waiting[0]!)),
        );
      }
    }
  }

  function load(name: string): Promise<Exports> {
    const unit = units.get(name);
    if (unit?.registration) return unit.done;
    const call = memo(calls, name, () => {
      const controller = new AbortController();
      const end = (): boolean => {
        const isCurrent = calls.get(name) === call && calls.delete(name);
        controller.abort();
        return isCurrent;
      };
      const promise = until(run(name, controller.signal), controller.signal).then(
        (exports) => (end(), exports),
        (error: unknown) => {
          if (end() && error instanceof PackageError) {
            failed.add(name);
            announce(name);
            emit({ type: 'error', package: error.package, error });
          }
          throw error;
        },
      );
      return { promise, controller };
    });
    announce(name);
    return call.promise;
  }

  function unload(name: string, cascade?: boolean): void {
    const unit = units.get(name);
    if (unit?.entry.included) return;
    const names = unit ? withDependents(unit).map(({ entry }) => entry.name) : [name];
    const users = names.filter((other) => other !== name && units.get(other)!.entry.parent?.name !== name);
    if (users.length && !cascade)
      throw failure('in-use', name, `"${users.join('", "')}" still requires it. Unload that first, or pass { cascade: true }.`);
    const reason = new DOMException(`Package "${name}": it was unloaded. Load it again to use it.`, 'AbortError');
    for (const other of names) {
      calls.get(other)?.controller.abort(reason);
      calls.delete(other);
      failed.delete(other);
    }
    if (unit) drop(unit, reason);
    announce(name);
  }

  return { load, status, unload };
}
