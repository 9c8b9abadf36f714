// Turns what a publish would make live into a preview.
import { randomBytes } from 'node:crypto';
import { digest } from '../../build/digest.ts';
import type { Asset } from '../../manifest/entry.ts';
import type { Decision } from '../change.ts';
import type { Prepared } from '../offers.ts';
import { outcomeOf } from '../outcome.ts';
import { HOST, type Ledger } from '../state/ledger.ts';
import { liveId, type Move } from '../state/lines.ts';

/** The preview that a shipment is for. */
export interface PreviewRequest {
  readonly name: string;
  /** The script of its badge. */
  readonly badge: Buffer;
}

const assetOf = (badge: Buffer): Asset => ({
  url: `preview-${digest(badge, 'hex').slice(0, 12)}.js`,
  integrity: `sha256-${digest(badge, 'base64')}`,
});

/** The badge counts as a file of each previewed release, and so is uploaded, spared and pruned as those are. */
export function withBadge<T extends Prepared>(offer: T, { badge }: PreviewRequest): T {
  const key = `packages/${assetOf(badge).url}`;
  return {
    ...offer,
    release: { ...offer.release, files: [...offer.release.files, key] },
    uploads: [...offer.uploads, { key, isImmutable: true, read: async () => badge }],
  };
}

/** `moves` are what the publish would do without the preview. What is live already is left out, so that it goes on following. */
export function previewing(
  ledger: Ledger,
  moves: readonly Move[],
  { name, badge }: PreviewRequest,
  publisher?: string,
): Decision {
  if (!ledger.lines.size) throw new Error(`The site has no releases for the preview "${name}" to lie over. Ship it once first.`);
  if (moves.some((move) => move.name === HOST || !move.id))
    throw new Error(`The preview "${name}" can hold neither the host nor a removal. Ship that without --preview.`);
  const removed = moves.find((move) => ledger.lines.has(move.name) && !liveId(ledger, move.name));
  if (removed)
    throw new Error(
      `Package "${removed.name}": it has been removed from the site, so it can have no preview. Bring it back first, with "lading rollback" or "lading ship".`,
    );
  const fresh = moves.filter((move) => move.id !== liveId(ledger, move.name));
  const { id = randomBytes(4).toString('hex'), percent = 0 } = ledger.previews.get(name) ?? {};
  return {
    moves: [],
    others: moves.map((move) => outcomeOf(ledger, move)),
    preview: { name, moves: fresh },
    amend(next) {
      if (!fresh.length) return void next.previews.delete(name);
      for (const move of fresh) {
        next.releases.set(move.id!, { ...move.release!, preview: name, retiredAt: undefined });
        next.pending.add(move.name);
      }
      next.previews.set(name, {
        ...{ id, percent, publisher, badge: assetOf(badge), except: [], shippedAt: new Date().toISOString() },
        releases: Object.fromEntries(fresh.map((move) => [move.name, move.id!])),
        over: liveUnder(ledger, fresh),
      });
    },
  };
}

/** The live release of each of these packages that has one. */
export const liveUnder = (ledger: Ledger, moves: readonly Move[]): Record<string, string> =>
  Object.fromEntries(moves.flatMap(({ name }) => (liveId(ledger, name) ? [[name, liveId(ledger, name)!]] : [])));
