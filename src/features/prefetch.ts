import { own } from '../base/records.ts';
import { ignore } from '../base/waiting.ts';
import { readAsset, type Asset, type Entry } from '../manifest/entry.ts';
import { expand } from '../manifest/graph.ts';
import type { Rank } from '../manifest/rank.ts';
import { partsFor } from '../manifest/variants.ts';
import { askerOf, downloadFromHost } from '../kernel/host-modules.ts';
import type { Planner } from '../kernel/plan.ts';
import { placeOfChunk, sheetsFor, sheetsOfExport } from '../kernel/styles.ts';
import type { Transport } from '../kernel/transport.ts';
import type { Unit, UnitServices } from '../kernel/unit.ts';

/** Bytes that guesses may have downloaded and not yet used. */
const BUDGET = 3e6;
const UNKNOWN_SIZE = 5e4;

/** Downloads packages, with all they require, at low priority. */
export interface Prefetcher {
  prefetch(name: string): Promise<void>;
  /** Prefetches on a guess, if the user's data plan and the budget allow. If that fails, the real load will say so. */
  speculate(name: string, view?: string): void;
  /** Downloads a lazy view at full priority, beside its package. If that fails, the view's own `import()` will say so. */
  fetchView(name: string, view: string): void;
  /** Speculates on the packages that one `uses`. */
  followUses(entry: Entry): void;
}

/** The downloads of one package, or of one of its lazy views, not yet begun. */
interface Job {
  readonly name: string;
  /** The name of the package, or that of the view's chunk. */
  readonly part: string;
  readonly bytes: number;
  readonly downloads: readonly (() => Promise<unknown>)[];
}

export function createPrefetcher(
  services: UnitServices,
  planner: Planner,
  inPage: ReadonlyMap<string, Unit>,
  network: Transport,
): Prefetcher {
  /** What was fetched on a guess, by part. */
  let guessed = new Map<string, Pick<Job, 'name' | 'bytes'>>();
  const queue: (() => void)[] = [];
  let active = 0;

  // HTTP/1.1 has six connections to a host. Half of them stay free for real loads, which never pass through here.
  async function inTurn(download: () => Promise<unknown>): Promise<void> {
    if (active++ >= (network.isMultiplexed() ? 48 : 3)) await new Promise<void>((resolve) => queue.push(resolve));
    await download().finally(() => {
      active--;
      queue.shift()?.();
    });
  }

  function jobFor(entry: Entry, rank: Rank, parentRank: Rank | undefined, isLow: boolean): Job {
    const conditions = services.conditions();
    const files = services.filesOf(entry, isLow);
    const parts = partsFor(entry, conditions);
    const scripts = parts.flatMap((part) => part.js);
    const sheets = parentRank ? sheetsOfExport(entry, rank, parentRank) : sheetsFor(entry, rank, conditions);
    const host = services.hostModules();

    function fetchScript(asset: Asset): Promise<unknown> {
      // A built file only defines its factory when it runs.
      if (entry.type === 'bundle') return files.transport.runScript(files.request(asset), true);
      return files.transport.preloadScript(files.request(asset), entry.type !== 'script');
    }

    return {
      name: entry.name,
      part: entry.name,
      bytes: [...scripts, ...sheets.map(([asset]) => asset)].reduce((sum, { size = UNKNOWN_SIZE }) => sum + size, 0),
      downloads: [
        ...scripts.map((asset) => () => fetchScript(asset)),
        ...sheets.map(
          ([asset, place]) =>
            () =>
              files.sheet(asset, place).staged,
        ),
        ...(host ? [() => Promise.all(downloadFromHost(host, entry, parts, files))] : []),
      ],
    };
  }

  function jobsFor(name: string, isLow: boolean): Job[] {
    const steps = planner.plan(name).filter(({ entry }) => !entry.included);
    const rankOf = (other: string): Rank => (inPage.get(other) ?? steps.find(({ entry }) => entry.name === other)!).rank;
    return steps.map(({ entry, rank }) => jobFor(entry, rank, entry.parent && rankOf(entry.parent.name), isLow));
  }

  /** What the view's `import()` will ask for, if it is lazy. */
  function jobsForView(name: string, view: string, isLow: boolean): Job[] {
    const { entry, rank } = inPage.get(name) ?? planner.plan(name).at(-1)!;
    const chunk = own(entry.lazyViews, view);
    if (!chunk) return [];
    const files = services.filesOf(entry, isLow);
    const base = entry.parts[0]!.js.at(-1)!.url;
    const part = `${name}#${chunk.id}`;
    const downloads = Object.entries(chunk.files).map(([index, file]) => (): Promise<unknown> => {
      const asset = readAsset(file, base, base, name);
      if (asset.url.endsWith('.css')) return files.sheet(asset, placeOfChunk(rank, Number(index))).staged;
      return files.transport.runScript(files.request(asset), true);
    });
    const fromHost = (): Promise<unknown> => Promise.all(services.hostModules()?.download(askerOf(files), part) ?? []);
    return [
      { name, part, bytes: downloads.length * UNKNOWN_SIZE, downloads: [...downloads, fromHost] },
      ...(chunk.requires ?? []).flatMap((other) => jobsFor(other, isLow)),
    ];
  }

  /** Counts these jobs against the budget, if they fit. */
  function reserve(jobs: readonly Job[]): boolean {
    const costs = new Map([...guessed, ...jobs.map(({ part, name, bytes }) => [part, { name, bytes }] as const)]);
    const unused = [...costs.values()].reduce((sum, { name, bytes }) => sum + (inPage.has(name) ? 0 : bytes), 0);
    if (unused > BUDGET) return false;
    guessed = costs;
    return true;
  }

  async function prefetch(name: string, view?: string, isGuess?: boolean): Promise<void> {
    await planner.whenListed(name);
    const jobs = [...jobsFor(name, true), ...(view ? jobsForView(name, view, true) : [])];
    if (isGuess && !reserve(jobs)) return;
    await Promise.all(jobs.flatMap((job) => job.downloads).map(inTurn));
  }

  function speculate(name: string, view?: string): void {
    if (!network.savesData()) prefetch(name, view, true).catch(ignore);
  }

  function fetchView(name: string, view: string): void {
    const downloadAll = (): Promise<unknown> =>
      Promise.all(jobsForView(name, view, false).flatMap((job) => job.downloads.map((download) => download())));
    planner.whenListed(name).then(downloadAll).catch(ignore);
  }

  function followUses({ name, uses = [] }: Entry): void {
    const catalog = services.sources.catalog();
    for (const used of uses.flatMap((pattern) => expand(catalog, pattern, name))) {
      if (catalog.peek(catalog.parentOf(used) ?? used)) speculate(used);
      else services.warn(name, `it uses "${used}", which no manifest lists. Correct its "uses".`);
    }
  }

  return { prefetch: (name) => prefetch(name), speculate, fetchView, followUses };
}
