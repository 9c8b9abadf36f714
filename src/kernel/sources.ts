import { listingFor } from '../manifest/meta/host-choice.ts';
import type { Listing } from '../manifest/listing.ts';
import type { Entry } from '../manifest/entry.ts';
import type { PackageError } from '../base/errors.ts';
import type { Replaced } from './request.ts';
import type { Kernel, Source } from './types.ts';

/** Adds a manifest, and starts to read it. Until then the page's copy of it stands in, if there is one. */
export function openSource(kernel: Kernel, input: unknown, copy?: Listing): Source {
  const source: Source = { input, order: [], readAt: 0 };
  kernel.sources.push(source);
  if (copy) accept(kernel, source, copy);
  readSource(kernel, source);
  source.isCopy = !!copy;
  return source;
}

export function accept(kernel: Kernel, source: Source, written: Listing): void {
  const listing = (source.listing = listingFor((source.written = written), kernel.hostId, kernel.previewsIn?.(written)));
  source.order = [...new Set([...source.order, ...listing.names])];
  source.error = source.isCopy = undefined;
  kernel.catalog = kernel.createCatalog();
}

export function readSource(kernel: Kernel, source: Source): void {
  const readAt = (source.readAt = kernel.clock.tick());
  /** A later read may have overtaken this one. Its waiters then wait for that. */
  const settle = (keep: () => unknown): Promise<void> | undefined => {
    if (source.readAt !== readAt) return source.reading;
    source.reading = undefined;
    keep();
    kernel.onRead?.(source);
  };
  source.reading = kernel.readListing(source).then(
    (listing) => settle(() => accept(kernel, source, listing)),
    (error: PackageError) => settle(() => (source.error = error)),
  );
}

/** Reads again the manifests whose last read began before `since`. Loads wait for that, and no longer go by a copy. */
export function reread(kernel: Kernel, since: number, sources = kernel.sources): void {
  for (const source of sources) {
    source.isCopy = false;
    const isFirstRead = !source.listing && source.reading;
    if (source.readAt < since && !isFirstRead) readSource(kernel, source);
  }
}

export const sourceOf = ({ sources }: Kernel, entry: Entry): Source | undefined =>
  sources.find(({ order }) => order.includes((entry.parent ?? entry).name));

export function isReplaced({ catalog }: Kernel, { name, build }: Entry): boolean {
  try {
    return catalog.get(name).build !== build;
  } catch {
    return true;
  }
}

/** Whether a manifest that was asked for after `since` lists another build of this package. */
export async function findDeploy(kernel: Kernel, entry: Entry, since: number): Promise<Replaced | false | undefined> {
  const source = sourceOf(kernel, entry);
  if (source && !isReplaced(kernel, entry)) reread(kernel, since, [source]);
  await source?.reading;
  if (!isReplaced(kernel, entry)) return source?.error ? undefined : false;
  return { build: entry.build, isRunning: kernel.units.get(entry.name)?.entry.build === entry.build };
}
