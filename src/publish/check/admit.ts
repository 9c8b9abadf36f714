// Whether a release may take the live one's place. This is what keeps one team's publish from undoing another's.
import { fits } from '../../manifest/version.ts';
import type { Commit, Origin } from '../shipment.ts';
import { HOST, type Ledger } from '../state/ledger.ts';
import { liveId, liveRelease } from '../state/lines.ts';

/** How the first commit stands to the second, by the history that the checkout has. */
export type CompareCommits = (one: string, other: string) => 'same' | 'older' | 'newer' | 'diverged' | undefined;

/** A release that a command could make live. */
export interface Offer {
  readonly name: string;
  /** Absent before it is built. */
  readonly id?: string;
  readonly version?: string;
  readonly origin: Origin;
  /** `named` by the user; `built`, for the host of a whole-site build; or merely coming `along`. */
  readonly intent: 'named' | 'built' | 'along';
}

const shortly = ({ id }: Commit): string => id.slice(0, 7);

/** Why the offer must not replace what is live, as the end of a sentence. One that was named is refused, and any other is skipped. */
export function objectionTo(ledger: Ledger, offer: Offer, compare: CompareCommits = () => undefined): string | undefined {
  const { name, id, version, origin, intent } = offer;
  const line = ledger.lines.get(name);
  if (!line) return undefined;
  const live = liveRelease(ledger, name);
  const [own, theirs] = [origin.commit, live?.origin?.commit];
  const order = own && theirs && (own.id === theirs.id ? 'same' : compare(own.id, theirs.id));
  const isOlder = own && theirs && (order === 'older' || (order !== 'same' && order !== 'newer' && own.time < theirs.time));
  const relation = order === 'diverged' ? 'does not include' : 'is older than';
  const behind = own && theirs && `its commit ${shortly(own)} ${relation} ${shortly(theirs)}, which is live`;
  const older = isOlder ? behind : undefined;
  if (intent === 'named') return older;

  if (!live) return name === HOST ? undefined : 'it has been removed from the site';
  const isAmong = (marks: readonly string[], mark: string | undefined): boolean => !!mark && marks.includes(mark);
  const wasLive = id !== liveId(ledger, name) && isAmong(line.past, id);
  if (id !== liveId(ledger, name) && (isAmong(line.held, id) || isAmong(line.held, origin.source)))
    return 'it has been rolled back, and its sources have not changed since';
  // An earlier Lading noted no sources, and today's gives the same sources another id, so this may be the very release.
  const lacksSources = (mark: string): boolean => ledger.releases.has(mark) && !ledger.releases.get(mark)!.origin?.source;
  if (intent === 'along' && origin.source && id !== liveId(ledger, name) && line.held.some(lacksSources))
    return 'it has been rolled back, and the site cannot tell whether its sources have changed since';
  // Publishing an earlier build of the host is a way to go back to it.
  if (intent === 'built' && wasLive) return undefined;
  if (older) return older;

  // A commit that follows the live one may well bring earlier sources back: it is a revert.
  const isRevert = order === 'newer' && !theirs?.isModified;
  const hadSources = origin.source !== live.origin?.source && isAmong(line.past, origin.source);
  if (!isRevert && (wasLive || hadSources)) return 'it is an earlier release, and a newer one is live';
  if (intent === 'built') return undefined;
  if (order === 'diverged' && origin.source !== live.origin?.source) return behind;
  const liveVersion = live.entry?.version;
  if (!isRevert && version && liveVersion && fits(liveVersion, `>${version}`))
    return `its version ${version} is lower than ${liveVersion}, which is live`;
  return undefined;
}
