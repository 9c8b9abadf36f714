import { preloadScript, runScript } from '../assets/scripts.ts';
import type { Place } from '../assets/stylesheets.ts';
import { ignore } from '../base/waiting.ts';
import type { Asset } from '../manifest/entry.ts';
import type { Rank } from '../manifest/rank.ts';
import { partsFor } from '../manifest/variants.ts';
import { downloadFromHost } from './host-modules.ts';
import { plan, whenListed } from './plan.ts';
import { conditionsOf, requestFor, type LoaderState } from './state.ts';
import { sheetOf, sheetsFor, sheetsOfExport } from './styles.ts';

/** Bytes that guesses may have downloaded and not yet used. A file of unknown size counts as 50 KB. */
const BUDGET = 3e6;

/** Downloads a package's closure at low priority. A `guess` is dropped if it would exceed the budget. */
export type Prefetch = (name: string, guess?: boolean) => Promise<void>;

export function createPrefetch(getState: () => LoaderState): Prefetch {
  const unused = new Map<string, number>();
  const queue: (() => void)[] = [];
  let active = 0;

  // HTTP/1.1 has six connections to a host. Half of them stay free for real loads, which never pass through here.
  async function inTurn(download: () => Promise<unknown>): Promise<void> {
    const [page] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
    if (active++ >= (/^h[23]/.test(page?.nextHopProtocol ?? '') ? 48 : 3))
      await new Promise<void>((resolve) => queue.push(resolve));
    await download().finally(() => {
      active--;
      queue.shift()?.();
    });
  }

  return async (name, guess) => {
    const state = getState();
    await whenListed(state, name);
    const conditions = conditionsOf(state);
    const downloads: (() => Promise<unknown>)[] = [];
    const costs = new Map(unused);
    const ranks = new Map<string, Rank>();
    for (const { entry, rank } of plan(state, name)) {
      ranks.set(entry.name, rank);
      if (entry.included) continue;
      const parts = partsFor(entry, conditions);
      const js = parts.flatMap((part) => part.js);
      const css = entry.parent
        ? sheetsOfExport(entry, rank, ranks.get(entry.parent.name) ?? state.units.get(entry.parent.name)!.rank)
        : sheetsFor(entry, conditions).map(([asset, index]): [Asset, Place] => [asset, [rank, index]]);
      for (const asset of js) {
        const request = requestFor(state, entry, asset, true);
        // A built file only defines its factory when it runs.
        downloads.push(() =>
          entry.type === 'bundle' ? runScript(request, true) : preloadScript(request, entry.type !== 'script'),
        );
      }
      for (const [asset, place] of css) downloads.push(() => sheetOf(state, entry, asset, place, true).link);
      if (state.hostModules) downloads.push(() => Promise.all(downloadFromHost(state, entry, parts, true)));
      costs.set(
        entry.name,
        [...js, ...css.map(([asset]) => asset)].reduce((sum, { size = 5e4 }) => sum + size, 0),
      );
    }
    if (guess) {
      let total = 0;
      for (const [other, cost] of costs) total += state.units.has(other) ? 0 : cost;
      if (total > BUDGET) return;
      for (const pair of costs) unused.set(...pair);
    }
    await Promise.all(downloads.map(inTurn));
  };
}

/** A guess that fails is no error: the real load will report it. */
export function speculate(prefetch: Prefetch, name: string): void {
  if (!(navigator as { connection?: { saveData?: boolean } }).connection?.saveData) prefetch(name, true).catch(ignore);
}

export const whenIdle = (action: () => void): unknown =>
  typeof requestIdleCallback === 'function' ? requestIdleCallback(action, { timeout: 5000 }) : setTimeout(action, 200);
