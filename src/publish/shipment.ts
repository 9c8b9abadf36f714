import type { HostFile } from '../build/host/host-file.ts';
import type { ManifestEntry } from '../manifest/schema.ts';
import type { Contract } from './contract.ts';

/** A file that is to be published. It is read when it is uploaded. */
export interface LocalFile {
  /** Its path from the site's root. */
  readonly key: string;
  /** Whether it is named by its content, so that its name never stands for other bytes. */
  readonly isImmutable: boolean;
  /** Whether it is one of the host's pages. */
  readonly isPage?: boolean;
  read(): Promise<Buffer>;
}

/** The commit that a build was made from. */
export interface Commit {
  readonly id: string;
  /** When it was committed, in ISO 8601. */
  readonly time: string;
  /** Whether the sources of this package or host had changes that were not committed. */
  readonly isModified?: boolean;
}

/** What a package or a host was built from, as far as that is known. */
export interface Origin {
  /** A digest of its own sources, which is the same in every checkout of them. */
  readonly source?: string;
  readonly commit?: Commit;
}

interface Part {
  readonly files: readonly LocalFile[];
  /** Whether the user asked for it. If not, it merely comes along, and never takes a newer release's place. */
  readonly isMeant: boolean;
  readonly origin: Origin;
}

/** A package of a build. */
export interface Shipped extends Part {
  readonly name: string;
  readonly entry: ManifestEntry;
  readonly contract: Contract;
}

/** The host of a build. Its files include `host.json`, if it has one. */
export interface ShippedHost extends Part {
  readonly description?: HostFile;
  /** The digest of each source file that went into it, by its path from the project's root. */
  readonly sources?: Readonly<Record<string, string>>;
}

/** What an output folder, or another site, offers to a site. */
export interface Shipment {
  readonly base?: string;
  readonly packages: readonly Shipped[];
  readonly host?: ShippedHost;
}
