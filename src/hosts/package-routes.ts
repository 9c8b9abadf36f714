import { routesOf } from '../activation/route-index.ts';
import { mayLeave, vetoesOf } from '../application/vetoes.ts';
import { internalsOf } from '../features/internals.ts';
import type { Loader } from '../features/types.ts';
import type { RouteTable } from '../manifest/routes.ts';

/** A pattern that a package has claimed and won. */
export interface PackageRoute {
  /** The same for as long as the pattern shows the same view. */
  readonly key: string;
  readonly name: string;
  readonly view: string;
  readonly segments: readonly string[];
}

/** `/users` stands before `/users/*`, since a router prefers the earlier of two equal matches. */
function winnersIn(table: RouteTable<readonly [string, string]>): PackageRoute[] {
  const here = table.claims.slice(0, 1).map(({ segments, value: [name, view] }) => {
    return { key: `${name}:${view}:/${segments.join('/')}`, name, view, segments };
  });
  return [...here, ...[...table.next.values()].flatMap(winnersIn)];
}

/** Reports the routes that came and went: now, and whenever the manifests or the conditions change them. */
export function followRoutes(loader: Loader, onChange: (added: PackageRoute[], removed: PackageRoute[]) => void): () => void {
  let table: unknown;
  let known = new Map<string, PackageRoute>();

  function compare(): void {
    const latest = routesOf(internalsOf(loader));
    if (latest === table) return;
    table = latest;
    const before = known;
    known = new Map(winnersIn(latest).map((route) => [route.key, route]));
    const added = [...known.values()].filter(({ key }) => !before.has(key));
    const removed = [...before.values()].filter(({ key }) => !known.has(key));
    if (added.length || removed.length) onChange(added, removed);
  }

  compare();
  // Not on every event: indexing the routes may itself emit a warning.
  const subscription = loader.events$.subscribe(({ type }) => ['manifest', 'conditions'].includes(type) && compare());
  return () => subscription.unsubscribe();
}

/** Looks for a path that the router lacks. Rejects if a manifest that may hold it was never read: an outage is no "not found". */
export async function lookForRoute(loader: Loader, isKnown: () => boolean): Promise<void> {
  if (isKnown()) return;
  const internals = internalsOf(loader);
  const before = internals.catalog();
  await internals.waitForManifests(isKnown);
  // A deploy may have added it, unless a manifest has only just arrived. The loader reports a failure to read.
  if (!isKnown() && internals.catalog() === before) await loader.refresh().catch(() => {});
}

/** Whether a view whose route is gone may be taken off the screen. The path stays the same, so no router would ask. */
export const mayWithdraw = (name: string | undefined): Promise<boolean> => mayLeave(name ? vetoesOf(name) : []);
