import { sleep, type Clock } from '../base/clock.ts';
import { failure, type PackageError } from '../base/errors.ts';
import { own } from '../base/records.ts';
import { errorsOf, isMisspelt, isRepeated } from '../manifest/audit.ts';
import { createCatalog, type Catalog } from '../manifest/catalog.ts';
import type { Entry } from '../manifest/entry.ts';
import { HOST_ID, listingFor } from '../manifest/per-host.ts';
import { readManifest, resolveUrl, type Listing } from '../manifest/read.ts';
import type { Conditions } from '../manifest/variants.ts';
import { trackReplaced, type Replaced } from './replaced.ts';
import type { Reporter } from '../features/reporter.ts';
import type { Transport } from './transport.ts';
import type { LoaderOptions, ManifestSource } from '../features/types.ts';

/** How long a load waits for a manifest that it does not need, to catch a name that is listed twice. */
const GRACE_MS = 1000;

/** Leaves room for all packages of one manifest before those of the next. */
const POSITIONS = 1e6;

interface Source {
  readonly input: ManifestSource;
  readonly base: string;
  /** What gets the files of its packages. */
  readonly transport: Transport;
  /** Every name that it has listed. A deploy must not reorder the styles of a running page. */
  order: readonly string[];
  listing?: Listing;
  error?: PackageError;
  reading?: Promise<void>;
  /** Set while its listing is the page's copy. Only a load that the copy cannot serve waits for the read behind it. */
  isCopy?: boolean;
  /** The tick at which its last read began. */
  readAt: number;
}

/** A loader's manifests, as last read. */
export interface Sources extends Replaced {
  catalog(): Catalog;
  replace(inputs: readonly ManifestSource[]): void;
  /** Decides anew which packages are enabled. */
  setConditions(conditions: () => Conditions): void;
  /** Reads this manifest, unless others were configured. */
  assume(input: ManifestSource): void;
  add(input: ManifestSource, transport?: Transport): Promise<void>;
  /** Reads again those whose last read began before `since`: by default, all. */
  reread(since?: number): void;
  /** The tick at which the oldest of their last reads began. */
  readAt(): number;
  /** Whether no manifest lists the name, and none is on its way. */
  lacks(name: string): boolean;
  /** Waits for all reads. Rejects if none succeeded. */
  ready(): Promise<void>;
  /** Waits until the manifests hold what `isKnown` looks for, or all are read. Rejects if an unread one may hold it. */
  waitFor(isKnown: () => boolean): Promise<void>;
  /** Like `isReplaced`, by a manifest that was asked for after `since`. */
  recheck(entry: Entry, since: number): Promise<boolean>;
  /** Reads the entry's manifest once more. Resolves to whether it could. */
  lookAgain(entry: Entry): Promise<boolean>;
  /** Starts afresh with those that have not been read yet. */
  restartUnread(): void;
  /** Where a package stands among those of all manifests. */
  position(name: string): number;
  transportOf(name: string): Transport;
}

