import { isRecord } from '../../base/records.ts';
import type { HostFile } from '../../build/host/host-file.ts';
import { STATE_FOLDER } from '../../build/output/output-record.ts';
import type { Asset } from '../../manifest/entry.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import type { Contract } from '../contract.ts';
import type { Origin } from '../shipment.ts';
import type { Store, Stored } from '../store.ts';

export const LEDGER_KEY = `${STATE_FOLDER}/releases.json`;

/** The name under which the ledger keeps the host. No package can have it. */
export const HOST = '';

/** What a host provides to packages, and expects of them. */
export type HostInterface = Pick<HostFile, 'id' | 'modules' | 'expects' | 'held' | 'accepts'>;

/** One build of a package, or of the host. Times are in ISO 8601. */
export interface Release {
  readonly name: string;
  readonly entry?: ManifestEntry;
  readonly contract?: Contract;
  /** Of a host that has a `host.json`. */
  readonly description?: HostInterface;
  /** Its files that are named by their content, the copies of its other files among them. */
  readonly files: readonly string[];
  /** The digest of each file that has a fixed name. Absent where the site has no copies of those files. */
  readonly fixed?: Readonly<Record<string, string>>;
  /** Which of those are the host's pages. */
  readonly pages?: readonly string[];
  /** The digest of the list of the host's source files, which the site has a copy of. */
  readonly sources?: string;
  readonly origin?: Origin;
  readonly publisher?: string;
  /** Somebody else put its files on the site, so they are never pruned. */
  readonly isByHand?: boolean;
  /** The name of the preview that it was last shipped for. */
  readonly preview?: string;
  /** When a publish last began to upload it, unless that publish went on to make it live. */
  notedAt?: string;
  /** When it last became live. */
  publishedAt?: string;
  /** When another last took its place. */
  replacedAt?: string;
  /** Since when no file that the site serves leads to it. Its time in the ledger counts from here. */
  retiredAt?: string;
}

/** The history of one package, or of the host. A mark is a release's id, or the digest of its sources. */
export interface Line {
  /** The releases to which rollbacks lead, and last the live one. `null` stands for a removal. */
  stack: (string | null)[];
  /** The marks of the releases that have been rolled back since the last publish. */
  held: string[];
  /** The marks of the releases that have been live. They outlast a prune. */
  past: string[];
}

/** Releases that are on the site, and that only some browsers get. */
export interface Preview {
  /** It lasts while the preview is shipped again, and browsers remember it. */
  readonly id: string;
  /** The id of a release, by package. */
  releases: Readonly<Record<string, string>>;
  /** The live releases of those packages when it was last checked. */
  readonly over: Readonly<Record<string, string>>;
  percent: number;
  /** The ids of the earlier hosts that it does not fit. */
  except: readonly string[];
  readonly badge: Asset;
  readonly shippedAt: string;
  readonly publisher?: string;
}

/** A command that has made its change in the ledger, and may still write to the site. */
export interface Writer {
  readonly token: string;
  readonly since: string;
  /** For a rollback that has not been reported as done, the release that it led to, by name. */
  rolledBack?: Readonly<Record<string, string>>;
}

/** The files that a prune may delete until a certain time. Nothing may be published under these keys meanwhile. */
export interface Claim {
  readonly token: string;
  readonly until: string;
  readonly keys: readonly string[];
}

/**
 * What is live on a site, and what was. A change takes effect in one conditional write of this file, and the files that
 * browsers read are then brought into line with it. `docs/formats.md` specifies it.
 */
export interface Ledger {
  /** Counts the changes to what the site should serve. */
  revision: number;
  readonly releases: Map<string, Release>;
  readonly lines: Map<string, Line>;
  /** For each earlier host, by its id, the packages of which it gets another release than the live one, or none. */
  readonly earlier: Map<string, Map<string, string | null>>;
  readonly previews: Map<string, Preview>;
  /** The names whose change may not have reached the served files yet. */
  readonly pending: Set<string>;
  writers: Writer[];
  /** Counts the claims ever made. While it stands still, a file that was seen on the site stays there. */
  prunes: number;
  claims: Claim[];
  /** The files of forgotten releases that have not been deleted yet. */
  garbage: string[];
}

export const emptyLedger = (): Ledger => ({
  revision: 0,
  releases: new Map(),
  lines: new Map(),
  earlier: new Map(),
  previews: new Map(),
  pending: new Set(),
  writers: [],
  prunes: 0,
  claims: [],
  garbage: [],
});

const mapOf = <T>(record: unknown): Map<string, T> => new Map(Object.entries(record as Record<string, T>));

/** Throws unless the data has the shape of format 2. */
export function decodeLedger(data: Record<string, unknown>): Ledger {
  const { format, revision, releases, lines, earlier, previews = {}, pending, writers, prunes, claims, garbage } = data;
  const isSound =
    format === 2 &&
    [revision, prunes].every(Number.isInteger) &&
    [releases, lines, earlier, previews].every((table) => isRecord(table) && Object.values(table).every(isRecord)) &&
    [pending, writers, claims, garbage].every(Array.isArray) &&
    [...mapOf<Release>(releases).values()].every(({ name, files }) => typeof name === 'string' && Array.isArray(files)) &&
    [...mapOf<Preview>(previews).values()].every(
      (one) => [one.releases, one.over].every(isRecord) && Array.isArray(one.except),
    ) &&
    [...mapOf<Line>(lines).values()].every(({ stack, held, past }) => [stack, held, past].every(Array.isArray));
  if (!isSound) throw new Error('It is not in format 1 or 2.');
  return {
    ...({ revision, writers, prunes, claims, garbage } as Ledger),
    releases: mapOf(releases),
    lines: mapOf(lines),
    earlier: new Map([...mapOf(earlier)].map(([host, names]) => [host, mapOf(names)])),
    previews: mapOf(previews),
    pending: new Set(pending as string[]),
  };
}

const plain = (_: string, value: unknown): unknown =>
  value instanceof Map ? Object.fromEntries(value) : value instanceof Set ? [...value] : value;

/** Resolves to false if somebody else has changed it since it was read. */
export function writeLedger(store: Store, ledger: Ledger, stored: Stored | undefined): Promise<boolean> {
  return store.replace({ key: LEDGER_KEY, bytes: Buffer.from(JSON.stringify({ format: 2, ...ledger }, plain)) }, stored);
}
