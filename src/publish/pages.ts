import { withCopy } from '../manifest/page-copy.ts';
import { inTurn } from './site.ts';
import type { Store } from './store.ts';

/** Renews the copy of the manifest in the site's pages, where they have one. */
export function renewPages(store: Store): Promise<true> {
  let written: string | undefined;
  return inTurn(store, async ({ manifest, ledger, stored }) => {
    // Another publisher may have changed the manifest while the pages were written, so that is read once more.
    if (written !== undefined && written === stored.manifest?.version) return true;
    const hosts = Object.values(ledger.releases).filter(({ name, replacedAt }) => !name && !replacedAt);
    let hasWritten = false;
    for (const key of new Set(['index.html', ...hosts.flatMap(({ pages = [] }) => pages)])) {
      const page = await store.read(key);
      // As bytes, so that the rest of the page stays as it is in any encoding.
      const bytes = page && Buffer.from(withCopy(page.bytes.toString('latin1'), manifest), 'latin1');
      if (!bytes || bytes.equals(page.bytes)) continue;
      if (!(await store.replace({ key, bytes }, page))) return undefined;
      hasWritten = true;
    }
    written = stored.manifest?.version;
    return hasWritten ? undefined : true;
  });
}
