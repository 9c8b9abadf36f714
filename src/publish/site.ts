import { setTimeout } from 'node:timers/promises';
import { own } from '../base/records.ts';
import { parseHostFile, type HostFile } from '../build/host-file.ts';
import { decodeText, parseJson } from '../manifest/decode.ts';
import { readManifestBytes } from '../manifest/read.ts';
import type { Manifest } from '../manifest/schema.ts';
import { idOf, readLedger, type Ledger } from './ledger.ts';
import { HOST_KEY, MANIFEST_KEY, type Store, type Stored } from './store.ts';

/** How often a command starts again because another got in first. Each time, some command has finished a step. */
const MAX_TURNS = 300;

/** A site at one moment. Three requests read it, whatever its size. */
export interface Site {
  readonly manifest: Manifest;
  readonly host?: HostFile;
  readonly ledger: Ledger;
  readonly stored: { readonly manifest?: Stored; readonly ledger?: Stored };
}

export async function readSite(store: Store): Promise<Site> {
  // The manifest first: the ledger then knows of all that it lists.
  const manifest = await store.read(MANIFEST_KEY);
  const [host, { ledger, stored }] = await Promise.all([store.read(HOST_KEY), readLedger(store)]);
  return {
    manifest: manifest ? parseManifest(manifest.bytes, `${store.label}/${MANIFEST_KEY}`) : { format: 1, packages: {} },
    host: host && parseHostFile(host.bytes.toString(), `${store.label}/${HOST_KEY}`),
    ledger,
    stored: { manifest, ledger: stored },
  };
}

export function parseManifest(bytes: Buffer, label: string): Manifest {
  try {
    readManifestBytes(bytes, 'http://site/');
  } catch (cause) {
    throw new Error((cause as Error).message.replace('http://site/', label), { cause });
  }
  return parseJson(decodeText(bytes)) as Manifest;
}

/** The id of a package's live release. */
export function liveId({ manifest }: Site, name: string): string | undefined {
  const entry = own(manifest.packages, name);
  return entry && idOf(name, entry);
}

/** Runs `attempt` on the site as it then is, until it gives a result. It gives none when another command got in first. */
export async function inTurn<T>(store: Store, attempt: (site: Site) => Promise<T | undefined>): Promise<T> {
  for (let turn = 1; turn <= MAX_TURNS; turn++) {
    const result = await attempt(await readSite(store));
    if (result !== undefined) return result;
    await setTimeout(Math.random() * Math.min(50 * turn, 1000));
  }
  throw new Error(`Other commands keep changing ${store.label}. The site is whole. Run this one again.`);
}
