import { fetchManifest } from '../assets/manifest-file.ts';
import { failure, type PackageError } from '../base/errors.ts';
import { isRecord, own } from '../base/records.ts';
import { delay } from '../base/waiting.ts';
import { createCatalog, type Catalog } from '../manifest/catalog.ts';
import type { Entry } from '../manifest/entry.ts';
import { readManifest, resolveUrl, type Listing } from '../manifest/read.ts';
import { entryShape } from '../manifest/schema.ts';
import type { LoaderEvent, LoaderOptions, ManifestSource } from './types.ts';

/** How long a load waits for a manifest that it does not need, to catch a name that is listed twice. */
const GRACE_MS = 1000;

interface Source {
  readonly input: ManifestSource;
  readonly base: string;
  /** Every name that it has listed. A deploy must not reorder the styles of a running page. */
  order: readonly string[];
  listing?: Listing;
  error?: PackageError;
  reading?: Promise<void>;
  /** The tick at which its last read began. */
  readAt: number;
}

/** A loader's manifests, as last read. */
export interface Sources {
  catalog: Catalog;
  /** A logical clock. A manifest that was asked for after a given tick is not asked for again. */
  tick(): number;
  replace(inputs: readonly ManifestSource[]): void;
  /** Reads this manifest, unless others were configured. */
  assume(input: ManifestSource): void;
  add(input: ManifestSource): Promise<void>;
  reread(since?: number): void;
  /** Whether no manifest lists the name, and none is on its way. */
  lacks(name: string): boolean;
  /** Waits for all reads. Rejects if none succeeded. */
  ready(): Promise<void>;
  /** Waits until the manifests hold what `isKnown` looks for, or all are read. Rejects if an unread one may hold it. */
  waitFor(isKnown: () => boolean): Promise<void>;
  /** Whether the manifest now lists another build than `entry`. */
  isReplaced(entry: Entry): boolean;
  /** The same, by a manifest that was asked for after `since`. */
  recheck(entry: Entry, since: number): Promise<boolean>;
  position(name: string): number;
}

export function createSources(
  options: LoaderOptions,
  emit: (event: LoaderEvent) => void,
  report: (error: PackageError) => void,
): Sources {
  let all: Source[] = [];
  let clock = 0;
  let grace: Promise<unknown> | undefined;
  const reads = (): Promise<void>[] => all.flatMap((source) => source.reading ?? []);
  const rebuild = (): Catalog => (self.catalog = createCatalog(all.flatMap((source) => source.listing ?? [])));
  const packageOf = (name: string): string => self.catalog.parentOf(name) ?? name;
  const ownerOf = (name: string): Source | undefined => all.find((source) => source.order.includes(packageOf(name)));

  function open(input: ManifestSource): Source {
    const source = { input, base: globalThis.document?.baseURI ?? 'http://localhost/', order: [], readAt: 0 };
    all.push(source);
    read(source);
    return source;
  }

  function read(source: Source): void {
    const { input, base } = source;
    const readAt = (source.readAt = ++clock);
    const accept = (listing: Listing): void => {
      if (source.readAt !== readAt) return;
      source.order = source.listing ? [...new Set([...source.order, ...listing.names])] : listing.names;
      source.listing = listing;
      source.error = undefined;
      rebuild();
      emit({ type: 'manifest', url: listing.url });
    };
    const reading: Promise<void> = (async () => {
      try {
        const isUrl = typeof input === 'string' || input instanceof URL;
        const onRetry = (error: PackageError, attempt: number): void => emit({ type: 'retry', attempt, error });
        accept(isUrl ? await fetchManifest({ url: resolveUrl(`${input}`, base), options, onRetry }) : readManifest(input, base));
      } catch (error) {
        source.error = error as PackageError;
      }
    })().then(() => {
      // A later read has overtaken this one, so its waiters wait for that.
      if (source.reading !== reading) return source.reading;
      source.reading = undefined;
      (source.error ? [source.error] : audit(source)).forEach(report);
    });
    source.reading = reading;
    grace = undefined;
  }

  /** Finds, cheaply, what would otherwise pass in silence: a misspelt key and a repeated name. */
  function audit({ listing }: Source, repeatsOnly?: boolean): PackageError[] {
    const others = all.filter((other) => other.listing && other.listing !== listing);
    const errors = [];
    for (const name of listing?.names ?? []) {
      const entry = listing!.packages[name];
      const misspelt = !isRecord(entry) || (entry.enabled !== false && Object.keys(entry).some((key) => !(key in entryShape)));
      try {
        if ((misspelt && !repeatsOnly) || others.some((other) => Object.hasOwn(other.listing!.packages, name)))
          self.catalog.get(name);
      } catch (error) {
        if (errors.push(error as PackageError) > 19) break;
      }
    }
    return errors;
  }

  const settle = (): unknown => reads().length && (grace ??= Promise.race([Promise.all(reads()), delay(GRACE_MS)]));

  const self: Sources = {
    catalog: createCatalog([]),
    tick: () => clock,
    replace(inputs) {
      all = [];
      rebuild();
      inputs.forEach(open);
    },
    assume: (input) => void (options.manifest ?? open(input)),
    async add(input) {
      const source = open(input);
      await source.reading;
      if (source.error) all = all.filter((other) => other !== source);
      const error = source.error ?? audit(source, true)[0];
      if (error) throw error;
    },
    reread(since = clock) {
      for (const source of all) if (source.readAt <= since && (source.listing || !source.reading)) read(source);
    },
    lacks(name) {
      const parent = packageOf(name);
      const listed = self.catalog.peek(parent);
      return !reads().length && !(parent === name ? listed : own(listed?.exports, `.${name.slice(parent.length)}`));
    },
    async ready() {
      // A manifest may be configured later in this tick.
      await undefined;
      await Promise.all(reads());
      if (all.every((source) => source.error)) throw all[0]?.error ?? unconfigured();
    },
    async waitFor(isKnown) {
      const failed = all.filter((source) => !source.listing && !source.reading);
      await settle();
      if (!all.length) throw unconfigured();
      if (all.every((source) => source.listing && !source.reading) || isKnown()) return;
      for (const source of failed) if (!source.reading) read(source);
      while (!isKnown()) {
        const error = all.find((source) => !source.listing)?.error;
        if (reads().length) await Promise.race(reads());
        else if (error) throw error;
        else return;
      }
    },
    isReplaced(entry) {
      try {
        return self.catalog.get(entry.name).build !== entry.build;
      } catch {
        return true;
      }
    },
    async recheck(entry, since) {
      if (!self.isReplaced(entry)) self.reread(since);
      await ownerOf(entry.name)?.reading;
      return self.isReplaced(entry);
    },
    position(name) {
      const owner = ownerOf(name)!;
      return all.indexOf(owner) * 1e6 + owner.order.indexOf(packageOf(name));
    },
  };
  return self;
}

const unconfigured = (): PackageError =>
  failure('invalid-manifest', undefined, 'none is set. Call configure({ manifest }) first.');
