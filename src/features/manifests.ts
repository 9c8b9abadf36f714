// Several manifests, in any form that people write, each checked against the schema.
import { sleep } from '../base/clock.ts';
import { failure, type PackageError } from '../base/errors.ts';
import { fetchManifest } from '../kernel/kernel.ts';
import { closureIn } from '../kernel/plan.ts';
import { accept, openSource, readSource, reread, sourceOf } from '../kernel/sources.ts';
import type { Kernel, Source } from '../kernel/types.ts';
import { errorsOf, isMisspelt, isRepeated } from '../manifest/audit.ts';
import { createCatalog, type Catalog } from '../manifest/catalog.ts';
import type { Listing } from '../manifest/listing.ts';
import { readManifest, readManifestBytes, resolveUrl } from '../manifest/read.ts';
import type { Conditions } from '../manifest/variants.ts';
import type { Events } from './events.ts';
import type { FullTransport } from './surroundings.ts';
import type { ManifestSource } from './types.ts';

/** How long a load waits for a manifest that it does not need, to catch a name that is listed twice. */
const GRACE_MS = 1000;

/** A manifest as it was given. The one that a kernel has opened by itself is only a URL. */
interface Input {
  readonly manifest: ManifestSource;
  readonly base: string;
  /** What gets the files of its packages, if not the loader's own. */
  readonly transport?: FullTransport;
}

/** A loader's manifests. */
export interface Manifests {
  catalog(): Catalog;
  replace(manifests: readonly ManifestSource[]): void;
  /** Decides anew which packages are enabled. */
  recheck(): void;
  open(manifest: ManifestSource, transport?: FullTransport): Source;
  add(manifest: ManifestSource, transport?: FullTransport): Promise<void>;
  /** Reads all again. */
  refresh(): Promise<void>;
  /** Starts afresh with those that have not been read yet. */
  restartUnread(): void;
  /** Waits for all reads. Rejects if none succeeded. */
  ready(): Promise<void>;
  /** Waits until the manifests hold what `isKnown` looks for, or all are read. Rejects if an unread one may hold it. */
  waitFor(isKnown: () => boolean): Promise<void>;
}

export function addManifests(kernel: Kernel, transport: FullTransport, conditions: () => Conditions, events: Events): Manifests {
  const { clock } = kernel;
  const catalog = (): Catalog => kernel.catalog as Catalog;
  const reads = (): Promise<void>[] => kernel.sources.flatMap((source) => source.reading ?? []);
  const urgentReads = (): Promise<void>[] => kernel.sources.flatMap((source) => (!source.isCopy && source.reading) || []);
  const listingsBesides = (except?: Source): Listing[] =>
    kernel.sources.flatMap((source) => (source !== except && source.listing) || []);
  const recheck = (): void => void (kernel.catalog = kernel.createCatalog());
  let grace: Promise<unknown> | undefined;

  kernel.createCatalog = () => createCatalog(listingsBesides(), conditions);
  kernel.transportOf = (entry) => (sourceOf(kernel, entry)?.input as Input | undefined)?.transport ?? transport;
  // It does not wait for another team's manifest that is down.
  kernel.whenListed = (name) => waitFor(() => isListed(name));

  kernel.readListing = async (source) => {
    const { manifest, base } =
      typeof source.input === 'string' ? { manifest: source.input, base: source.input } : (source.input as Input);
    grace = undefined;
    if (isUrl(manifest)) return readManifestBytes(...(await fetchManifest(kernel, resolveUrl(`${manifest}`, base))));
    // One that is given as an object is in the catalog at once.
    const listing = readManifest(manifest, base);
    accept(kernel, source, listing);
    return listing;
  };

  kernel.onRead = (source) => {
    if (!kernel.sources.includes(source)) return;
    if (source.error) return events.report(source.error);
    const { url, names, packages } = source.listing!;
    events.emit({ type: 'manifest', url });
    const others = listingsBesides(source);
    const suspects = names.filter((name) => isMisspelt(packages[name]) || isRepeated(name, others));
    errorsOf(catalog(), suspects).forEach(events.report);
  };

  function isListed(name: string): boolean {
    try {
      return !!closureIn(kernel, name);
    } catch (error) {
      return (error as PackageError).code !== 'unknown-package';
    }
  }

  function copyOf(manifest: ManifestSource, base: string): Listing | undefined {
    try {
      const url = isUrl(manifest) && resolveUrl(`${manifest}`, base);
      const text = url && transport.copyOf?.(url);
      return text ? readManifest(JSON.parse(text), url, url) : undefined;
    } catch {
      // The read of the manifest itself will serve, or say what is wrong.
      return undefined;
    }
  }

  function open(manifest: ManifestSource, ownTransport?: FullTransport): Source {
    const base = transport.baseUrl();
    const copy = copyOf(manifest, base);
    const source = openSource(kernel, { manifest, base, transport: ownTransport } satisfies Input, copy);
    if (copy) events.emit({ type: 'manifest', url: copy.url });
    return source;
  }

  async function add(manifest: ManifestSource, ownTransport?: FullTransport): Promise<void> {
    const source = open(manifest, ownTransport);
    await source.reading;
    if (source.error) {
      kernel.sources = kernel.sources.filter((other) => other !== source);
      throw source.error;
    }
    const others = listingsBesides(source);
    const repeated = source.listing!.names.filter((name) => isRepeated(name, others));
    const [error] = errorsOf(catalog(), repeated);
    if (error) throw error;
  }

  async function waitFor(isKnown: () => boolean): Promise<void> {
    const failed = kernel.sources.filter((source) => !source.listing && !source.reading);
    // The reads that are under way get a moment.
    await (urgentReads().length && (grace ??= Promise.race([Promise.all(urgentReads()), sleep(clock, GRACE_MS)])));
    if (!kernel.sources.length) throw unconfigured();
    if (kernel.sources.every((source) => source.listing && !source.reading) || isKnown()) return;
    for (const source of failed) if (!source.reading) readSource(kernel, source);
    while (reads().length && !isKnown()) await Promise.race(reads());
    const unread = kernel.sources.find((source) => !source.listing && source.error);
    if (unread && !isKnown()) throw unread.error;
  }

  async function ready(): Promise<void> {
    // A manifest may be configured later in this tick.
    await undefined;
    await Promise.all(urgentReads());
    const { sources } = kernel;
    if (sources.every((source) => source.error && !source.isCopy)) throw sources[0]?.error ?? unconfigured();
  }

  recheck();
  return {
    catalog,
    recheck,
    open,
    add,
    ready,
    waitFor,
    replace(manifests) {
      kernel.sources = [];
      recheck();
      for (const manifest of manifests) open(manifest);
    },
    refresh() {
      reread(kernel, Infinity);
      return ready();
    },
    restartUnread: () => kernel.sources.forEach((source) => source.listing || readSource(kernel, source)),
  };
}

const isUrl = (manifest: ManifestSource): manifest is string | URL => typeof manifest === 'string' || manifest instanceof URL;

const unconfigured = (): PackageError =>
  failure('invalid-manifest', undefined, 'none is set. Call configure({ manifest }) first.');
