import type { Clock } from '../base/clock.ts';
import type { Exports } from '../base/definition.ts';
import { failure, PackageError } from '../base/errors.ts';
import { until } from '../base/waiting.ts';
import { beganAt } from './retry.ts';
import { runLoad, type RunParts } from './run.ts';
import type { Statuses } from '../features/statuses.ts';

/** The calls of `load` and `unload`. */
export interface Loads {
  /** Concurrent callers share one load. */
  load(name: string): Promise<Exports>;
  unload(name: string, cascade?: boolean): void;
  isAskedFor(name: string): boolean;
}

/** A load that is under way. */
interface Call {
  readonly since: number;
  readonly controller: AbortController;
  readonly promise: Promise<Exports>;
}

export function createLoads(parts: Omit<RunParts, 'isAskedFor'>, statuses: Statuses, clock: Clock): Loads {
  const { units, sources, emit } = parts;
  const calls = new Map<string, Call>();
  const isAskedFor = (name: string): boolean => calls.has(name);

  function load(name: string, since: number): Promise<Exports> {
    const unit = units.get(name);
    if (unit?.registration) return unit.done;
    const call = calls.get(name);
    if (!call) return begin(name);
    // A caller that comes late does not fail for a request that began before it came.
    return call.promise.catch((error: unknown) => {
      if (call.since < since && (beganAt(error) ?? since) < since) return load(name, since);
      throw error;
    });
  }

  function begin(name: string): Promise<Exports> {
    const since = clock.tick();
    const controller = new AbortController();
    // A deploy may have mended what went wrong last time, or added the package.
    if (statuses.clearFailure(name) || sources.lacks(name)) sources.reread();
    const running = until(runLoad({ ...parts, isAskedFor }, name, since, controller.signal), controller.signal);
    const call = { since, controller, promise: running.then(succeed, fail) };

    /** Returns false if an unload has ended it already. */
    function end(): boolean {
      controller.abort();
      return calls.get(name) === call && calls.delete(name);
    }

    function succeed(exports: Exports): Exports {
      end();
      return exports;
    }

    function fail(error: unknown): never {
      if (end() && error instanceof PackageError) {
        statuses.markFailed(name);
        statuses.announce(name);
        emit({ type: 'error', package: error.package, error });
      }
      throw error;
    }

    calls.set(name, call);
    statuses.announce(name);
    return call.promise;
  }

  function unload(name: string, cascade?: boolean): void {
    const unit = units.get(name);
    if (unit?.entry.included) return;
    const dependents = unit ? units.withDependents(unit).filter((other) => other !== unit) : [];
    const users = dependents.flatMap(({ entry }) => (entry.parent?.name === name ? [] : entry.name));
    if (users.length && !cascade)
      throw failure('in-use', name, `"${users.join('", "')}" still requires it. Unload that first, or pass { cascade: true }.`);
    const reason = new DOMException(`Package "${name}": it was unloaded. Load it again to use it.`, 'AbortError');
    for (const other of [...dependents.map(({ entry }) => entry.name), name]) {
      calls.get(other)?.controller.abort(reason);
      calls.delete(other);
      statuses.clearFailure(other);
    }
    if (unit) units.drop(unit, reason);
    statuses.announce(name);
  }

  return { load: (name) => load(name, clock.tick()), unload, isAskedFor };
}
