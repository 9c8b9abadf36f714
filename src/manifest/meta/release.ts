import type { ManifestEntry } from '../schema.ts';

/** The key in an entry's `meta` under which a build states the id that a site will know this release by. */
export const RELEASE_KEY = 'lading:release';

/** Nothing for an entry that was written by hand, or by an earlier Lading. */
export const releaseOf = (entry: Pick<ManifestEntry, 'meta'> | undefined): string | undefined =>
  entry?.meta?.[RELEASE_KEY] as string | undefined;
