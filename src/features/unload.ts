import { failure } from '../base/errors.ts';
import type { Kernel } from '../kernel/types.ts';
import { drop, withDependents } from '../kernel/unit.ts';
import type { Entry } from '../manifest/entry.ts';

/** All that requires a package, whether it is in the page or on its way. */
export function dependentsOf(kernel: Kernel, name: string): Entry[] {
  const unit = kernel.units.get(name);
  const found = new Map((unit ? withDependents(kernel, unit) : []).map(({ entry }) => [entry.name, entry]));
  for (const { plan } of kernel.calls.values()) {
    for (const { entry, requires } of plan)
      if (requires.some((other) => other === name || found.has(other))) found.set(entry.name, entry);
  }
  found.delete(name);
  return [...found.values()];
}

/** Undoes a load, finished or not. */
export function unload(kernel: Kernel, name: string, cascade?: boolean): void {
  const { units, calls, failed } = kernel;
  const unit = units.get(name);
  if (unit?.entry.included) return;
  const dependents = dependentsOf(kernel, name);
  const users = dependents.flatMap((entry) => (entry.parent?.name === name ? [] : entry.name));
  if (users.length && !cascade)
    throw failure('in-use', name, `"${users.join('", "')}" still requires it. Unload that first, or pass { cascade: true }.`);
  const reason = new DOMException(`Package "${name}": it was unloaded. Load it again to use it.`, 'AbortError');
  const all = [...dependents, { name }];
  for (const { name: one } of all) {
    calls.get(one)?.controller.abort(reason);
    calls.delete(one);
    failed.delete(one);
  }
  for (const { name: one } of all.toReversed()) if (units.has(one)) drop(kernel, units.get(one)!, reason);
  kernel.onChange?.(all);
}
