import type { Exports } from '../base/definition.ts';
import { internalsOf } from '../loader/internals.ts';
import type { Loader } from '../loader/types.ts';

/** A package's exports, if it is loaded now. */
export const exportsOf = (loader: Loader, name: string): Exports | undefined =>
  internalsOf(loader).inPage.get(name)?.registration?.exports;

/** Calls `listener` whenever a package's status changes. Returns the undo. */
export function onStatus(loader: Loader, name: string, listener: () => void): () => void {
  const subscription = loader.events$.subscribe((event) => event.type === 'status' && event.package === name && listener());
  return () => subscription.unsubscribe();
}
