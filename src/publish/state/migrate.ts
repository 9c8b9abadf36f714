import { idOf } from '../../build/release-id.ts';
import { isRecord } from '../../base/records.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { withLibraries } from '../check/libraries.ts';
import type { Contract } from '../contract.ts';
import { emptyLedger, HOST, type HostInterface, type Ledger } from './ledger.ts';
import { hasBeenLive } from './lines.ts';

/** The claim of a prune of format 1. Nothing tells whether it is still at work, so it lasts until another prune has finished. */
export const OLD_CLAIM = 'format-1';

interface OldRelease {
  readonly name: string;
  readonly entry?: ManifestEntry;
  readonly contract?: Contract;
  readonly files?: readonly string[];
  readonly pages?: readonly string[];
  readonly publishedAt?: string;
  readonly replacedAt?: string;
  readonly previous?: string;
}

/** Format 1 left it to the manifest to say what is live, and kept no copy of a host's page. */
export function migrate(
  data: Record<string, unknown>,
  packages: Readonly<Record<string, ManifestEntry>>,
  description: HostInterface | undefined,
): Ledger {
  if (!isRecord(data.releases) || !Array.isArray(data.removing)) throw new Error('It is not in format 1.');
  const old = new Map(Object.entries(data.releases as Record<string, OldRelease>));
  const ledger = emptyLedger();
  ledger.garbage = data.removing as string[];
  if (ledger.garbage.length) ledger.claims.push({ token: OLD_CLAIM, until: '9999-12-31T00:00:00.000Z', keys: ledger.garbage });

  for (const [id, { name, entry, contract, files, pages, publishedAt, replacedAt }] of old) {
    // It was published again afterwards, or its publish never finished.
    const isOpen = !replacedAt || (publishedAt ?? '') > replacedAt;
    ledger.releases.set(id, {
      ...{ name, entry, pages, publishedAt, files: files ?? [] },
      contract: contract && withLibraries(contract, description),
      isByHand: !files || undefined,
      ...(!isOpen && { replacedAt, retiredAt: replacedAt }),
    });
  }

  for (const [name, ids] of idsByName(old)) {
    const live = name === HOST ? liveHost(ids, old) : Object.hasOwn(packages, name) && idOf(name, packages[name]);
    if (!live || !old.has(live)) continue;
    const stack = name === HOST ? ids.slice(0, ids.indexOf(live) + 1) : chainTo(live, old);
    // What was live after the live release's predecessor, and is not behind the live one, has been rolled back.
    const held = ids.filter((id) => !stack.includes(id) && old.get(id)!.replacedAt && chainTo(id, old).includes(live));
    ledger.lines.set(name, { stack, held, past: ids.filter((id) => id === live || old.get(id)!.replacedAt) });
    const release = { ...ledger.releases.get(live)!, replacedAt: undefined, retiredAt: undefined };
    ledger.releases.set(live, name === HOST ? { ...release, description } : release);
  }

  for (const [id, release] of ledger.releases) {
    const isLive = ledger.lines.get(release.name)?.stack.at(-1) === id;
    if (isLive || release.replacedAt || !hasBeenLive(release)) continue;
    // Somebody replaced it by hand, or it never became live. Either way, its files are kept as those of an upload.
    Object.assign(release, { notedAt: release.publishedAt, publishedAt: undefined });
  }
  return ledger;
}

/** Oldest first. */
function idsByName(old: ReadonlyMap<string, OldRelease>): Map<string, string[]> {
  const names = new Map<string, string[]>();
  const byTime = [...old].sort(([, one], [, other]) => (one.publishedAt ?? '').localeCompare(other.publishedAt ?? ''));
  for (const [id, { name }] of byTime) names.set(name, [...(names.get(name) ?? []), id]);
  return names;
}

/** A later host that has not replaced the earlier ones never got as far as its page. */
const liveHost = (ids: readonly string[], old: ReadonlyMap<string, OldRelease>): string | undefined =>
  ids.find((id) => !old.get(id)!.replacedAt) ?? ids.at(-1);

function chainTo(id: string, old: ReadonlyMap<string, OldRelease>): string[] {
  const chain = new Set<string>();
  for (let at: string | undefined = id; at && !chain.has(at); at = old.get(at)?.previous) chain.add(at);
  return [...chain].reverse();
}
