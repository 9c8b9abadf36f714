import { refuseUnknown } from '../../publish/remove.ts';
import type { Commit } from '../../publish/shipment.ts';
import { HOST, type Ledger } from '../../publish/state/ledger.ts';
import { hasBeenLive, liveId } from '../../publish/state/lines.ts';
import { readSite } from '../../publish/state/site.ts';
import { printJson, type Flags, type Io } from '../terminal.ts';
import { openExisting } from './flags.ts';
import { commitText, labelOf, shortId } from './report.ts';

interface Listed {
  readonly name: string;
  readonly id: string;
  readonly version?: string;
  readonly live: boolean;
  readonly publishedAt?: string;
  readonly replacedAt?: string;
  readonly commit?: Commit;
  readonly publisher?: string;
  readonly rolledBack?: true;
  readonly removed?: true;
  /** Whether pages of an earlier host still get it. */
  readonly forEarlierHost?: true;
  /** Whether it is live in the ledger, but the command that made it so has not finished. */
  readonly pending?: true;
}

/** By name, and of each the live release first, then the others from the newest. */
function listOf(ledger: Ledger): Listed[] {
  const served = new Set([...ledger.earlier.values()].flatMap((names) => [...names.values()]));
  const all = [...ledger.releases].flatMap(([id, release]): Listed[] => {
    const { name, entry, publishedAt, replacedAt, origin, publisher } = release;
    const live = id === liveId(ledger, name);
    const { stack = [], held = [] } = ledger.lines.get(name) ?? {};
    const states = {
      rolledBack: (!live && held.includes(id)) || undefined,
      removed: (stack.at(-1) === null && stack.at(-2) === id) || undefined,
      forEarlierHost: (!live && served.has(id)) || undefined,
      pending: (live && ledger.pending.has(name)) || undefined,
    };
    const listed = { name, id, version: entry?.version, live, publishedAt, replacedAt, commit: origin?.commit, publisher };
    return live || hasBeenLive(release) ? [{ ...listed, ...states }] : [];
  });
  return all.sort(
    (one, other) =>
      one.name.localeCompare(other.name) ||
      +other.live - +one.live ||
      (other.replacedAt ?? '').localeCompare(one.replacedAt ?? ''),
  );
}

interface ListedPreview {
  readonly name: string;
  readonly percent: number;
  readonly shippedAt: string;
  readonly publisher?: string;
  readonly releases: readonly Pick<Listed, 'name' | 'id' | 'version' | 'commit'>[];
}

const previewsOf = (ledger: Ledger): ListedPreview[] =>
  [...ledger.previews].map(([name, { percent, shippedAt, publisher, releases }]) => ({
    ...{ name, percent, shippedAt, publisher },
    releases: Object.entries(releases).map(([owner, id]) => {
      const { entry, origin } = ledger.releases.get(id) ?? {};
      return { name: owner, id, version: entry?.version, commit: origin?.commit };
    }),
  }));

const shortly = (time: string): string => `${time.slice(0, 16).replace('T', ' ')} UTC`;

function stateOf({ live, publishedAt, replacedAt = '', rolledBack, removed, forEarlierHost, pending }: Listed): string {
  const when = live
    ? publishedAt
      ? `live since ${shortly(publishedAt)}`
      : 'live, deployed by hand'
    : `was live until ${shortly(replacedAt)}`;
  const remarks = [
    rolledBack && 'rolled back',
    removed && 'removed',
    forEarlierHost && 'still served to an earlier host',
    pending && 'its command has not finished',
  ];
  return [when, ...remarks].filter(Boolean).join(', ');
}

/** `lading releases`. */
export async function releasesCommand(names: readonly string[], flags: Flags, io: Io): Promise<void> {
  const store = await openExisting(flags);
  const { ledger } = await readSite(store);
  const isWanted = ({ name }: { name: string }): boolean => !names.length || names.includes(name);
  const previews = previewsOf(ledger).filter(({ releases }) => releases.some(isWanted));
  const previewed = previews.flatMap(({ releases }) => releases.map(({ name }) => name));
  for (const name of names) if (!previewed.includes(name)) refuseUnknown(ledger, name);
  const listed = listOf(ledger).filter(isWanted);
  if (flags.json) {
    const [hosts, releases] = [true, false].map((isHost) => listed.filter(({ name }) => (name === HOST) === isHost));
    return printJson({ ok: true, releases, hosts, previews }, io);
  }
  const states = [
    ...listed.map((one) => ({ ...one, state: stateOf(one) })),
    ...previews.flatMap(({ name, percent, shippedAt, publisher, releases }) => {
      const state = `in the preview "${name}" since ${shortly(shippedAt)}${percent ? `, rolled out to ${percent}%` : ''}`;
      return releases.filter(isWanted).map((one) => ({ ...one, publisher, state }));
    }),
  ];
  const rows = states.map((one) => [
    labelOf(one.name),
    one.version ?? '',
    shortId(one.id),
    one.commit ? commitText(one.commit) : '',
    // Whoever can write to the site chooses this text.
    one.publisher?.replace(/\p{Cc}/gu, ' ') ?? '',
    one.state,
  ]);
  const widths = rows.reduce(
    (widest, row) => row.map((cell, index) => Math.max(widest[index] ?? 0, cell.length)),
    [] as number[],
  );
  for (const row of rows)
    io.print(
      row
        .flatMap((cell, index) => (widths[index] ? cell.padEnd(widths[index]) : []))
        .join('  ')
        .trimEnd(),
    );
}
