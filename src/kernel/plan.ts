import type { PackageError } from '../base/errors.ts';
import { closureOf, type Step } from '../manifest/graph.ts';
import { rankOf, type Rank } from '../manifest/rank.ts';
import { checkShared } from './imports.ts';
import type { Sources } from './sources.ts';
import type { LoaderOptions } from '../features/types.ts';
import type { Unit } from './unit.ts';

/** Works out what a load has to start. */
export interface Planner {
  /** Waits for the manifests that list the package and all it requires, but not for another team's that is down. */
  whenListed(name: string): Promise<void>;
  /** Those that are not in the page yet, dependencies first, each with its place among the styles. */
  plan(name: string): (Step & { rank: Rank })[];
}

export function createPlanner(options: LoaderOptions, sources: Sources, inPage: ReadonlyMap<string, Unit>): Planner {
  const closure = (name: string): Step[] => closureOf(sources.catalog(), name, (other) => inPage.get(other)?.entry);

  function isListed(name: string): boolean {
    try {
      closure(name);
      return true;
    } catch (error) {
      return (error as PackageError).code !== 'unknown-package';
    }
  }

  return {
    whenListed: (name) => sources.waitFor(() => isListed(name)),
    plan(name) {
      const ranks = new Map<string, Rank>();
      const rankOfDependency = (other: string): Rank => ranks.get(other) ?? inPage.get(other)!.rank;
      const missing = closure(name).filter((step) => !inPage.has(step.entry.name));
      return missing.map((step) => {
        const { entry, requires } = step;
        checkShared(options, entry);
        const rank = rankOf(sources.position(entry.name), requires.map(rankOfDependency));
        ranks.set(entry.name, rank);
        return { ...step, rank };
      });
    },
  };
}
