// What the Vite plugin's generated code calls. None of it is public.
import type { Exports } from '../base/definition.ts';
import { pageKernel } from '../browser/page-kernel.ts';
import { readBuiltListing } from '../kernel/built-manifest.ts';
import { withThen } from '../kernel/exports.ts';
import { askerOf } from '../kernel/imports.ts';
import { persist } from '../kernel/retry.ts';
import { openSource } from '../kernel/sources.ts';
import type { Kernel } from '../kernel/types.ts';
import { failAsVite } from './failed-import.ts';
import type { createHostModules } from './host-modules.ts';

export { pageKernel };
export { createHostModules } from './host-modules.ts';

/** Gives a kernel the modules of the host. */
export function provide(kernel: Kernel, host: ReturnType<typeof createHostModules>): void {
  kernel.host = host;
  // `Package` adds them as it is made.
  kernel.addFeatures = (name) => persist(kernel, (tries) => host.importFeatures(askerOf(kernel, name, tries)));
}

/** Gives the page's kernel the build's own manifest, unless the application's first modules name another. `copyOf` is for `inline`. */
export function assumeManifest(manifest: string, copyOf?: (url: string) => string | undefined): void {
  const url = new URL(manifest, document.baseURI).href;
  queueMicrotask(() => {
    if ((pageKernel.options as { manifest?: unknown }).manifest === undefined)
      openSource(pageKernel, url, readBuiltListing(copyOf?.(url), url));
  });
}

/** Makes the `import()` of the host and of its packages fail as Vite's does. */
export function adoptImports(): void {
  pageKernel.wrapImport = failAsVite;
}

/** What becomes of the host's `import()` of a package. */
export const importPackage = (name: string): Promise<Exports> => failAsVite(pageKernel.load(name).then(withThen));

/** What becomes of the host's `import()` of a module that imports packages statically. All files travel together. */
export async function importAfter(
  names: readonly string[],
  part: string,
  importModule: () => Promise<unknown>,
): Promise<unknown> {
  const own = persist(pageKernel, (tries) =>
    Promise.all(pageKernel.host!.download(askerOf(pageKernel, names[0], tries), [part])),
  );
  const loaded = await failAsVite(Promise.all([...names.map(pageKernel.load), own]).then(() => ({})));
  return loaded && importModule();
}

/** The exports of a package that `importAfter` has loaded. */
export const exportsOf = (name: string): Exports => pageKernel.units.get(name)!.exports!;
