import { ignore } from '../base/waiting.ts';
import { closureIn, download, planChunk, planOf } from '../kernel/plan.ts';
import type { Tries } from '../kernel/request.ts';
import { persist } from '../kernel/retry.ts';
import type { FileSet, Kernel } from '../kernel/types.ts';
import type { Catalog } from '../manifest/catalog.ts';
import type { Entry } from '../manifest/entry.ts';
import { lazyViewOf } from '../manifest/meta/lazy-views.ts';
import { readAsset } from '../manifest/read-entry.ts';
import { expand } from '../manifest/wildcards.ts';
import type { Events } from './events.ts';
import type { FullTransport } from './surroundings.ts';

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

const bytesOf = ({ scripts, sheets }: FileSet): number =>
  [...scripts, ...sheets.map(([asset]) => asset)].reduce((sum, { size = UNKNOWN_SIZE }) => sum + size, 0);

/** A set for each file, and one for all that comes from the host. */
function oneByOne({ entry, scripts, sheets, hostParts }: FileSet): FileSet[] {
  const none = { entry, scripts: [], sheets: [], hostParts: [] };
  return [
    ...scripts.map((script) => ({ ...none, scripts: [script] })),
    ...sheets.map((sheet) => ({ ...none, sheets: [sheet] })),
    { ...none, hostParts },
  ];
}

export function createPrefetcher(kernel: Kernel, network: FullTransport, { warn }: Events): Prefetcher {
  /** What was fetched on a guess, by the name of its first part. */
  let guessed = new Map<string | undefined, FileSet>();
  const queue: (() => void)[] = [];
  let active = 0;

  const downloadAll = (set: FileSet, tries: Tries, low?: boolean): Promise<unknown> =>
    Promise.all(download(kernel, set, tries, low).all);

  // HTTP/1.1 has six connections to a host. Half of them stay free for real loads, which never pass through here.
  async function inTurn(work: () => Promise<unknown>): Promise<void> {
    if (active++ >= (network.isMultiplexed() ? 48 : 3)) await new Promise<void>((resolve) => queue.push(resolve));
    await work().finally(() => {
      active--;
      queue.shift()?.();
    });
  }

  const planFor = (name: string) => planOf(kernel, closureIn(kernel, name));

  /** What the view's `import()` will ask for, if it is lazy. */
  function planView(name: string, view: string): FileSet[] {
    const planned = kernel.units.get(name) ?? planFor(name).at(-1)!;
    const chunk = lazyViewOf(planned.entry, view);
    if (!chunk) return [];
    const { id, base, requires } = chunk;
    const files = chunk.files.map(([index, file]) => [index, readAsset(file, base, base, name)] as const);
    return [planChunk(planned, id, files, base), ...requires.flatMap(planFor)];
  }

  /** Counts these files against the budget, if they fit. */
  function reserve(sets: readonly FileSet[]): boolean {
    const all = new Map([...guessed, ...sets.map((set) => [set.hostParts[0], set] as const)]);
    const isUsed = ({ entry: { name } }: FileSet): boolean => kernel.units.has(name) || kernel.calls.has(name);
    if ([...all.values()].reduce((sum, set) => sum + (isUsed(set) ? 0 : bytesOf(set)), 0) > BUDGET) return false;
    guessed = all;
    return true;
  }

  const prefetch = (name: string, view?: string, isGuess?: boolean): Promise<void> =>
    persist(kernel, async (tries) => {
      await kernel.whenListed(name);
      const sets = [...planFor(name), ...(view ? planView(name, view) : [])];
      if (isGuess && !reserve(sets)) return;
      // What still waits for its turn after a failure is left to the next plan.
      let hasFailed = false;
      const fetchOne = async (set: FileSet): Promise<unknown> => hasFailed || downloadAll(set, tries, true);
      await Promise.all(sets.flatMap(oneByOne).map((set) => inTurn(() => fetchOne(set)))).finally(() => (hasFailed = true));
    });

  function speculate(name: string, view?: string): void {
    if (!network.savesData()) prefetch(name, view, true).catch(ignore);
  }

  function fetchView(name: string, view: string): void {
    persist(kernel, async (tries) => {
      await kernel.whenListed(name);
      await Promise.all(planView(name, view).map((set) => downloadAll(set, tries)));
    }).catch(ignore);
  }

  function followUses({ name, uses = [] }: Entry): void {
    const catalog = kernel.catalog as Catalog;
    for (const used of uses.flatMap((pattern) => expand(catalog, pattern, name))) {
      if (catalog.peek(catalog.parentOf(used) ?? used)) speculate(used);
      else warn(name, `it uses "${used}", which no manifest lists. Correct its "uses".`);
    }
  }

  return { prefetch: (name) => prefetch(name), speculate, fetchView, followUses };
}
