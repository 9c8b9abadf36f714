import type { Clock } from '../base/clock.ts';
import type { PackageError } from '../base/errors.ts';
import type { Listing } from '../manifest/listing.ts';
import { builtCatalog, KNOWN_KEYS, NEEDS_FEATURES, readBuiltListing } from './built-manifest.ts';
import { askerOf } from './imports.ts';
import { load } from './load.ts';
import { closureIn } from './plan.ts';
import { persist } from './retry.ts';
import { readSource } from './sources.ts';
import type { Transport } from './transport.ts';
import type { Kernel, Source } from './types.ts';
import { activateBuilt } from './unit.ts';

export const fetchManifest = (kernel: Kernel, url: string): ReturnType<Transport['fetchManifest']> =>
  persist(kernel, (tries) => kernel.transport.fetchManifest({ ...askerOf(kernel, undefined, tries), url })).catch(
    (error: PackageError) => kernel.spareManifest?.(url, error) ?? Promise.reject(error),
  );

/** Makes a loader for one manifest of built packages. When it meets anything else, it asks for the features. */
export function createKernel(transport: Transport, clock: Clock): Kernel {
  const kernel: Kernel = {
    options: {},
    clock,
    transport,
    sources: [],
    catalog: builtCatalog(undefined, KNOWN_KEYS),
    knownKeys: [...KNOWN_KEYS],
    units: new Map(),
    calls: new Map(),
    failed: new Set(),
    sheets: new Map(),
    load: (name) => load(kernel, name),
    readListing,
    createCatalog: () => builtCatalog(kernel.sources[0]!.listing, kernel.knownKeys),
    whenListed,
    partsOf: (entry) => entry.parts,
    transportOf: () => kernel.transport,
    fetchScript: (_entry, request) => kernel.transport.fetchBundle(request),
    activate: activateBuilt,
  };

  async function readListing(source: Source): Promise<Listing> {
    const [bytes, url] = await fetchManifest(kernel, source.input as string);
    const listing = readBuiltListing(new TextDecoder().decode(bytes), url);
    if (listing) return listing;
    await kernel.addFeatures!();
    return kernel.readListing(source);
  }

  async function whenListed(name: string): Promise<void> {
    // The manifest is opened once the application's first modules have run.
    await undefined;
    const [source] = kernel.sources;
    if (source) {
      if (!source.listing && !source.reading) readSource(kernel, source);
      if (!source.isCopy) await source.reading;
      if (!source.listing) throw source.error;
      try {
        return void closureIn(kernel, name);
      } catch (error) {
        if (error !== NEEDS_FEATURES) return;
      }
    }
    await kernel.addFeatures!(name);
    return kernel.whenListed(name);
  }

  return kernel;
}
