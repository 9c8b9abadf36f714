import { refuseUnknown } from '../../publish/remove.ts';
import type { Commit } from '../../publish/shipment.ts';
import { HOST, type Ledger } from '../../publish/state/ledger.ts';
import { hasBeenLive, liveId, servedIds } from '../../publish/state/lines.ts';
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
  const served = servedIds(ledger);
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
  for (const name of names) refuseUnknown(ledger, name);
  const listed = listOf(ledger).filter(({ name }) => !names.length || names.includes(name));
  if (flags.json) {
    const [hosts, releases] = [true, false].map((isHost) => listed.filter(({ name }) => (name === HOST) === isHost));
    return printJson({ ok: true, releases, hosts }, io);
  }
  const rows = listed.map((one) => [
    labelOf(one.name),
    one.version ?? '',
    shortId(one.id),
    one.commit ? commitText(one.commit) : '',
    // Whoever can write to the site chooses this text.
    one.publisher?.replace(/\p{Cc}/gu, ' ') ?? '',
    stateOf(one),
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
