import { suggest } from '../base/suggest.ts';
import { checkChange, commitChange, noteChange, outcomesOf, refuseRemoved, type Change } from './change.ts';
import { keysOf } from './contract.ts';
import { writeLedger } from './ledger.ts';
import { renewPages } from './pages.ts';
import type { ChangeSettings, Result } from './publish.ts';
import { inTurn, liveId, type Site } from './site.ts';
import { forEachAtOnce, type Store } from './store.ts';

/** Puts the previous releases of these packages back, in one step, under the checks of a publish. */
export async function rollBack(store: Store, names: readonly string[], { dryRun, force }: ChangeSettings = {}): Promise<Result> {
  // Chosen once: a write whose answer was lost must not lead a second step back.
  let change: Change | undefined;
  const outcome = await inTurn(store, async (site) => {
    change ??= { releases: [...new Set(names)].map((name) => previousOf(site, name)) };
    const problems = await checkChange(store, site, change);
    const result = { ok: !!force || !problems.length, problems, packages: outcomesOf(site, change), uploaded: 0 };
    if (!result.ok) return result;
    for (const { name, entry, files = keysOf(entry) } of change.releases) {
      refuseRemoved(site, files);
      await forEachAtOnce(files, async (key) => {
        if (!(await store.has(key)))
          throw new Error(`Package "${name}": its previous release has lost ${key}. Publish that build again.`);
      });
    }
    if (dryRun) return result;
    noteChange(site, change, new Date().toISOString(), true);
    const isDone = (await writeLedger(store, site.ledger, site.stored.ledger)) && (await commitChange(store, site, change));
    return isDone ? result : undefined;
  });
  if (outcome.ok && !dryRun) await renewPages(store);
  return outcome;
}

function previousOf(site: Site, name: string): Change['releases'][number] {
  const { releases } = site.ledger;
  const id = liveId(site, name);
  if (!id)
    throw new Error(
      `Package "${name}": the site does not have it.${suggest(name, Object.keys(site.manifest.packages)) || ' See "lading releases".'}`,
    );
  const { previous } = releases[id] ?? {};
  const release = previous ? releases[previous] : undefined;
  if (release?.entry) return { name, entry: release.entry, contract: release.contract, files: release.files };
  throw new Error(
    `Package "${name}": ${previous ? 'its previous release has been pruned' : 'it has no previous release'}. Publish the build that you want.`,
  );
}
