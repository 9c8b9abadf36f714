import type { Exports } from '../base/definition.ts';
import { blame, PackageError, withChain } from '../base/errors.ts';
import { until } from '../base/waiting.ts';
import { chainOf, type Step } from '../manifest/graph.ts';
import { releaseOf } from '../manifest/meta/release.ts';
import { closureIn, download, planOf } from './plan.ts';
import { faults, type Tries } from './request.ts';
import { persist } from './retry.ts';
import { hold, release } from './sheets.ts';
import { reread } from './sources.ts';
import type { Call, Kernel, Sheet } from './types.ts';
import { startUnit } from './unit.ts';

/** Brings a package and all it requires into the page, or joins the load that is doing so. */
export function load(kernel: Kernel, name: string, since = kernel.clock.tick()): Promise<Exports> {
  const unit = kernel.units.get(name);
  if (unit?.exports) return unit.done;
  const call = kernel.calls.get(name);
  if (!call) return begin(kernel, name);
  // A caller that comes late does not fail for a request that began before it came.
  return call.promise.catch((error: PackageError) => {
    if (call.since < since && (faults.get(error)?.began ?? since) < since) return load(kernel, name, since);
    throw error;
  });
}

function begin(kernel: Kernel, name: string): Promise<Exports> {
  const { units, calls, failed } = kernel;
  const since = kernel.clock.tick();
  const call = { since, controller: new AbortController(), plan: [] } as unknown as Call;
  const { signal } = call.controller;
  const held = new Set<Sheet>();
  let steps: readonly Step[] = [];

  /** Nothing runs until all has arrived, so a deploy in between cannot leave half of the old packages in the page. */
  async function turn(tries: Tries): Promise<Exports> {
    await kernel.whenListed(name);
    signal.throwIfAborted();
    const before = call.plan;
    const plan = (call.plan = planOf(kernel, findSteps()));
    const pinned = steps.flatMap(({ entry }) => units.get(entry.name) ?? []);
    const downloads = plan.map((planned) => download(kernel, planned, tries));
    for (const { sheets } of downloads) hold(held, sheets);
    kernel.onPlan?.(name, call, downloads);
    kernel.onChange?.(before.map(({ entry }) => entry));
    await Promise.all(downloads.flatMap(({ all }) => all));
    signal.throwIfAborted();

    // Meanwhile a package may have left the page, or another load may have brought another build of one.
    const hasChanged =
      pinned.some(({ controller }) => controller.signal.aborted) ||
      plan.some(({ entry }) => (units.get(entry.name)?.entry ?? entry).build !== entry.build);
    if (hasChanged) return turn(tries);
    plan.forEach((planned, index) => units.has(planned.entry.name) || startUnit(kernel, planned, downloads[index]!, tries));
    return units.get(name)!.done;
  }

  function findSteps(): readonly Step[] {
    try {
      steps = [];
      return (steps = closureIn(kernel, name));
    } catch (error) {
      // A deploy may have added the package since the manifests were read.
      if ((error as PackageError).code === 'unknown-package') {
        faults.set(error as PackageError, { began: Math.min(...kernel.sources.map(({ readAt }) => readAt)) });
        reread(kernel, since);
      }
      throw error;
    }
  }

  function explain(error: PackageError): PackageError {
    const culprit = steps.find(({ entry }) => entry.name === error.package) ?? steps.at(-1);
    if (!culprit || !(error instanceof PackageError)) return error;
    const explained = blame(withChain(error, chainOf(culprit)), culprit.entry.name, releaseOf(culprit.entry));
    faults.set(explained, { ...faults.get(error) });
    return explained;
  }

  function end(error?: unknown): void {
    if (calls.get(name) === call) calls.delete(name);
    if (error instanceof PackageError) {
      failed.add(name);
      kernel.onFailure?.(error, call);
    }
    release(kernel, held);
    kernel.onChange?.([...call.plan.map(({ entry }) => entry), { name }]);
  }

  // A deploy may have mended what went wrong last time.
  if (failed.delete(name)) reread(kernel, since);
  call.promise = until(persist(kernel, turn, since), signal).then(
    (exports) => {
      end();
      return exports;
    },
    (thrown: PackageError) => {
      const error = explain(thrown);
      end(error);
      throw error;
    },
  );
  calls.set(name, call);
  kernel.onChange?.([{ name }]);
  return call.promise;
}
