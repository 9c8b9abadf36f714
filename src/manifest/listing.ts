export const MAX_BYTES = 16 * 2 ** 20;

/** A manifest whose top level is valid. Its entries are not checked yet. */
export interface Listing {
  readonly url?: string;
  readonly base: string;
  readonly names: readonly string[];
  readonly packages: Readonly<Record<string, unknown>>;
}
