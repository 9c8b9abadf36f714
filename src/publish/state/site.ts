import { setTimeout } from 'node:timers/promises';
import { idOf } from '../../build/release-id.ts';
import { isRecord } from '../../base/records.ts';
import { parseHostFile, type HostFile } from '../../build/host/host-file.ts';
import { decodeText, parseJson } from '../../manifest/decode.ts';
import { liveManifest } from '../../manifest/meta/per-host.ts';
import { readManifestBytes } from '../../manifest/read.ts';
import type { Manifest } from '../../manifest/schema.ts';
import { HOST_KEY, MANIFEST_KEY, type Store, type Stored } from '../store.ts';
import { decodeLedger, emptyLedger, HOST, LEDGER_KEY, type HostInterface, type Ledger } from './ledger.ts';
import { applyMove, liveId, livePackages, liveRelease, type Move } from './lines.ts';
import { migrate } from './migrate.ts';

/** How often a command starts again because another got in first. Each time, some command has finished a step. */
const MAX_TURNS = 300;

/** A site at one moment. The number of requests that read it does not depend on its size. */
export interface Site {
  /** It includes what has been changed by hand. */
  readonly ledger: Ledger;
  /** The manifest as it is served, with the entries of all hosts. */
  readonly manifest: Manifest;
  /** `host.json` as it is served, unless it is damaged. */
  readonly hostFile?: HostFile;
  /** Why `host.json` could not be read. */
  readonly hostDamage?: Error;
  readonly stored: { readonly manifest?: Stored; readonly host?: Stored; readonly ledger?: Stored };
}

/** Tests that run thousands of commands replace the pause between two turns. */
export const pacing = { pause: (turn: number): Promise<unknown> => setTimeout(Math.random() * Math.min(50 * turn, 1000)) };

/** Runs `attempt` on the site as it then is, until it gives a result. It gives none when another command got in first. */
export async function inTurn<T>(store: Store, attempt: (site: Site) => Promise<T | undefined>): Promise<T> {
  for (let turn = 1; turn <= MAX_TURNS; turn++) {
    const site = await readSteady(store);
    const result = site && (await attempt(site));
    if (result !== undefined) return result;
    await pacing.pause(turn - 1);
  }
  throw new Error(`Other commands keep changing ${store.label}, so this one gave up.`);
}

export const readSite = (store: Store): Promise<Site> => inTurn(store, async (site) => site);

/** Nothing if the site changed while it was read. */
async function readSteady(store: Store): Promise<Site | undefined> {
  // The served files first: a conditional write of one then fails if it was made from a newer ledger than this one.
  const readServed = (): Promise<(Stored | undefined)[]> => Promise.all([store.read(MANIFEST_KEY), store.read(HOST_KEY)]);
  const [manifest, host] = await readServed();
  const stored = { manifest, host, ledger: await store.read(LEDGER_KEY) };
  const served = {
    manifest: manifest ? parseManifest(manifest.bytes, `${store.label}/${MANIFEST_KEY}`) : { format: 1 as const, packages: {} },
    ...readHost(store, host),
    stored,
  };
  const site = { ...served, ledger: parseLedger(store, served) };
  const byHand = changesByHand(site);
  if (!byHand.length && !isManifestLost(site)) return site;

  // Files that are merely older than the ledger look like a change by hand too.
  const again = stored.ledger ? await readServed() : [manifest, host];
  if (again[0]?.version !== manifest?.version || again[1]?.version !== host?.version) return undefined;
  const now = new Date().toISOString();
  for (const move of byHand) applyMove(site.ledger, move, now, true);
  return site;
}

export function parseManifest(bytes: Buffer, label: string): Manifest {
  try {
    readManifestBytes(bytes, 'http://site/');
  } catch (cause) {
    throw new Error((cause as Error).message.replace('http://site/', label), { cause });
  }
  return parseJson(decodeText(bytes)) as Manifest;
}

function readHost({ label }: Store, stored: Stored | undefined): Pick<Site, 'hostFile' | 'hostDamage'> {
  try {
    return { hostFile: stored && parseHostFile(stored.bytes, `${label}/${HOST_KEY}`) };
  } catch (error) {
    return { hostDamage: error as Error };
  }
}

export const interfaceOf = (host: HostFile | undefined): HostInterface | undefined =>
  host && { id: host.id, modules: host.modules, expects: host.expects, held: host.held, accepts: host.accepts };

function parseLedger({ label }: Store, { stored, manifest, hostFile }: Omit<Site, 'ledger'>): Ledger {
  if (!stored.ledger) return emptyLedger();
  try {
    const data = JSON.parse(stored.ledger.bytes.toString().trimStart()) as Record<string, unknown>;
    return data.format === 1 ? migrate(data, liveManifest(manifest).packages, interfaceOf(hostFile)) : decodeLedger(data);
  } catch (cause) {
    throw new Error(`${LEDGER_KEY} in ${label} is damaged, or was written by a later Lading. Restore it, or upgrade Lading.`, {
      cause,
    });
  }
}

/** Whether the manifest is missing although it has been written. */
export const isManifestLost = ({ ledger, stored }: Site): boolean =>
  !stored.manifest && [...ledger.releases.values()].some((one) => one.name && one.publishedAt && !ledger.pending.has(one.name));

/** Where the served files differ from the ledger, and no command is about to write them, they are right. */
function changesByHand(site: Site): Move[] {
  const { ledger, hostFile, hostDamage } = site;
  if (isManifestLost(site)) return [];
  const moves: Move[] = [];
  const { packages } = liveManifest(site.manifest);
  for (const [name, entry] of Object.entries(packages)) {
    const id = idOf(name, entry);
    if (isRecord(entry) && name !== HOST && id !== liveId(ledger, name))
      moves.push({ name, id, release: ledger.releases.get(id) ?? { name, entry, files: [], isByHand: true } });
  }
  for (const name of livePackages(ledger).keys())
    if (!Object.hasOwn(packages, name) || !isRecord(packages[name])) moves.push({ name, id: null });

  const description = interfaceOf(hostFile);
  if (!hostDamage && JSON.stringify(description) !== JSON.stringify(liveRelease(ledger, HOST)?.description))
    moves.push(hostByHand(ledger, description));
  return moves.filter(({ name }) => !ledger.pending.has(name));
}

/** A host that somebody else has put on the site. */
export const hostByHand = ({ revision }: Ledger, description?: HostInterface): Move => ({
  name: HOST,
  id: idOf(HOST, [description, revision]),
  release: { name: HOST, description, files: [], isByHand: true },
});
