import { memo } from '../base/memo.ts';
import { ignore } from '../base/waiting.ts';
import type { Call, Downloads, Kernel } from '../kernel/types.ts';
import type { Events } from './events.ts';

/** Tells of each file that arrives for a load. */
export interface Progress {
  follow(name: string, call: Call, downloads: readonly Downloads[]): void;
  /** Whether all files of a package that is loading or loaded are there. */
  hasArrived(name: string): boolean;
}

export function trackProgress({ calls, units }: Kernel, { emit }: Events): Progress {
  /** For each load, the places among a package's downloads that have arrived. They stay so when another is tried again. */
  const arrivals = new WeakMap<Call, Map<string, { places: Set<number>; total: number; build: string }>>();

  function follow(name: string, call: Call, downloads: readonly Downloads[]): void {
    const { plan } = call;
    const byName = memo(arrivals, call, () => new Map());
    const files = plan.flatMap(({ entry: { name: owner, build }, scripts, sheets }, index) => {
      const { all } = downloads[index]!;
      if (byName.get(owner)?.build !== build) byName.set(owner, { places: new Set(), total: all.length, build });
      const { places } = byName.get(owner)!;
      const assets = [...scripts, ...sheets.map(([asset]) => asset)];
      return all.map((download, place) => ({ download, places, place, size: assets[place]?.size ?? 0 }));
    });
    const bytesOf = (some: typeof files): number => some.reduce((sum, { size }) => sum + size, 0);
    const earlier = files.filter(({ places, place }) => places.has(place));
    const totalBytes = bytesOf(files);
    let [loaded, loadedBytes] = [earlier.length, bytesOf(earlier)];

    for (const { download, places, place, size } of files) {
      download.then(() => {
        if (places.has(place) || call.plan !== plan || calls.get(name) !== call) return;
        places.add(place);
        loadedBytes += size;
        emit({
          type: 'progress',
          package: name,
          loaded: ++loaded,
          total: files.length,
          ...(totalBytes && { loadedBytes, totalBytes }),
        });
      }, ignore);
    }
  }

  const hasArrived = (name: string): boolean =>
    units.has(name) ||
    [...calls.values()].some((call) => {
      const arrived = arrivals.get(call)?.get(name);
      return arrived && arrived.places.size === arrived.total;
    });

  return { follow, hasArrived };
}
