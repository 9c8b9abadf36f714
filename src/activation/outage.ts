// Bundled into packages with their slots, so it uses only the public loader and `ViewAccess`.
import type { PackageError } from '../base/errors.ts';
import { ignore } from '../base/waiting.ts';
import type { Loader } from '../features/types.ts';
import { viewAccessOf } from '../features/view-access.ts';

/** A failure, and what its Retry button does. */
export interface Failure {
  readonly error: unknown;
  retry(): unknown;
}

/** Calls `show` with each failure that leaves the loader without a manifest, and with nothing once one arrives. Returns the undo. */
export function watchOutage(loader: Loader, show: (outage?: Failure) => void): () => void {
  let shown: PackageError | undefined;

  async function check(): Promise<void> {
    const failure = await loader.ready.then(ignore, (error: PackageError) => error);
    // A host may set its manifest later, and a failed refresh leaves the earlier one in use.
    const isUnset = failure?.code === 'invalid-manifest' && !failure.url && !viewAccessOf(loader).options.manifest;
    const error = failure && !isUnset && !loader.list().length ? failure : undefined;
    if (subscription.closed || error === shown) return;
    shown = error;
    show(error && { error, retry: () => loader.refresh().then(check, check) });
  }

  const subscription = loader.events$.subscribe((event) => {
    if (event.type === 'manifest' || (event.type === 'error' && !event.error.package)) void check();
  });
  void check();
  return () => subscription.unsubscribe();
}
