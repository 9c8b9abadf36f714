// What `lading ship` tells the host's build about the site. It does not import Vite.
import type { Need } from '../format/needs.ts';
import type { Cargo } from '../record/contract.ts';

/** The name of the inline plugin whose `api` is a `LiveSite`. */
export const LIVE_PLUGIN = 'lading:live';

/** A published release that the new host has to be able to run. */
export interface LiveRelease {
  readonly name: string;
  /** Whether it will be live with this host, in place of this checkout's build. If not, a rollback may bring it back. */
  readonly isLive: boolean;
  /** By the import name of the part. An old release has them all under the package's name. */
  readonly needs: Readonly<Record<string, readonly Need[]>>;
  /** What it reaches by `import()`. */
  readonly lazy: readonly string[];
  readonly imports: readonly (readonly [source: string, names: readonly string[]])[];
  readonly exports: Readonly<Record<string, readonly string[]>>;
  readonly cargo?: Cargo;
  readonly classes?: readonly string[];
}

export interface LiveSite {
  readonly releases: readonly LiveRelease[];
  /** Whether none of this checkout's packages is going to be published. */
  readonly isHostOnly?: boolean;
  /** The `utilities.classes` of the live `host.json`. */
  readonly classes?: readonly string[];
}
