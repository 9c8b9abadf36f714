import { failure, PackageError, withChain, type ErrorDetails } from '../base/errors.ts';
import type { Catalog } from './catalog.ts';
import type { Entry } from './entry.ts';
import { fits } from './version.ts';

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

/** Gives a test of whether a name fits a pattern, which may hold one `*`. */
export function matcherOf(pattern: string): (name: string) => boolean {
  const [head, tail] = pattern.split('*') as [string, string?];
  return (name) => (tail === undefined ? name === head : name.startsWith(head) && name.slice(head.length).endsWith(tail));
}

/** The other packages that a wildcard stands for, or else the name itself. */
export function expand(catalog: Catalog, pattern: string, self: string): string[] {
  const matches = matcherOf(pattern);
  return pattern.includes('*') ? catalog.names().filter((name) => name !== self && matches(name)) : [pattern];
}

/** The names from the root of the closure down to `step`. */
export function chainOf(step: Trail | undefined): string[] {
  const chain = [];
  for (; step; step = step.parent) chain.push(step.entry.name);
  return chain.reverse();
}

/**
 * A package and all it requires, dependencies first. The walk keeps its own stack, so depth has no limit.
 * `pinned` gives the entry of a package that is already in the page, and that a newer manifest cannot replace.
 */
export function closureOf(catalog: Catalog, root: string, pinned?: (name: string) => Entry | undefined): Step[] {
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
      if (parent && !fits(entry.version, range)) {
        throw mismatch(
          parent.entry.name,
          `"${name}" ${range}, but ${entry.version ?? 'no version'} is ${loaded ? 'loaded' : 'listed'}`,
        );
      }
      if (known) return;
      const pending =
        loaded || entry.included
          ? []
          : entry.requires.flatMap(([pattern, wanted]) =>
              expand(catalog, pattern, name).map((match) => [match, wanted] as const),
            );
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

export const mismatch = (name: string, need: string, details?: ErrorDetails): PackageError =>
  failure('version-mismatch', name, `it needs ${need}. Reload the page; if that fails, deploy versions that fit.`, details);
