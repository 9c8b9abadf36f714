import path from 'node:path';

/** What `byFolder` has for the nearest folder above a module, unless the module is `held` in the host. */
export function ownerIn<T>(byFolder: ReadonlyMap<string, T>, held: ReadonlySet<string>, id: string | undefined): T | undefined {
  let folder = id?.split('?')[0];
  if (!folder || !path.isAbsolute(folder) || held.has(folder)) return undefined;
  for (let parent; (parent = path.posix.dirname(folder)) !== folder; folder = parent)
    if (byFolder.has(parent)) return byFolder.get(parent);
  return undefined;
}
