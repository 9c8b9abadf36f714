import { PackageError } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import type { Call, Kernel, Planned } from '../kernel/types.ts';
import type { Catalog } from '../manifest/catalog.ts';
import type { Events } from './events.ts';
import type { PackageStatus } from './types.ts';

/** Where each package stands. Only a failure is remembered: the rest follows from what is in the page, or on its way. */
export interface Statuses {
  of(name: string): PackageStatus;
  /** Emits the status, if it has changed. */
  announce(name: string, requestedBy?: string): void;
}

const names = /* @__PURE__ */ new WeakMap<readonly Planned[], Set<string>>();

/** Whether a load is bringing this package into the page. */
export const brings = ({ plan }: Call, name: string): boolean =>
  memo(names, plan, () => new Set(plan.map(({ entry }) => entry.name))).has(name);

export function addStatuses(kernel: Kernel, catalog: () => Catalog, { emit }: Events): Statuses {
  const { units, calls, failed } = kernel;

  function of(name: string): PackageStatus {
    if (units.get(name)?.exports || (catalog().peek(name)?.included === true && catalog().isEnabled(name))) return 'loaded';
    if (units.has(name) || calls.has(name) || [...calls.values()].some((call) => brings(call, name))) return 'loading';
    return failed.has(name) ? 'failed' : 'idle';
  }

  const announced = new Map([...units.keys(), ...calls.keys(), ...failed].map((name) => [name, of(name)]));

  function announce(name: string, requestedBy?: string): void {
    const status = of(name);
    if (status === (announced.get(name) ?? 'idle')) return;
    announced.set(name, status);
    emit({ type: 'status', package: name, status, ...(requestedBy && requestedBy !== name && { requestedBy }) });
  }

  kernel.onFailure = (error, call) => {
    if (!(error instanceof PackageError)) return;
    // What requires the package at fault has failed with it.
    const doomed = new Set([error.package, ...error.chain]);
    for (const { entry, requires } of call?.plan ?? []) {
      if (requires.some((other) => doomed.has(other))) doomed.add(entry.name);
      if (doomed.has(entry.name) && !units.has(entry.name)) failed.add(entry.name);
    }
    for (const name of call ? doomed : []) if (name) announce(name);
    emit({ type: 'error', package: error.package, error });
  };

  return { of, announce };
}
