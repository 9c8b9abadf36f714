import type { Exports } from '../base/definition.ts';
import { viewAccessOf } from '../features/view-access.ts';
import type { Loader } from '../features/types.ts';

/** A package's exports, if it is loaded now. */
export const exportsOf = (loader: Loader, name: string): Exports | undefined =>
  viewAccessOf(loader).units.get(name)?.registration?.exports;

/** Calls `listener` whenever a package's status changes. Returns the undo. */
export function onStatus(loader: Loader, name: string, listener: () => void): () => void {
  const subscription = loader.events$.subscribe((event) => event.type === 'status' && event.package === name && listener());
  return () => subscription.unsubscribe();
}
