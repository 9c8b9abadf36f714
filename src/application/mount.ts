import { PackageError, thrownBy } from '../base/errors.ts';
import { createScope, type Scope } from '../base/scope.ts';
import { createContext, type Runtime } from './context.ts';
import { resolveMember, unusable, type Owner } from './owner.ts';

/** Renders a view into `element`, until `signal` aborts or its owner goes. Resolves to its scope. */
export async function mountView(
  runtime: Runtime,
  [owner, key]: [Owner, string],
  element: HTMLElement,
  props: Readonly<Record<string, unknown>>,
  signal: AbortSignal,
): Promise<Scope> {
  const view = await resolveMember(owner, 'views', key);
  signal.throwIfAborted();
  owner.scope.signal.throwIfAborted();
  const scope = createScope(owner.report, owner.scope);
  const abort = (): void => scope.dispose(signal.reason);
  signal.addEventListener('abort', abort, { signal: scope.signal });
  try {
    const cleanUp = await view(element, createContext(runtime, owner, scope, element), props);
    if (typeof cleanUp === 'function') scope.add(cleanUp as () => unknown);
    // A React component runs as a view too, and returns its element.
    else if ((cleanUp as { $$typeof?: symbol } | undefined)?.$$typeof) throw unusable(owner, 'views', key);
    return scope;
  } catch (cause) {
    abort();
    throw cause instanceof PackageError || !owner.name ? cause : thrownBy('evaluation', owner.name, `view "${key}"`, cause);
  }
}