export function createSources(options: LoaderOptions, transport: Transport, clock: Clock, { emit, report }: Reporter): Sources {
  let all: Source[] = [];
  let catalog = createCatalog([]);
  let conditions: (() => Conditions) | undefined;
  let grace: Promise<unknown> | undefined;
  const replaced = trackReplaced(() => catalog);
  const reads = (): Promise<void>[] => all.flatMap((source) => source.reading ?? []);
  const urgentReads = (): Promise<void>[] => all.flatMap((source) => (!source.isCopy && source.reading) || []);
  const listingsBesides = (except?: Source): Listing[] => all.flatMap((source) => (source !== except && source.listing) || []);
  const packageOf = (name: string): string => catalog.parentOf(name) ?? name;
  const ownerOf = (name: string): Source | undefined => all.find((source) => source.order.includes(packageOf(name)));

  function open(input: ManifestSource, ownTransport = transport): Source {
    const source = { input, base: transport.baseUrl(), transport: ownTransport, order: [], readAt: 0 };
    all.push(source);
    startFromCopy(source);
    read(source);
    return source;
  }

  function startFromCopy(source: Source): void {
    const { input, base } = source;
    try {
      const copy = isUrl(input) ? transport.copyOf?.(resolveUrl(`${input}`, base)) : undefined;
      if (copy) accept(source, copy, true);
    } catch {
      // The read of the manifest itself will serve, or say what is wrong.
    }
  }

  function read(source: Source): void {
    source.readAt = clock.tick();
    const reading: Promise<void> = takeIn(source).then(() => {
      // A later read has overtaken this one, so its waiters wait for that.
      if (source.reading !== reading) return source.reading;
      source.reading = undefined;
      (source.error ? [source.error] : audit(source)).forEach(report);
    });
    source.reading = reading;
    grace = undefined;
  }

  /** A manifest that is given as an object is in the catalog at once. */
  async function takeIn(source: Source): Promise<void> {
    const { input, base, readAt } = source;
    try {
      const listing = isUrl(input) ? await fetchListing(resolveUrl(`${input}`, base)) : readManifest(input, base);
      if (source.readAt === readAt) accept(source, listing);
    } catch (error) {
      if (source.readAt === readAt) source.error = error as PackageError;
    }
  }

  const fetchListing = (url: string): Promise<Listing> =>
    transport.fetchManifest({
      url,
      options,
      clock,
      isOnline: transport.isOnline,
      onRetry: (error, attempt) => emit({ type: 'retry', attempt, error }),
    });

  function accept(source: Source, forAllHosts: Listing, isCopy = false): void {
    const listing = listingFor(forAllHosts, Reflect.get(options, Symbol.for(HOST_ID)) as string | undefined);
    source.isCopy = isCopy;
    source.order = source.listing ? [...new Set([...source.order, ...listing.names])] : listing.names;
    source.listing = listing;
    source.error = undefined;
    catalog = createCatalog(listingsBesides(), conditions);
    emit({ type: 'manifest', url: listing.url });
  }

  function audit(source: Source): PackageError[] {
    const { names, packages } = source.listing!;
    const others = listingsBesides(source);
    return errorsOf(
      catalog,
      names.filter((name) => isMisspelt(packages[name]) || isRepeated(name, others)),
    );
  }

  async function add(input: ManifestSource, ownTransport?: Transport): Promise<void> {
    const source = open(input, ownTransport);
    await source.reading;
    if (source.error) {
      all = all.filter((other) => other !== source);
      throw source.error;
    }
    const others = listingsBesides(source);
    const [error] = errorsOf(
      catalog,
      source.listing!.names.filter((name) => isRepeated(name, others)),
    );
    if (error) throw error;
  }

  function reread(since = Infinity): void {
    for (const source of all) {
      const isFirstRead = !source.listing && source.reading;
      if (source.readAt < since && !isFirstRead) read(source);
    }
  }

  /** Waits for the reads that are under way, but only briefly. */
  function settle(): Promise<unknown> | undefined {
    if (!urgentReads().length) return undefined;
    return (grace ??= Promise.race([Promise.all(urgentReads()), sleep(clock, GRACE_MS)]));
  }

  async function waitFor(isKnown: () => boolean): Promise<void> {
    const failed = all.filter((source) => !source.listing && !source.reading);
    await settle();
    if (!all.length) throw unconfigured();
    if (all.every((source) => source.listing && !source.reading) || isKnown()) return;
    for (const source of failed) if (!source.reading) read(source);
    while (reads().length && !isKnown()) await Promise.race(reads());
    const unread = all.find((source) => !source.listing && source.error);
    if (unread && !isKnown()) throw unread.error;
  }

  return {
    ...replaced,
    catalog: () => catalog,
    replace(inputs) {
      all = [];
      catalog = createCatalog([]);
      for (const input of inputs) open(input);
    },
    setConditions(current) {
      conditions = current;
      catalog = createCatalog(listingsBesides(), conditions);
    },
    assume(input) {
      if (options.manifest === undefined) open(input);
    },
    add,
    reread(since) {
      // Whoever asks for a fresh read wants to wait for it.
      for (const source of all) source.isCopy = false;
      reread(since);
    },
    readAt: () => Math.min(...all.map((source) => source.readAt)),
    lacks(name) {
      const parent = packageOf(name);
      const listed = catalog.peek(parent);
      return !reads().length && !(parent === name ? listed : own(listed?.exports, `.${name.slice(parent.length)}`));
    },
    async ready() {
      // A manifest may be configured later in this tick.
      await undefined;
      await Promise.all(urgentReads());
      if (all.every((source) => source.error && !source.isCopy)) throw all[0]?.error ?? unconfigured();
    },
    waitFor,
    async recheck(entry, since) {
      if (!replaced.isReplaced(entry)) reread(since);
      await ownerOf(entry.name)?.reading;
      return replaced.isReplaced(entry);
    },
    async lookAgain({ name }) {
      const owner = ownerOf(name);
      if (!owner || owner.error) return false;
      if (!owner.reading) read(owner);
      await owner.reading;
      return !owner.error;
    },
    restartUnread: () => all.filter((source) => !source.listing).forEach(read),
    position(name) {
      const owner = ownerOf(name)!;
      return all.indexOf(owner) * POSITIONS + owner.order.indexOf(packageOf(name));
    },
    transportOf: (name) => ownerOf(name)?.transport ?? transport,
  };
}

const isUrl = (input: ManifestSource): input is string | URL => typeof input === 'string' || input instanceof URL;

const unconfigured = (): PackageError =>
  failure('invalid-manifest', undefined, 'none is set. Call configure({ manifest }) first.');
