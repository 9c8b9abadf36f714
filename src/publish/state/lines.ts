// The steps of a history. They change a ledger in memory.
import { memo } from '../../base/memo.ts';
import { HOST, type Ledger, type Line, type Release } from './ledger.ts';

/** Enough to know a checkout that is a hundred releases behind. */
const MAX_MARKS = 200;

/** What a change does to one package, or to the host. */
export interface Move {
  readonly name: string;
  /** The release that is to be live, or `null` for a removal. */
  readonly id: string | null;
  /** What is now known of that release. */
  readonly release?: Release;
  readonly isRollback?: boolean;
}

/** The id of the live release. */
export const liveId = ({ lines }: Ledger, name: string): string | undefined => lines.get(name)?.stack.at(-1) ?? undefined;

export const liveRelease = (ledger: Ledger, name: string): Release | undefined => ledger.releases.get(liveId(ledger, name) ?? '');

/** The id of each live package's release. */
export function livePackages(ledger: Ledger): Map<string, string> {
  const names = [...ledger.lines.keys()].filter((name) => name !== HOST && liveId(ledger, name));
  return new Map(names.map((name) => [name, liveId(ledger, name)!]));
}

/** The id of the release to which a rollback leads. */
export const previousId = ({ lines }: Ledger, name: string): string | undefined =>
  lines.get(name)?.stack.slice(0, -1).findLast(Boolean) ?? undefined;

/** An upload that never finished is in the ledger too. */
export const hasBeenLive = ({ publishedAt, replacedAt }: Release): boolean => !!(publishedAt ?? replacedAt);

export const hasBeenServed = (release: Release): boolean => hasBeenLive(release) || release.preview !== undefined;

function marksOf({ releases }: Ledger, id: string | null): string[] {
  return [id, id && releases.get(id)?.origin?.source].filter((mark) => typeof mark === 'string');
}

/** Makes a release the live one. `now` is its time of publishing, unless somebody put it there by hand. */
export function applyMove(ledger: Ledger, { name, id, release, isRollback }: Move, now: string, isByHand = false): void {
  const line = memo(ledger.lines, name, (): Line => ({ stack: [], held: [], past: [] }));
  const before = liveRelease(ledger, name);
  if (id && release) ledger.releases.set(id, { ...release });
  if (id !== (liveId(ledger, name) ?? null)) {
    if (before) before.replacedAt = now;
    // A release that a rollback has left is no longer on the stack, but `--release` can lead forward to it again.
    const place = isRollback ? line.stack.lastIndexOf(id) : -1;
    const undone = place < 0 ? line.stack.slice(-1) : line.stack.splice(place + 1);
    if (place < 0) line.stack.push(id);
    const after = liveRelease(ledger, name);
    // A removal or another build of the live sources mends nothing, so what was rolled back stays held.
    const isRebuild = !!before?.origin?.source && before.origin.source === after?.origin?.source;
    if (isRollback) line.held = [...line.held, ...undone.flatMap((one) => marksOf(ledger, one))].filter((mark) => mark !== id);
    else line.held = isRebuild || !id ? line.held.filter((mark) => !marksOf(ledger, id).includes(mark)) : [];
    if (after) Object.assign(after, { publishedAt: isByHand ? undefined : now, replacedAt: undefined, retiredAt: undefined });
  }
  const marks = marksOf(ledger, id);
  line.past = [...line.past.filter((mark) => !marks.includes(mark)), ...marks].slice(-MAX_MARKS);
}

/** Takes releases out of the ledger. A rollback must find that its release is gone, and not pass on to an older one. */
export function forget(ledger: Ledger, ids: ReadonlySet<string>): void {
  for (const id of ids) ledger.releases.delete(id);
  for (const line of ledger.lines.values()) {
    const last = line.stack.findLastIndex((id) => id && !ledger.releases.has(id));
    const isKept = (id: string | null, index: number): boolean => index >= last || (!!id && ledger.releases.has(id));
    line.stack = line.stack.filter(isKept);
  }
}

export const previewedIds = ({ previews }: Ledger): string[] =>
  [...previews.values()].flatMap((one) => Object.values(one.releases));

/** The releases that some browser gets, and the live host. */
export function servedIds(ledger: Ledger): Set<string> {
  const live = [...ledger.lines.keys()].map((name) => liveId(ledger, name));
  const earlier = [...ledger.earlier.values()].flatMap((names) => [...names.values()]);
  return new Set([...live, ...earlier, ...previewedIds(ledger)].filter((id) => typeof id === 'string'));
}

/** Starts the clock of each release that the site no longer leads to. Call it only when nothing is pending. */
export function retire(ledger: Ledger, now: string): void {
  const served = servedIds(ledger);
  for (const [id, release] of ledger.releases) {
    if (served.has(id)) release.retiredAt = undefined;
    else if (hasBeenServed(release)) release.retiredAt ??= now;
  }
}
