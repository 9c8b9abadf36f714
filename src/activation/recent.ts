import { createScope } from '../base/scope.ts';
import { ignore } from '../base/waiting.ts';
import { Package } from '../package.ts';
import { internalsOf } from '../features/internals.ts';
import type { Loader } from '../features/types.ts';

const DAY_MS = 86_400_000;

/** The settings of `prefetchRecent`. */
export interface RecentOptions {
  /** For how many days a package counts as recent. Default: 7. */
  days?: number;
  /** Where in `localStorage` the names are kept. Give each user of a shared machine their own. Default: `'lading.recent'`. */
  key?: string;
  /** Default: `Package`. */
  loader?: Loader;
}

/** The names that were loaded on each day, latest first. */
type Days = [day: number, names: string[]][];

/**
 * Remembers which packages this user loads, and prefetches those of recent days when the page is idle: now, and after
 * each deploy that the loader learns of. It keeps to Save-Data and the budget for guesses. Returns a function that stops it.
 */
export function prefetchRecent({ days = 7, key = 'lading.recent', loader = Package }: RecentOptions = {}): () => void {
  const { whenIdle, speculate } = internalsOf(loader);
  const scope = createScope();
  const today = (): number => Math.floor(Date.now() / DAY_MS);

  function recall(): Days {
    try {
      return (JSON.parse(localStorage.getItem(key) ?? '[]') as Days).filter(
        ([day, names]) => day >= today() - days && Array.isArray(names),
      );
    } catch {
      // Storage is forbidden, or holds something else.
      return [];
    }
  }

  function remember(name: string): void {
    const others: Days = recall().map(([day, names]) => [day, names.filter((other) => other !== name)]);
    if (others[0]?.[0] !== today()) others.unshift([today(), []]);
    others[0]![1].unshift(name);
    try {
      localStorage.setItem(key, JSON.stringify(others));
    } catch {
      // Without storage, nothing is prefetched next time.
    }
  }

  function prefetch(): void {
    if (scope.signal.aborted) return;
    for (const name of recall().flatMap(([, names]) => names))
      if (loader.status(`${name}`) === 'idle') speculate(`${name}`, 'Main');
  }

  const subscription = loader.events$.subscribe((event) => {
    if (event.type === 'status' && event.status === 'loaded') remember(event.package);
    else if (event.type === 'manifest') whenIdle(prefetch);
  });
  scope.add(() => subscription.unsubscribe());
  loader.ready.then(() => whenIdle(prefetch), ignore);
  return () => scope.dispose();
}
