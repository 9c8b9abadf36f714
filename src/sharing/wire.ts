// What the Vite plugin's generated code calls. None of it is public.
import type { Exports } from '../base/definition.ts';
import { withThen } from '../kernel/exports.ts';
import type { HostModules } from '../kernel/host-modules.ts';
import { internalsOf } from '../features/internals.ts';
import type { Loader } from '../features/types.ts';

export { createHostModules } from './host-modules.ts';

/** Gives a loader the modules of the host. */
export function provide(loader: Loader, modules: HostModules): Loader {
  internalsOf(loader).provideHostModules(modules);
  return loader;
}

/** Gives a loader the build's own manifest, unless the application's first modules name another. */
export function assumeManifest(loader: Loader, manifest: string): void {
  queueMicrotask(() => internalsOf(loader).assumeManifest(manifest));
}

/** What becomes of the host's `import()` of a package. */
export const importThrough = async (loader: Loader, name: string): Promise<Exports> =>
  withThen(await loader.load(name, { mask: false }));
