import { memo } from '../base/memo.ts';
import type { Catalog } from '../manifest/catalog.ts';
import type { Entry } from '../manifest/entry.ts';

/** What a loader has learnt of deploys, by comparing its builds with the manifests. */
export interface Replaced {
  /** Whether the manifest now lists another build than `entry`. */
  isReplaced(entry: Entry): boolean;
  /** Whether this build was ever found replaced, though the manifest may list it again. */
  wasReplaced(entry: Entry): boolean;
  /** Whether any build of this package was. */
  hasChanged(entry: Entry): boolean;
}

export function trackReplaced(catalog: () => Catalog): Replaced {
  /** The builds that were found replaced, by name. */
  const builds = new Map<string, Set<string>>();

  function isListed(entry: Entry): boolean {
    try {
      return catalog().get(entry.name).build === entry.build;
    } catch {
      return false;
    }
  }

  return {
    isReplaced(entry) {
      if (isListed(entry)) return false;
      memo(builds, entry.name, () => new Set<string>()).add(entry.build);
      return true;
    },
    wasReplaced: ({ name, build }) => !!builds.get(name)?.has(build),
    hasChanged: ({ name }) => builds.has(name),
  };
}
