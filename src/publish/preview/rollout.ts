import { own } from '../../base/records.ts';
import { changeSite, type ChangeSettings, type Decision, type Result } from '../change.ts';
import type { CompareCommits } from '../check/admit.ts';
import type { Breach } from '../check/review.ts';
import type { Ledger, Preview } from '../state/ledger.ts';
import { liveId, liveRelease, type Move } from '../state/lines.ts';
import type { Site } from '../state/site.ts';
import type { Store } from '../store.ts';
import { liveUnder } from './ship.ts';
import { releasesIn, unknownPreview } from './state.ts';

/** How a rollout is changed. */
export interface RolloutSettings extends ChangeSettings {
  readonly compareCommits?: CompareCommits;
}

/** Gives a preview to a share of browsers. At 100, its releases go live and it ends. A lower share is never refused. */
export async function rollOut(store: Store, name: string, percent: number, settings: RolloutSettings = {}): Promise<Result> {
  if (!(percent >= 0 && percent <= 100)) throw new Error(`The preview "${name}" cannot go to ${percent}%. Give 0 to 100.`);

  async function decide({ ledger }: Site): Promise<Decision> {
    const preview = ledger.previews.get(name);
    // The command may be run again, to finish it.
    const isLive = [...ledger.lines.keys()].some((one) => liveRelease(ledger, one)?.preview === name);
    if (!preview && isLive && percent === 100) return { moves: [] };
    if (!preview) throw unknownPreview(ledger, name);
    const moves = releasesIn(preview).map(([one, id]): Move => ({ name: one, id }));
    if (percent <= preview.percent) return { moves: [], amend: (next) => void (next.previews.get(name)!.percent = percent) };
    const refusals = overtaken(ledger, preview, settings.compareCommits);
    if (percent === 100) return { moves, refusals, amend: (next) => void next.previews.delete(name) };
    return {
      moves: [],
      refusals,
      preview: { name, moves },
      amend: (next) => void next.previews.set(name, { ...preview, percent, over: liveUnder(ledger, moves) }),
    };
  }

  return changeSite(store, decide, settings);
}

/** The packages whose hotfix or rollback the preview would undo. */
function overtaken(ledger: Ledger, preview: Preview, compare?: CompareCommits): Breach[] {
  return releasesIn(preview).flatMap(([name, id]) => {
    const live = liveId(ledger, name);
    if (live === own(preview.over, name)) return [];
    const [ours, theirs] = [id, live].map((one) => ledger.releases.get(one ?? '')?.origin?.commit);
    const wasRolledBack = ledger.lines.get(name)?.held.includes(own(preview.over, name)!);
    if (ours && theirs && !theirs.isModified && !wasRolledBack && compare?.(ours.id, theirs.id) === 'newer') return [];
    const message = `Package "${name}": its live release has changed since the preview was shipped, and the preview would undo that.`;
    return { package: name, message, isOutdated: true };
  });
}

/** Ends previews. Their files stay until they are pruned. One that has ended may be named again, so that a command can be repeated. */
export function endPreviews(store: Store, names: readonly string[], settings: ChangeSettings = {}): Promise<Result> {
  async function decide({ ledger }: Site): Promise<Decision> {
    const known = new Set([...ledger.previews.keys(), ...[...ledger.releases.values()].map(({ preview }) => preview)]);
    const unknown = names.find((name) => !known.has(name));
    if (unknown !== undefined) throw unknownPreview(ledger, unknown);
    return { moves: [], amend: (next) => names.forEach((name) => next.previews.delete(name)) };
  }
  return changeSite(store, decide, settings);
}
