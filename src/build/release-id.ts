import { withoutMeta } from '../manifest/meta/per-host.ts';
import { RELEASE_KEY } from '../manifest/meta/release.ts';
import type { ManifestEntry } from '../manifest/schema.ts';
import { digest } from './digest.ts';

/** The id of a release, which follows from its content. A package's content is its entry, less the id that it states. */
export const idOf = (name: string, content: unknown): string =>
  digest(JSON.stringify([name, withoutMeta(content, RELEASE_KEY)]), 'hex').slice(0, 16);

/** An entry that tells the page its id. */
export function withRelease(name: string, entry: ManifestEntry): ManifestEntry {
  const stating = (id: string): ManifestEntry => ({ ...entry, meta: { ...entry.meta, [RELEASE_KEY]: id } });
  // Without files it is part of the host, or switched off.
  return entry.type === 'bundle' ? stating(idOf(name, stating(''))) : entry;
}
