// Brings the files that browsers read into line with the ledger. Any command can finish this for one that was stopped.
import { own } from '../../base/records.ts';
import { COPY_ATTRIBUTE } from '../../manifest/page-copy.ts';
import { pageManifest } from '../../manifest/meta/per-host-entry.ts';
import type { Manifest } from '../../manifest/schema.ts';
import { forEachAtOnce, HOST_KEY, MANIFEST_KEY, type Store, type Stored } from '../store.ts';
import { digestOf, readCopy, stamped, unstamped, withManifest } from './copies.ts';
import { HOST, writeLedger, type Release } from './ledger.ts';
import { hasBeenLive, liveRelease, previewedIds, retire } from './lines.ts';
import { manifestFrom } from './served-manifest.ts';
import { inTurn, readSite, type Site } from './site.ts';

/** Gives the bytes that a file should have, or nothing to leave it as it is. */
type Wanted = (stored: Stored | undefined) => Promise<Buffer | undefined>;

/** One attempt to serve one revision of the ledger. */
interface Round {
  readonly store: Store;
  readonly site: Site;
  /** The revision to stamp files with, if another command may still write them. */
  readonly stamp: number | undefined;
  /** Called before the files with fixed names of this package or host are written. */
  touch(name: string): void;
  onWritten(key: string): void;
}

const fixedText = (release: Release | undefined): string => JSON.stringify(release?.fixed ?? null);

/** Serves what is pending, and then takes the command with this token off the list of writers. */
export async function serve(store: Store, token: string, onWritten: (key: string) => void): Promise<void> {
  const touched = new Map<string, string>();
  let served: number | undefined;
  await inTurn(store, async (site) => {
    const { ledger, stored } = site;
    // Files that can take no stamp may have been written too late, over those of a newer change.
    const overtaken = [...touched].filter(([name, fixed]) => fixedText(liveRelease(ledger, name)) !== fixed);
    if (overtaken.length) {
      for (const [name] of overtaken) ledger.pending.add(name);
      ledger.revision++;
      if (await writeLedger(store, ledger, stored.ledger)) touched.clear();
      served = undefined;
      return undefined;
    }
    if (ledger.pending.size && served === undefined) {
      const stamp = ledger.writers.some((writer) => writer.token !== token) ? ledger.revision : undefined;
      const touch = (name: string): void => void touched.set(name, fixedText(liveRelease(ledger, name)));
      if (!(await writeFiles({ store, site, stamp, touch, onWritten }))) return undefined;
      served = ledger.revision;
    }
    if (served === ledger.revision) ledger.pending.clear();
    if (!ledger.pending.size) retire(ledger, new Date().toISOString());
    ledger.writers = ledger.writers.filter((writer) => writer.token !== token);
    return (await writeLedger(store, ledger, stored.ledger)) || undefined;
  });
}

/** Each file is written after those that it leads to. Resolves to false if another command got in first. */
async function writeFiles(round: Round): Promise<boolean> {
  const { ledger, manifest: before } = round.site;
  const manifest = manifestFrom(ledger, before);
  const packages = [...ledger.pending].filter((name) => name !== HOST);
  return (
    (await writeFixed(round, packages)) &&
    (await writePreviewed(round, packages)) &&
    (await writeManifest(round, manifest)) &&
    (await writeFixed(round, ledger.pending.has(HOST) ? [HOST] : [])) &&
    (await writePages(round, pageManifest(manifest)))
  );
}

async function writeManifest({ store, site, stamp }: Round, manifest: Manifest): Promise<boolean> {
  const text = JSON.stringify(manifest);
  const isEmpty = !site.stored.manifest && ![...site.ledger.lines.keys()].some((name) => name !== HOST);
  const isSame = !!site.stored.manifest && stamp === undefined && text === JSON.stringify(site.manifest);
  const bytes = stamped(Buffer.from(text), stamp);
  if (isEmpty || isSame || site.stored.manifest?.bytes.equals(bytes)) return true;
  return store.replace({ key: MANIFEST_KEY, bytes }, site.stored.manifest);
}

/** The files with fixed names, other than pages. */
async function writeFixed(round: Round, names: readonly string[]): Promise<boolean> {
  const { store, site, stamp } = round;
  const files = new Map<string, Wanted>();
  for (const name of names) {
    const { fixed, pages = [] } = liveRelease(site.ledger, name) ?? {};
    if (!fixed) continue;
    round.touch(name);
    for (const [key, copy] of Object.entries(fixed)) {
      const mark = key === HOST_KEY ? stamp : undefined;
      const isRight = (stored?: Stored): boolean => !!stored && mark === undefined && digestOf(unstamped(stored.bytes)) === copy;
      if (!pages.includes(key))
        files.set(key, async (stored) => (isRight(stored) ? undefined : stamped(await readCopy(store, copy, key), mark)));
    }
    if (name === HOST && site.stored.host && !(HOST_KEY in fixed)) await store.remove(HOST_KEY);
  }
  return replaceAll(round, files);
}

/** A preview gets its new files with fixed names, such as a public image, but replaces none that is live. */
function writePreviewed(round: Round, names: readonly string[]): Promise<boolean> {
  const { store, site } = round;
  const { releases } = site.ledger;
  const isOnlyPreviewed = (key: string, copy: string): boolean => {
    const holders = [...releases.values()].filter(({ fixed }) => own(fixed, key) === copy);
    return holders.length > 0 && !holders.some(hasBeenLive);
  };
  const files = new Map<string, Wanted>();
  for (const { name, fixed = {} } of previewedIds(site.ledger).flatMap((id) => releases.get(id) ?? []))
    for (const [key, copy] of names.includes(name) ? Object.entries(fixed) : [])
      files.set(key, async (stored) =>
        !stored || isOnlyPreviewed(key, digestOf(stored.bytes)) ? readCopy(store, copy, key) : undefined,
      );
  return replaceAll(round, files);
}

/** A new host's pages, or else the copy of the manifest in the pages that are there. */
function writePages(round: Round, manifest: Manifest): Promise<boolean> {
  const { store, site, stamp } = round;
  const { fixed, pages = ['index.html'] } = liveRelease(site.ledger, HOST) ?? {};
  const wanted =
    (key: string): Wanted =>
    async (stored) => {
      const copy = site.ledger.pending.has(HOST) && fixed?.[key];
      const page = copy ? await readCopy(store, copy, key) : stored?.bytes.includes(COPY_ATTRIBUTE) && unstamped(stored.bytes);
      return page ? stamped(withManifest(page, manifest), stamp) : undefined;
    };
  return replaceAll(round, new Map(pages.map((key) => [key, wanted(key)])));
}

async function replaceAll({ store, site, onWritten }: Round, files: ReadonlyMap<string, Wanted>): Promise<boolean> {
  const changes: [key: string, bytes: Buffer, stored: Stored | undefined][] = [];
  await forEachAtOnce(files, async ([key, wanted]) => {
    const stored = await store.read(key);
    const bytes = await wanted(stored);
    if (bytes && !stored?.bytes.equals(bytes)) changes.push([key, bytes, stored]);
  });
  if (!changes.length) return true;
  // These files were read after the ledger, so they may be those of a newer change.
  if ((await readSite(store)).ledger.revision !== site.ledger.revision) return false;
  let isWhole = true;
  await forEachAtOnce(changes, async ([key, bytes, stored]) => {
    if (await store.replace({ key, bytes }, stored)) onWritten(key);
    else isWhole = false;
  });
  return isWhole;
}
