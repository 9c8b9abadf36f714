// How a package that was built alone gets what the host's build did not foresee. `docs/formats.md` specifies it.

/** The key in an entry's `meta` that lists the host's files for each part, so that they travel beside the package's. */
export const HINTS_KEY = 'lading:with';

/** What carried code imports to share its state with the page. */
export const STATE = 'lading:state';

/** How the name of a sheet of utility classes ends. It stands right after the page's own sheets. */
export const UTILITIES_END = '.utilities.css';

export interface Hints {
  /** The id of the host that they are true for. */
  readonly host: string;
  /** Paths from the site's root. */
  readonly parts: Readonly<Record<string, readonly string[]>>;
}

/**
 * Where a chunk of the host has a binding: as an export, or by its index in the chunk's list. A `cell` has the value as
 * `value`, since it may change. A `require` is the function that gives a CommonJS module's exports.
 */
export type Place = readonly [key?: string | number, kind?: 'cell' | 'require'];

/** A chunk of the host, with those of its files that the first page lacks, and the bindings that are taken from it. */
export type Opening = readonly [
  script: string,
  files: readonly string[],
  bindings: readonly (readonly [source: string, name: string, ...place: Place])[],
];

/** What a built file says if it supplements its part. */
export interface Supplement {
  /** `groups` and `openings` are true only for the host with this id. */
  readonly host: string;
  readonly groups: readonly number[];
  readonly openings: readonly Opening[];
  /** The ids of the files that hold what it carries, itself included. They run only if the host lacks something. */
  readonly files: readonly string[];
  /** Names all that its package carries. A later host knows by this what to provide. */
  readonly cargo?: string;
}

/** What a later host has for one cargo. The bindings whose source is `STATE` take the place of carried ones. */
export type Cargoes = Readonly<Record<string, readonly Opening[]>>;
