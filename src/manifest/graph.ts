import { failure, PackageError, withChain } from '../base/errors.ts';
import type { Entry } from './entry.ts';
import type { Lookup, Pinned } from './lookup.ts';

/** One package of a dependency closure. */
export interface Step extends Trail {
  /** The names that it requires, with wildcards expanded. */
  readonly requires: string[];
}

/** A package, and the one through which it was reached. */
export interface Trail {
  readonly entry: Entry;
  readonly parent?: Trail;
}

/** The names from the root of the closure down to `step`. */
export function chainOf(step: Trail | undefined): string[] {
  const chain = [];
  for (; step; step = step.parent) chain.push(step.entry.name);
  return chain.reverse();
}

/**
 * A package and all it requires, dependencies first. The walk keeps its own stack, so depth has no limit.
 * It does not look beyond a package that is pinned.
 */
export function closureOf(catalog: Lookup, root: string, pinned?: Pinned): Step[] {
  const steps = new Map<string, Step>();
  const done = new Set<Step>();
  const stack: [step: Step, pending: (readonly [string, string])[]][] = [];

  const visit = (name: string, range: string, parent?: Step): void => {
    try {
      const known = steps.get(name);
      if (known && !done.has(known)) {
        const path = [...chainOf(parent).slice(chainOf(known).length - 1), name];
        throw failure('dependency-cycle', name, `it requires itself: ${path.join(' → ')}. Remove one of these "requires".`);
      }
      const loaded = pinned?.(name);
      const entry = loaded ?? catalog.get(name, pinned);
      if (parent) catalog.checkRange?.(parent.entry, entry, range, !!loaded);
      if (known) return;
      const pending = loaded ? [] : [...(catalog.requiresOf?.(entry) ?? entry.requires)];
      const step = { entry, parent, requires: pending.map(([match]) => match) };
      steps.set(name, step);
      stack.push([step, pending.reverse()]);
    } catch (error) {
      const chain = chainOf(parent);
      throw error instanceof PackageError ? withChain(error, error.package === name ? [...chain, name] : chain) : error;
    }
  };

  visit(root, '*');
  for (let top; (top = stack.at(-1));) {
    const next = top[1].pop();
    if (next) visit(...next, top[0]);
    else done.add(stack.pop()![0]);
  }
  return [...done];
}
