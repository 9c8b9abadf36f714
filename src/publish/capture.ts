import { withCopies, type Prepared } from './offers.ts';
import type { LocalFile } from './shipment.ts';
import { HOST, type Ledger, type Release } from './state/ledger.ts';
import { applyMove, liveId, liveRelease } from './state/lines.ts';
import { hostByHand } from './state/site.ts';
import { forEachAtOnce, HOST_KEY, type Store } from './store.ts';

/**
 * The site has no copies of a host that was deployed by hand, or by an earlier Lading. Before another replaces it, this
 * reads its pages and the files that would be overwritten, so that a rollback can bring it back. It changes the ledger in memory.
 */
export async function captureLiveHost(store: Store, ledger: Ledger, next: Release): Promise<Prepared | undefined> {
  const before = liveRelease(ledger, HOST);
  if (before?.fixed || ledger.pending.has(HOST)) return undefined;
  const pages = new Set(['index.html', ...(before?.pages ?? []), ...(next.pages ?? [])]);
  const files: LocalFile[] = [];
  const texts: string[] = [];
  await forEachAtOnce(new Set([...pages, HOST_KEY, ...Object.keys(next.fixed ?? {})]), async (key) => {
    const { bytes } = (await store.read(key)) ?? {};
    if (bytes) files.push({ key, isImmutable: false, isPage: pages.has(key), read: async () => bytes });
    if (bytes && pages.has(key)) texts.push(bytes.toString());
  });
  if (!texts.length) return undefined;
  if (!before) applyMove(ledger, hostByHand(ledger), new Date().toISOString(), true);

  // An earlier Lading could be wrong about which host the page belongs to.
  const hosts = [...ledger.releases.values()].filter(({ name, fixed }) => name === HOST && !fixed);
  const named = hosts.filter((host) => host.files.some((key) => texts.some((text) => text.includes(key))));
  const isNamed = !!before && named.includes(before);
  const { uploads, fixed } = await withCopies(files);
  const [id, known] = [liveId(ledger, HOST)!, liveRelease(ledger, HOST)!];
  const own = [...known.files, ...(isNamed ? [] : named.flatMap((host) => host.files)), ...uploads.map(({ key }) => key)];
  const release = { ...known, files: [...new Set(own)], fixed, pages: [...pages].filter((key) => key in fixed) };
  return { id, release, uploads };
}
