import { useCallback, useSyncExternalStore } from 'react';
import { memo } from '../../base/memo.ts';
import type { Loader, PackageExports, PackageName } from '../../features/types.ts';
import { isAbort } from '../../base/waiting.ts';
import { exportsOf, onStatus } from '../exports.ts';
import { useLoader } from './provider.ts';

/** A load that components wait for. They have no state of their own until they have rendered once. */
interface Attempt {
  readonly settled: Promise<unknown>;
  failure?: { error: unknown };
}

/** How long React has to render a failure. */
const FAILURE_MS = 1000;

const attempts = /* @__PURE__ */ new WeakMap<Loader, Map<string, Attempt>>();
const failures = /* @__PURE__ */ new Set<() => void>();

/** Lets the next render load again. */
export const forgetFailures = (): void => failures.forEach((forget) => forget());

/**
 * React renders a failure more than once, and never tells when a boundary has it. So that any boundary can retry,
 * it is kept only until the user's next click, or for a moment.
 */
function keepBriefly(drop: () => void): void {
  const forget = (): void => {
    failures.delete(forget);
    clearTimeout(timer);
    removeEventListener('click', forget, true);
    drop();
  };
  const timer = setTimeout(forget, FAILURE_MS);
  addEventListener('click', forget, true);
  failures.add(forget);
}

function attemptFor(loader: Loader, name: string): Attempt {
  const byName = memo(attempts, loader, () => new Map<string, Attempt>());
  return memo(byName, name, () => {
    const drop = (): void => void byName.delete(name);
    const attempt: Attempt = {
      // Not while rendering: the loader's events may set other components' state.
      settled: Promise.resolve()
        .then(() => loader.load(name, { mask: false }))
        .then(drop, (error: unknown) => {
          if (isAbort(error)) return drop();
          attempt.failure = { error };
          keepBriefly(drop);
        }),
    };
    return attempt;
  });
}

/**
 * A package's exports. It suspends until they are loaded, and throws a failure to the nearest error boundary.
 * If the package is unloaded while the component is mounted, it is loaded again.
 */
export function usePackage<N extends string>(name: PackageName<N>): PackageExports<N> {
  const loader = useLoader();
  const subscribe = useCallback((listener: () => void) => onStatus(loader, name, listener), [loader, name]);
  const read = (): unknown => exportsOf(loader, name);
  const exports = useSyncExternalStore(subscribe, read, read);
  if (exports) return exports as PackageExports<N>;
  // On a server, this makes React send the Suspense fallback and leave the rest to the browser.
  if (!globalThis.document)
    throw new Error(
      `Package "${name}": it loads in the browser alone. Put its component inside <PackageBoundary> or <Suspense>.`,
    );
  const { settled, failure } = attemptFor(loader, name);
  // React 18 has no `use`.
  throw failure ? failure.error : settled;
}
