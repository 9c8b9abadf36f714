import { sleep } from '../base/clock.ts';
import { mismatch, withChain, type PackageError } from '../base/errors.ts';
import { memo } from '../base/memo.ts';
import { backOff, decide, looksFor, type Situation } from './decide.ts';
import { excusing, faults, type Tries } from './request.ts';
import type { Kernel } from './types.ts';

/**
 * The one loop of all recovery. It runs `turn` until that succeeds, or until its failure is known to last. Whatever has
 * arrived is kept, so a later turn asks only for what failed, or for what a deploy has put in its place.
 */
export async function persist<T>(kernel: Kernel, turn: (tries: Tries) => Promise<T>, since = kernel.clock.tick()): Promise<T> {
  const { clock, options } = kernel;
  const tries: Tries = new Map();
  const excused = new Set<number>();
  /** For each package, the builds that were found replaced. */
  const builds = new Map<unknown, Set<string>>();
  let deploys = 0;
  for (;;) {
    try {
      return await turn(tries);
    } catch (thrown) {
      const error = thrown as PackageError;
      const { began = since, request, attempt = 0, pause = 0 } = faults.get(error) ?? {};
      // A request that was under way before this work began says nothing of the server now. Each gives one fresh start.
      if (began < since && !excused.has(began)) {
        excused.add(began);
        continue;
      }
      if (!request) throw error;

      // It may have been another load's request.
      if (attempt >= (tries.get(request.url) ?? 0)) tries.set(request.url, attempt + 1);
      let replaced: Situation['replaced'] = false;
      const situation = (): Situation => ({
        ...error,
        attempt,
        retries: options.retries ?? 2,
        isOnline: kernel.transport.isOnline(),
        deploys,
        replaced,
      });
      for (let look = 0, looks = looksFor(situation()); look < looks && replaced === false; look++)
        replaced = await request.findDeploy?.(look ? clock.tick() : began);
      if (replaced) deploys = Math.max(deploys, memo(builds, error.package, () => new Set<string>()).add(replaced.build).size);

      const verdict = decide(situation());
      if (verdict === 'fail') {
        // The new build's file would not fit the code that is running. Other work may still be deciding on this error, so it is copied.
        const final =
          replaced && replaced.isRunning
            ? mismatch(error.package!, 'a file that a deploy has replaced', { cause: error, url: error.url })
            : withChain(error, error.chain);
        faults.set(final, { began });
        throw final;
      }
      if (verdict === 'retry') {
        kernel.onRetry?.(error, attempt + 1);
        // Jitter keeps many tabs from coming back in step.
        await excusing(request, sleep(clock, pause + backOff(situation()) * (1 + clock.random())));
      }
    }
  }
}
