import type { Exports } from '../base/definition.ts';
import { isAbort, until } from '../base/waiting.ts';
import { createBundle } from './bundle.ts';
import { noteOwner } from './owners.ts';
import type { Tries } from './request.ts';
import { applySheets, hold, release } from './sheets.ts';
import type { BundleFile } from './transport.ts';
import type { Downloads, Kernel, Planned, Run, Unit } from './types.ts';

/** Puts a package whose files have arrived into the page. It runs when its dependencies are loaded. */
export function startUnit(kernel: Kernel, planned: Planned, downloads: Downloads, tries: Tries): void {
  const { units } = kernel;
  const { entry } = planned;
  const dependencies = planned.requires.map((name) => units.get(name)!);
  const unit = { ...planned, dependencies, controller: new AbortController(), held: new Set() } as Partial<Unit> as Unit;
  const { signal } = unit.controller;

  async function activate(): Promise<Exports> {
    await Promise.all(dependencies.map((dependency) => dependency.done));
    signal.throwIfAborted();
    const exports = await kernel.activate(unit, downloads, tries);
    signal.throwIfAborted();
    return (unit.exports = exports);
  }

  noteOwner(unit);
  hold(unit.held, downloads.sheets);
  unit.bundle = entry.parent ? units.get(entry.parent.name)!.bundle : createBundle(kernel, unit);
  unit.done = until(activate(), signal);
  unit.done.then(
    () => kernel.onChange?.([entry]),
    (error: unknown) => drop(kernel, unit, error),
  );
  units.set(entry.name, unit);
  kernel.failed.delete(entry.name);
}

/** Readies the built files of a unit. Resolves to what runs each. */
export const linkUnit = async (unit: Unit, { scripts }: Downloads, tries: Tries): Promise<Run[]> =>
  unit.bundle.link(unit, (await Promise.all(scripts)) as BundleFile[], unit.requires, tries);

/** Applies the styles of a built package, and runs its files in order. The last gives its exports. */
export async function activateBuilt(unit: Unit, downloads: Downloads, tries: Tries): Promise<Exports> {
  const runs = await linkUnit(unit, downloads, tries);
  await applySheets(downloads.sheets, unit.controller.signal);
  let exports: Exports = {};
  for (const run of runs) exports = await run();
  return exports;
}

/** A unit and all that depend on it, dependents first. */
export function withDependents({ units }: Kernel, root: Unit): Unit[] {
  const found = new Set([root]);
  for (const unit of units.values()) if (unit.dependencies.some((dependency) => found.has(dependency))) found.add(unit);
  return [...found].reverse();
}

/** Rolls back or unloads a unit and its dependents in one step, so that no other load can pick up one that is doomed. */
export function drop(kernel: Kernel, root: Unit, reason: unknown): void {
  if (root.controller.signal.aborted) return;
  const doomed = withDependents(kernel, root);
  const entries = doomed.map(({ entry }) => entry);
  for (const { name } of entries) {
    kernel.units.delete(name);
    if (!isAbort(reason)) kernel.failed.add(name);
  }
  for (const { controller, held } of doomed) {
    controller.abort(reason);
    release(kernel, held);
  }
  kernel.onChange?.(entries);
}
