import { shallowRef, toValue, watch, type MaybeRefOrGetter, type Ref } from 'vue';
import { ignore, isAbort } from '../../base/waiting.ts';
import type { PackageExports, PackageName, PackageStatus } from '../../features/types.ts';
import { exportsOf } from '../exports.ts';
import { useLoader } from './injection.ts';

/** A package as `usePackage` follows it. */
export interface PackageState<T> {
  /** Its exports while it is loaded. */
  readonly exports: Readonly<Ref<T | undefined>>;
  readonly status: Readonly<Ref<PackageStatus>>;
  /** Why its last load failed, until the next one begins. */
  readonly error: Readonly<Ref<unknown>>;
  /** Loads it again, after a failure or an unload. Never rejects: a failure is in `error`. */
  retry(): Promise<void>;
}

/**
 * Loads a package, with no mask, and follows it. Awaited, it waits for the load and rejects if that fails, which
 * suits `PackageBoundary`. On a server it loads nothing, and stays `loading`.
 */
export function usePackage<N extends string>(
  name: MaybeRefOrGetter<PackageName<N>>,
): PackageState<PackageExports<N>> & PromiseLike<PackageState<PackageExports<N>>> {
  const loader = useLoader();
  const exports = shallowRef<PackageExports<N>>();
  const status = shallowRef<PackageStatus>('loading');
  const error = shallowRef<unknown>();
  let loading = Promise.resolve();
  let turn = 0;

  function read(): void {
    exports.value = exportsOf(loader, toValue(name)) as PackageExports<N> | undefined;
    status.value = loader.status(toValue(name));
    if (status.value !== 'failed') error.value = undefined;
  }

  function load(): Promise<void> {
    const mine = ++turn;
    loading = loader.load<string>(toValue(name), { mask: false }).then(
      () => void (mine === turn && read()),
      (cause: unknown) => {
        if (mine !== turn || isAbort(cause)) return;
        throw (error.value = cause);
      },
    );
    read();
    return loading.catch(ignore);
  }

  if (globalThis.document) {
    watch(
      () => toValue(name),
      (current, _before, onCleanUp) => {
        const subscription = loader.events$.subscribe((event) => {
          if (event.type === 'status' && event.package === current) read();
          // The load may be someone else's, and the error may name a dependency.
          else if (event.type === 'error' && status.value === 'failed') error.value ??= event.error;
        });
        onCleanUp(() => subscription.unsubscribe());
        void load();
      },
      { immediate: true },
    );
  }

  const state = { exports, status, error, retry: load };
  return { ...state, then: (resolve, reject) => loading.then(() => state).then(resolve, reject) };
}
