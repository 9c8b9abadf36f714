import { own } from '../base/records.ts';
import { changeSite, type ChangeSettings, type Decision, type Result } from './change.ts';
import { keysOf } from './contract.ts';
import { refuseUnknown } from './remove.ts';
import { HOST, type Ledger } from './state/ledger.ts';
import { hasBeenLive, liveId, previousId, type Move } from './state/lines.ts';
import type { Site } from './state/site.ts';
import { forEachAtOnce, type Store } from './store.ts';
import { refuseClaimed } from './upload.ts';

/** How a rollback is made. */
export interface RollbackSettings extends ChangeSettings {
  /** The ids, or the starts of the ids, of the releases to go to. A name without one goes back one release. */
  readonly releases?: readonly string[];
  /** Called with the releases that it leads to, before it changes the site. Naming those makes it safe to repeat. */
  onChosen?(ids: readonly string[]): void;
}

const about = (name: string, text: string): Error => new Error(`${name === HOST ? 'The host' : `Package "${name}"`}: ${text}`);

/** Puts earlier releases back, in one step, under the checks of a publish. The host's name is `HOST`. */
export async function rollBack(store: Store, names: readonly string[], settings: RollbackSettings = {}): Promise<Result> {
  const { releases = [], force, onChosen } = settings;
  /** What was live when the releases were chosen. */
  let from: Map<string, string | undefined> | undefined;
  let targets: Map<string, string>;
  let isRepeat = false;

  async function decide({ ledger }: Site): Promise<Decision> {
    for (const name of names) refuseUnknown(ledger, name);
    if (!from) {
      const unfinished = releases.length ? undefined : unfinishedRollback(ledger, names);
      isRepeat = !!unfinished;
      targets = unfinished ?? targetsOf(ledger, names, releases);
      from = new Map([...targets.keys()].map((name) => [name, liveId(ledger, name)]));
    }
    const moves = [...targets].map(([name, id]): Move => ({ name, id, isRollback: true }));
    for (const [name, id] of targets) {
      // The user has not seen that release, so cannot have meant to take it back.
      if (![from.get(name), id].includes(liveId(ledger, name)))
        throw about(name, 'another command has changed it meanwhile, so nothing was rolled back. See "lading releases".');
      await refuseIncomplete(store, ledger, name, id, force);
    }
    return {
      moves,
      prepare: async () => (onChosen?.([...targets.values()]), true),
      amend(next) {
        for (const writer of next.writers)
          if ([...targets.keys()].some((name) => own(writer.rolledBack, name))) delete writer.rolledBack;
      },
    };
  }

  const result = await changeSite(store, decide, settings);
  const repeated =
    'The same rollback was stopped before it had finished. This command only finishes it, and goes no further back.';
  return isRepeat ? { ...result, warnings: [repeated] } : result;
}

/** Whoever repeats a rollback that was killed does not know that it took effect, and does not mean to go two releases back. */
function unfinishedRollback(ledger: Ledger, names: readonly string[]): Map<string, string> | undefined {
  const isUnfinished = (name: string): boolean =>
    ledger.writers.some(({ rolledBack }) => !!liveId(ledger, name) && own(rolledBack, name) === liveId(ledger, name));
  return names.every(isUnfinished) ? new Map(names.map((name) => [name, liveId(ledger, name)!])) : undefined;
}

function targetsOf(ledger: Ledger, names: readonly string[], releases: readonly string[]): Map<string, string> {
  const targets = new Map<string, string>();
  for (const start of releases) {
    const found = [...ledger.releases].filter(
      ([id, release]) => id.startsWith(start) && hasBeenLive(release) && (!names.length || names.includes(release.name)),
    );
    const [id, { name }] = found[0] ?? [undefined, { name: names[0] }];
    const fault =
      found.length > 1 ? `several releases start with "${start}"` : `there is no release "${start}", or it has been pruned`;
    if (!id || found.length > 1)
      throw names.length === 1
        ? about(name!, `${fault}. See "lading releases".`)
        : new Error(`On this site, ${fault}. See "lading releases".`);
    if ((targets.get(name!) ?? id) !== id) throw about(name!, 'two of its releases are named. Name one.');
    targets.set(name!, id);
  }
  for (const name of names.filter((one) => !targets.has(one))) {
    const id = previousId(ledger, name);
    if (!id) throw about(name, 'it has no previous release. Publish the build that you want.');
    targets.set(name, id);
  }
  return targets;
}

async function refuseIncomplete(store: Store, ledger: Ledger, name: string, id: string, force?: boolean): Promise<void> {
  if (id === liveId(ledger, name)) return;
  const release = ledger.releases.get(id);
  if (!release || !hasBeenLive(release))
    throw about(name, 'its previous release has been pruned. Publish the build that you want.');
  if (name === HOST && !release.fixed)
    throw about(
      name,
      'the site has no copy of the page of that release, which an earlier Lading published. Publish that build again.',
    );
  const keys = new Set([...release.files, ...(release.isByHand ? keysOf(release.entry ?? {}) : [])]);
  if (!force) refuseClaimed(ledger, keys);
  await forEachAtOnce(keys, async (key) => {
    if (!(await store.has(key))) throw about(name, `its release ${id.slice(0, 8)} has lost ${key}. Publish that build again.`);
  });
}
