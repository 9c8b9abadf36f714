// Whether a preview fits what is live, and what becomes of previews when that changes.
import { own } from '../../base/records.ts';
import { earlierHosts, lineupOf } from '../check/lineups.ts';
import { reviewerFrom, type Breach } from '../check/review.ts';
import { HOST, type HostInterface, type Ledger, type Preview } from '../state/ledger.ts';
import { liveId, livePackages, liveRelease } from '../state/lines.ts';
import { previewChoices, releasesIn } from './state.ts';

/** What would fail in a browser that has these previews. Without `hostId`, it has the live host. */
function breachesWith(ledger: Ledger, previews: readonly Preview[], hostId?: string, host?: HostInterface): Breach[] {
  const under = new Map([...livePackages(ledger), ...(ledger.earlier.get(hostId!) ?? [])]);
  const over = new Map(previews.flatMap(releasesIn));
  host ??= liveRelease(ledger, HOST)?.description;
  return reviewerFrom(lineupOf(ledger, under, host), [...over.keys()])(lineupOf(ledger, new Map([...under, ...over]), host));
}

/** A browser may be in any two rollouts at once. What fails is always between two parties, so pairs will do. */
function clashesOf(ledger: Ledger, name: string): Breach[] {
  const preview = ledger.previews.get(name)!;
  const others = [...ledger.previews].filter(([other, { percent }]) => other !== name && percent && preview.percent);
  return others.flatMap(([other, rival]): Breach[] => {
    const [shared] = releasesIn(preview).find(([one]) => own(rival.releases, one)) ?? [];
    if (shared !== undefined)
      return [
        {
          package: shared,
          rollout: other,
          message: `Package "${shared}" is being rolled out by the preview "${other}" already.`,
        },
      ];
    return breachesWith(ledger, [rival, preview]).map((breach) => ({
      ...breach,
      rollout: other,
      message: `Together with the rollout "${other}": ${breach.message}`,
    }));
  });
}

/** Why a preview cannot be as the ledger has it. */
export function breachesOfPreview(ledger: Ledger, name: string): Breach[] {
  const preview = ledger.previews.get(name);
  const alone = preview ? breachesWith(ledger, [preview]) : [];
  return alone.length || !preview ? alone : clashesOf(ledger, name);
}

/** Leaves out of a preview what has gone live. Returns why the preview ends, if it does. */
function follow(before: Ledger, after: Ledger, name: string, preview: Preview): string | undefined {
  const sourceOf = (id: string | undefined): string | undefined => after.releases.get(id ?? '')?.origin?.source;
  const hasGoneLive = ([one, id]: [string, string]): boolean => {
    const live = liveId(after, one);
    return live === id || (live !== own(preview.over, one) && !!sourceOf(id) && sourceOf(id) === sourceOf(live));
  };
  const rest = releasesIn(preview).filter((pair) => !hasGoneLive(pair));
  preview.releases = Object.fromEntries(rest);
  if (!rest.length) return 'All of it is live.';
  const [removed] = rest.find(([one]) => after.lines.has(one) && !liveId(after, one)) ?? [];
  if (removed !== undefined) return `Package "${removed}" has been removed.`;
  const found = breachesWith(after, [preview]);
  // What was forced is no news.
  const known = found.length ? breachesWith(before, [before.previews.get(name)!]).map(({ message }) => message) : [];
  const fresh = found.find(({ message }) => !known.includes(message));
  return fresh && `${fresh.message} Ship it again from an up-to-date checkout.`;
}

/** Why a rollout must stop. A hotfix or a rollback has to reach every user. */
function reasonToStop(before: Ledger, after: Ledger, name: string, preview: Preview): string | undefined {
  const [replaced] = releasesIn(preview).find(([one]) => liveId(after, one) !== own(preview.over, one)) ?? [];
  if (replaced !== undefined) return `Package "${replaced}" has another live release now.`;
  const known = clashesOf(before, name).map(({ message }) => message);
  return clashesOf(after, name).find(({ message }) => !known.includes(message))?.message;
}

/**
 * Makes the previews of `after` follow a change, which they never hold up. `meant` names the one that the command has
 * checked itself. Returns warnings.
 */
export function settlePreviews(before: Ledger, after: Ledger, meant?: string): string[] {
  const warnings = [];
  const others = (): [string, Preview][] => [...after.previews].filter(([name]) => name !== meant);
  for (const [name, preview] of others()) {
    const reason = follow(before, after, name, preview);
    if (!reason) continue;
    after.previews.delete(name);
    warnings.push(`The preview "${name}" ends. ${reason}`);
  }
  for (const [name, preview] of others().filter(([, { percent }]) => percent)) {
    const reason = reasonToStop(before, after, name, preview);
    if (!reason) continue;
    preview.percent = 0;
    warnings.push(`The rollout of "${name}" goes back to 0%. ${reason} Ship that preview again, and then roll it out.`);
  }
  const hosts = after.previews.size ? [...earlierHosts(after)] : [];
  for (const preview of after.previews.values())
    preview.except = hosts.flatMap(([id, all]) =>
      all.some((host) => breachesWith(after, [preview], id, host).length) ? id : [],
    );

  const [was, now] = [previewChoices(before), previewChoices(after)];
  for (const name of [...was.keys(), ...now.keys()])
    if (JSON.stringify(was.get(name)) !== JSON.stringify(now.get(name))) after.pending.add(name);
  return warnings;
}
