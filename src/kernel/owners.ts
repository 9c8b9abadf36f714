import type { Entry } from '../manifest/entry.ts';
import type { FileSet } from './types.ts';

/** The build that each script in the page is part of, by its URL. Code may still throw after its package is unloaded. */
export const owners = /* @__PURE__ */ new Map<string, Entry>();

export function noteOwner({ entry, scripts }: FileSet): void {
  for (const { url } of scripts) owners.set(url, entry);
}
