import type { Commit } from './shipment.ts';
import type { Ledger } from './state/ledger.ts';
import { liveId, liveRelease, type Move } from './state/lines.ts';

/** What a command does to one package, or to the host. */
export interface Outcome {
  readonly name: string;
  readonly status: 'added' | 'changed' | 'unchanged' | 'skipped' | 'removed';
  readonly version?: string;
  /** The release's id. */
  readonly release?: string;
  readonly commit?: Commit;
  /** The version that was live. */
  readonly from?: string;
  /** The id of the release that was live. */
  readonly fromRelease?: string;
  /** Whether it is added after it had been removed. */
  readonly wasRemoved?: true;
  /** Why it was skipped. */
  readonly reason?: string;
}

export function outcomeOf(ledger: Ledger, { name, id, release = ledger.releases.get(id ?? '') }: Move): Outcome {
  const live = liveId(ledger, name);
  const isSame =
    id === live &&
    JSON.stringify(release?.fixed ?? {}) === JSON.stringify(liveRelease(ledger, name)?.fixed ?? release?.fixed ?? {});
  return {
    name,
    version: release?.entry?.version,
    from: liveRelease(ledger, name)?.entry?.version,
    status: !id ? 'removed' : !live ? 'added' : isSame ? 'unchanged' : 'changed',
    release: id ?? undefined,
    fromRelease: live,
    commit: release?.origin?.commit,
    wasRemoved: (!!id && !live && ledger.lines.has(name)) || undefined,
  };
}
