import type { Exports } from '../base/definition.ts';
import { PackageError, withChain } from '../base/errors.ts';
import { ignore } from '../base/waiting.ts';
import { chainOf, mismatch } from '../manifest/graph.ts';
import type { Planner } from './plan.ts';
import type { Reporter } from '../features/reporter.ts';
import { beganAt, markBegan, mayBeGone } from './retry.ts';
import type { Sources } from './sources.ts';
import type { Unit } from './unit.ts';
import type { Units, Waiting } from './units.ts';

/** How many deploys one load follows before it gives up. */
const MAX_DEPLOYS = 3;

/** How many more times a load reads the manifest before it believes that a listed file is missing. */
const SECOND_LOOKS = 4;

/** What a load needs of its loader. */
export interface RunParts extends Pick<Reporter, 'emit'> {
  readonly units: Units;
  readonly planner: Planner;
  readonly sources: Sources;
  isOnline(): boolean;
  /** Whether a caller is waiting for this package itself. */
  isAskedFor(name: string): boolean;
}

/**
 * One load, which began at the tick `since`. It starts again after a deploy, and after the failure of any request that
 * began before it did: a prefetch, another load's, or a read of a manifest. That fault may have been mended since.
 */
export async function runLoad(parts: RunParts, name: string, since: number, signal: AbortSignal): Promise<Exports> {
  const { units, planner, sources } = parts;
  /** Each earlier request gives one fresh start, in case somebody throws its error again and again. */
  const excused = new Set<number>();
  let deploys = 0;
  for (;;) {
    let waiting: Waiting = new Map();
    try {
      await planner.whenListed(name);
      signal.throwIfAborted();
      waiting = units.start(name);
      return await finish(parts, name, waiting, signal);
    } catch (error) {
      const culprit = [...waiting.keys()].find(({ entry }) => entry.name === (error as PackageError).package);
      // A request that this load has joined may have looked for a deploy too early.
      if (culprit && suggestsDeploy(parts, error)) await lookForDeploy(sources, culprit, since, error as PackageError);
      // In a rolling deploy, the manifest may by now list again the build that the request gave up on.
      const hasComeBack = culprit && suggestsDeploy(parts, error) && sources.wasReplaced(culprit.entry);
      const replaced = giveUp(parts, [...waiting.keys()], error, hasComeBack);
      if (!(error instanceof PackageError)) throw error;
      refuseStranded(parts, replaced, error);
      if (replaced.length && deploys++ < MAX_DEPLOYS) continue;

      const isUnknown = error.code === 'unknown-package';
      const began = isUnknown ? sources.readAt() : beganAt(error);
      if (began !== undefined && began < since && !excused.has(began)) {
        excused.add(began);
        if (isUnknown) sources.reread(since);
        continue;
      }
      const [firstTrail] = waiting.values();
      const final = firstTrail ? withChain(error, chainOf(culprit ? waiting.get(culprit) : firstTrail)) : error;
      // For callers that have joined meanwhile.
      throw markBegan(final, suggestsDeploy(parts, error) && culprit ? Math.min(began!, sources.readAt()) : began);
    }
  }
}

/** In a rolling deploy, the server that answers for the manifest may not be the one that lacked the file. */
async function lookForDeploy(sources: Sources, { entry }: Unit, since: number, { code }: PackageError): Promise<void> {
  if ((await sources.recheck(entry, since)) || code === 'forbidden') return;
  for (let looks = 0; looks < SECOND_LOOKS; looks++) if (!(await sources.lookAgain(entry)) || sources.isReplaced(entry)) return;
}

/** Nothing runs until all has arrived, so a deploy in between cannot leave half of the old packages in the page. */
function finish({ emit }: RunParts, name: string, waiting: Waiting, signal: AbortSignal): Promise<Exports> {
  const all = [...waiting.keys()];
  const downloads = all.flatMap((unit) => unit.downloads);
  const sizes = all.flatMap((unit) => unit.sizes);
  const totalBytes = sizes.reduce<number>((sum, size) => sum + (size ?? 0), 0);
  let [loaded, loadedBytes] = [0, 0];
  function onArrival(size = 0): void {
    loadedBytes += size;
    const bytes = totalBytes ? { loadedBytes, totalBytes } : {};
    if (!signal.aborted) emit({ type: 'progress', package: name, loaded: ++loaded, total: downloads.length, ...bytes });
  }
  const arrivals = downloads.map((download, index) => download.then(() => onArrival(sizes[index])));
  Promise.all(arrivals).then(() => all.forEach((unit) => unit.release()), ignore);
  return all[0]!.done;
}

const suggestsDeploy = ({ isOnline }: RunParts, error: unknown): boolean =>
  beganAt(error) !== undefined && mayBeGone(error as PackageError, isOnline());

/** Drops what must not go on after a failure, and lets the rest finish. Returns the units that a deploy has replaced. */
function giveUp(
  { units, sources, isAskedFor }: RunParts,
  waiting: readonly Unit[],
  reason: unknown,
  isRolling?: boolean,
): Unit[] {
  const isOutdated = ({ entry }: Unit): boolean => sources.isReplaced(entry) || (!!isRolling && sources.wasReplaced(entry));
  const replaced = waiting.filter((unit) => !unit.registration && isOutdated(unit));
  for (const unit of replaced) if (!unit.started) units.drop(unit, reason);
  // A package that was started only for an export that failed would tie the next try to this build.
  for (const { entry } of waiting) {
    const parent = entry.parent && units.get(entry.parent.name);
    const isIdle = parent && !parent.started && !isAskedFor(parent.entry.name) && units.withDependents(parent).length === 1;
    if (isIdle) units.drop(parent, reason);
  }
  for (const unit of waiting) unit.release();
  return replaced;
}

/** The new build's export would not fit the code of its package that is running. */
function refuseStranded({ units, isOnline }: RunParts, replaced: readonly Unit[], error: PackageError): void {
  const isStranded = ({ entry: { parent } }: Unit): boolean =>
    !!parent && parent.name === error.package && units.get(parent.name)?.entry === parent;
  if (mayBeGone(error, isOnline()) && replaced.some(isStranded))
    throw mismatch(error.package!, 'a file that a deploy has replaced', { cause: error, url: error.url });
}
