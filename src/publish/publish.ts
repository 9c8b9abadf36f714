import { captureLiveHost } from './capture.ts';
import { changeSite, type ChangeSettings, type Decision, type Result } from './change.ts';
import { objectionTo, type CompareCommits, type Offer } from './check/admit.ts';
import { mergeLibraries } from './check/libraries.ts';
import type { Breach } from './check/review.ts';
import { prepareHost, preparePackage, type Prepared } from './offers.ts';
import { outcomeOf, type Outcome } from './outcome.ts';
import { previewing, withBadge, type PreviewRequest } from './preview/ship.ts';
import { removals } from './remove.ts';
import type { Shipment } from './shipment.ts';
import { COPIES } from './state/copies.ts';
import { HOST, type Ledger, type Release } from './state/ledger.ts';
import { liveId, type Move } from './state/lines.ts';
import type { Site } from './state/site.ts';
import type { Store } from './store.ts';
import { createUploader, refuseClaimed } from './upload.ts';

/** How a shipment is published. */
export interface PublishSettings extends ChangeSettings {
  /** Whether the user asked for the host by name, and not only for a build that has one. */
  readonly isHostNamed?: boolean;
  /** Packages to take off the site in the same step. */
  readonly remove?: readonly string[];
  /** Makes the packages a preview, and leaves what is live as it is. */
  readonly preview?: PreviewRequest;
  readonly publisher?: string;
  readonly compareCommits?: CompareCommits;
  /** Called with the number of files, and then for each file, uploaded or not. */
  onStart?(count: number): void;
  onFile?(key: string): void;
}

type Offered = Prepared & Pick<Offer, 'intent'>;

/** Checks a shipment against the site, uploads its files and makes it live. Running it again finishes one that was stopped. */
export async function publish(store: Store, shipment: Shipment, settings: PublishSettings = {}): Promise<Result> {
  const { force, remove = [], preview, onStart, onFile } = settings;
  const offers = (await offersOf(shipment, settings)).map((offer) => (preview ? withBadge(offer, preview) : offer));
  const uploaded = new Set<string>();
  const upload = createUploader(store, (key, isNew) => {
    if (isNew && !key.startsWith(COPIES)) uploaded.add(key);
    onFile?.(key);
  });
  onStart?.(offers.reduce((sum, { uploads }) => sum + uploads.length, 0));

  async function decide(site: Site): Promise<Decision> {
    const { ledger } = site;
    refuseOtherBase(store, site, shipment);
    const { admitted, skipped, refusals } = sort(ledger, offers, settings);
    const host = admitted.find(({ release }) => release.name === HOST);
    const captured = host && (await captureLiveHost(store, ledger, host.release));
    const incoming = captured ? [...admitted, captured] : admitted;
    if (!force)
      refuseClaimed(
        ledger,
        incoming.flatMap(({ uploads }) => uploads.map(({ key }) => key)),
      );
    const moves = [...admitted.map((offer) => moveOf(ledger, offer, settings)), ...removals(ledger, remove)];
    if (preview) {
      const decision = previewing(ledger, moves, preview, settings.publisher);
      const fresh = admitted.filter(({ id }) => decision.preview!.moves.some((move) => move.id === id));
      return { ...decision, others: [...decision.others!, ...skipped], refusals, prepare: () => upload(site, fresh) };
    }
    return {
      moves,
      others: skipped,
      refusals,
      prepare: () => upload(site, incoming),
      amend(next) {
        if (!captured) return;
        const { files, fixed, pages } = captured.release;
        next.releases.set(captured.id, { ...next.releases.get(captured.id)!, files, fixed, pages, notedAt: undefined });
      },
    };
  }

  const result = await changeSite(store, decide, settings);
  return { ...result, written: [...new Set([...uploaded, ...result.written])] };
}

async function offersOf(shipment: Shipment, { isHostNamed, remove = [] }: PublishSettings): Promise<Offered[]> {
  const offers: Offered[] = [];
  for (const one of shipment.packages.filter(({ name }) => !remove.includes(name)))
    offers.push({ ...(await preparePackage(one, shipment)), intent: one.isMeant ? 'named' : 'along' });
  const { host } = shipment;
  if (host) offers.push({ ...(await prepareHost(host)), intent: isHostNamed ? 'named' : host.isMeant ? 'built' : 'along' });
  return offers;
}

function sort(
  ledger: Ledger,
  offers: readonly Offered[],
  { force, compareCommits }: PublishSettings,
): { admitted: Offered[]; skipped: Outcome[]; refusals: Breach[] } {
  const [admitted, skipped, refusals]: [Offered[], Outcome[], Breach[]] = [[], [], []];
  for (const offer of offers) {
    const { id, release, intent } = offer;
    const { name, entry, origin = {} } = release;
    const outcome = outcomeOf(ledger, { name, id, release });
    const isNews = outcome.status !== 'unchanged';
    const reason = isNews && objectionTo(ledger, { name, id, version: entry?.version, origin, intent }, compareCommits);
    if (reason && intent === 'named') {
      const who =
        name === HOST ? { message: `The host: ${reason}.` } : { package: name, message: `Package "${name}": ${reason}.` };
      refusals.push({ ...who, isOutdated: true });
    }
    if (reason && intent !== 'named' && !force) skipped.push({ ...outcome, status: 'skipped', reason });
    else admitted.push(offer);
  }
  return { admitted, skipped, refusals };
}

/** The same release may come twice. It then keeps the files of both builds, and the newer of their commits. */
function moveOf(ledger: Ledger, { id, release }: Prepared, { publisher }: PublishSettings): Move {
  const { name, contract, origin } = release;
  const known = ledger.releases.get(id);
  const isLive = id === liveId(ledger, name);
  const isNewer = !known?.origin?.source || (origin?.commit?.time ?? '') > (known.origin.commit?.time ?? '');
  const keepsOrigin = isLive && (!isNewer || known?.origin?.source === origin?.source);
  const merged: Release = {
    ...known,
    ...release,
    ...(keepsOrigin && { origin: known?.origin, sources: known?.sources }),
    contract: contract && mergeLibraries(contract, known?.contract),
    files: [...new Set([...(known?.files ?? []), ...release.files])],
    publisher: isLive ? known?.publisher : publisher,
    notedAt: undefined,
  };
  return { name, id, release: merged };
}

function refuseOtherBase({ label }: Store, { manifest }: Site, { base }: Shipment): void {
  if (!base && !manifest.base) return;
  throw new Error(
    `${base ? 'The built manifest' : `The manifest in ${label}`} has a "base", so its files lie elsewhere than beside it. Remove that key.`,
  );
}
