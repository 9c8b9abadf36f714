import { digest } from '../build/digest.ts';
import { STATE_FOLDER } from '../build/output-record.ts';
import type { ManifestEntry } from '../manifest/schema.ts';
import type { Contract } from './contract.ts';
import type { Store, Stored } from './store.ts';

const LEDGER_KEY = `${STATE_FOLDER}/releases.json`;

/** One build of a package, or of the host. Times are in ISO 8601. */
export interface Release {
  /** Empty for the host. */
  readonly name: string;
  readonly entry?: ManifestEntry;
  readonly contract?: Contract;
  /** Its files with hashed names. One that was deployed by hand has no list, and none of its files is ever pruned. */
  readonly files?: readonly string[];
  /** The host's pages. */
  readonly pages?: readonly string[];
  /** When it was last published, or put back. */
  publishedAt?: string;
  /** When another last took its place. */
  replacedAt?: string;
  /** The id of the release whose place it took. */
  previous?: string;
}

/**
 * What a site has had. The manifest alone says which release is live: the ledger is written ahead of it, so that wherever
 * a command stops, it knows of every file and every release. `docs/formats.md` specifies it.
 */
export interface Ledger {
  readonly format: 1;
  readonly releases: Record<string, Release>;
  /** The files that a prune is removing. */
  removing: string[];
}

export const idOf = (name: string, content: unknown): string => digest(JSON.stringify([name, content]), 'hex').slice(0, 16);

export async function readLedger(store: Store): Promise<{ ledger: Ledger; stored?: Stored }> {
  const stored = await store.read(LEDGER_KEY);
  if (!stored) return { ledger: { format: 1, releases: {}, removing: [] } };
  try {
    const ledger = JSON.parse(stored.bytes.toString()) as Ledger;
    if (ledger.format !== 1 || !ledger.releases || !Array.isArray(ledger.removing)) throw new Error('It is not in format 1.');
    return { ledger, stored };
  } catch (cause) {
    throw new Error(
      `${LEDGER_KEY} in ${store.label} is damaged, or was written by a later Lading. Restore it, or upgrade Lading.`,
      { cause },
    );
  }
}

/** Resolves to false if somebody else has changed it since it was read. */
export async function writeLedger(store: Store, ledger: Ledger, stored: Stored | undefined): Promise<boolean> {
  const bytes = Buffer.from(JSON.stringify(ledger));
  return stored?.bytes.equals(bytes) || store.replace({ key: LEDGER_KEY, bytes }, stored);
}
