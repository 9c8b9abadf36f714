import { memo } from '../base/memo.ts';
import type { Entry } from '../manifest/entry.ts';
import type { Trail } from '../manifest/graph.ts';
import type { Planner } from './plan.ts';
import type { Statuses } from '../features/statuses.ts';
import { startUnit, type Unit, type UnitServices } from './unit.ts';

/** The units that one load waits for, the asked one first, each with its way from there. */
export type Waiting = ReadonlyMap<Unit, Trail>;

/** Puts packages into the page, and takes them out. */
export interface Units {
  get(name: string): Unit | undefined;
  /** Starts all that `name` needs. */
  start(name: string): Waiting;
  /** Rolls back or unloads a unit and its dependents in one step, so that no other load can pick up one that is doomed. */
  drop(root: Unit, reason: unknown): void;
  /** A unit and all that depend on it, dependents first. */
  withDependents(root: Unit): Unit[];
}

interface Parts {
  /** Dependencies always stand before their dependents. */
  readonly inPage: Map<string, Unit>;
  readonly services: UnitServices;
  readonly planner: Planner;
  readonly statuses: Statuses;
  onLoaded(entry: Entry, signal: AbortSignal): void;
}

export function createUnits({ inPage, services, planner, statuses, onLoaded }: Parts): Units {
  function withDependents(root: Unit): Unit[] {
    const found = new Set([root]);
    for (const unit of inPage.values()) if (unit.dependencies.some((dependency) => found.has(dependency))) found.add(unit);
    return [...found].reverse();
  }

  function drop(root: Unit, reason: unknown, isFailure?: boolean): void {
    if (root.scope.signal.aborted) return;
    const doomed = withDependents(root);
    for (const { entry } of doomed) inPage.delete(entry.name);
    for (const { scope } of doomed) scope.dispose(reason);
    for (const { entry } of doomed) {
      if (isFailure) statuses.markFailed(entry.name);
      statuses.announce(entry.name);
    }
  }

  function watch(unit: Unit): void {
    const { entry, scope } = unit;
    unit.done.then(
      () => {
        statuses.announce(entry.name);
        onLoaded(entry, scope.signal);
      },
      // One that a deploy has replaced has not failed: its load goes on with the new build.
      (error: unknown) => drop(unit, error, !services.sources.isReplaced(entry)),
    );
  }

  function start(name: string): Waiting {
    const steps = planner.plan(name);
    for (const { entry, requires, rank } of steps) {
      const unit = startUnit(
        services,
        entry,
        rank,
        requires.map((other) => inPage.get(other)!),
      );
      inPage.set(entry.name, unit);
      statuses.clearFailure(entry.name);
      watch(unit);
    }
    const waiting = waitingFor(inPage.get(name)!);
    for (const { entry } of steps) statuses.announce(entry.name, name);
    return waiting;
  }

  return { get: (name) => inPage.get(name), start, drop, withDependents };
}

function waitingFor(root: Unit): Waiting {
  const waiting = new Map<Unit, Trail>([[root, { entry: root.entry }]]);
  for (const [unit, parent] of waiting) {
    for (const next of unit.dependencies) if (!next.registration) memo(waiting, next, () => ({ entry: next.entry, parent }));
  }
  return waiting;
}
