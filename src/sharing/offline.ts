// For a host with a service worker, which answers for the page and for every script that it has stored.
import type { PackageError } from '../base/errors.ts';
import { asked } from '../browser/manifest-file.ts';
import type { Kernel } from '../kernel/types.ts';

/**
 * Takes the site's manifest when it can be had, and otherwise the one that the host was built with. That is a script, so
 * the service worker has stored it together with its packages' files.
 */
export function workOffline(kernel: Kernel, manifest: string, importStored: () => Promise<{ default: string }>): void {
  const url = new URL(manifest, document.baseURI).href;
  if (!navigator.serviceWorker?.controller) return;
  // The page is a stored one, so its copy of the manifest may be of any age.
  asked.add(url);
  kernel.spareManifest = async (source, error: PackageError) => {
    if (source !== url || (error.code !== 'network' && error.code !== 'timeout')) throw error;
    const { default: text } = await importStored().catch(() => Promise.reject(error));
    return [new TextEncoder().encode(text), url];
  };
}
