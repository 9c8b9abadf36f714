// One manifest serves every host that a browser may still have. Where those need different releases of a package, its
// entry lists them under `meta`, the one place where older readers accept a new key.
import { isRecord } from '../base/records.ts';
import type { Listing } from './read.ts';
import type { ManifestEntry } from './schema.ts';

export const HOSTS_KEY = 'lading:hosts';

/** What some hosts get of a package. */
export interface HostChoice {
  /** Without it, the choice is for the live host, and for ids that no other choice has. */
  readonly hosts?: readonly string[];
  /** Without it, they get the entry that holds this choice. With `null`, they have no such package. */
  readonly entry?: ManifestEntry | null;
}

/** Anything that lists packages, checked or not. */
export interface HasPackages {
  readonly packages: Readonly<Record<string, unknown>>;
}

/** The choices in an entry that has not been checked. Malformed ones are left out. */
export function choicesIn(entry: unknown): HostChoice[] {
  const choices = isRecord(entry) && isRecord(entry.meta) && entry.meta[HOSTS_KEY];
  return Array.isArray(choices) ? choices.filter(isChoice) : [];
}

const isChoice = (choice: unknown): choice is HostChoice =>
  isRecord(choice) && Array.isArray(choice.hosts ?? []) && isRecord(choice.entry ?? {});

/** An entry as it was built, without its choices. */
export function withoutChoices(entry: unknown): unknown {
  if (!isRecord(entry) || !isRecord(entry.meta) || !(HOSTS_KEY in entry.meta)) return entry;
  const meta = { ...entry.meta };
  const built: Record<string, unknown> = { ...entry, meta };
  delete meta[HOSTS_KEY];
  if (!Object.keys(meta).length) delete built.meta;
  return built;
}

/** The manifest with what `choose` makes of each entry. It leaves out those for which that is `undefined`. */
export function mapEntries<T extends HasPackages>(manifest: T, choose: (entry: unknown) => unknown): T {
  const chosen = Object.entries(manifest.packages).map(([name, entry]) => [name, choose(entry)] as const);
  return { ...manifest, packages: Object.fromEntries(chosen.filter(([, entry]) => entry !== undefined)) };
}

/** The manifest as the host with this id sees it. Without an id, that is the live host. */
export const manifestFor = <T extends HasPackages>(manifest: T, hostId?: string): T =>
  mapEntries(manifest, (entry) => {
    const choices = choicesIn(entry);
    const choice = choices.find(({ hosts }) => hostId && hosts?.includes(hostId)) ?? choices.find(({ hosts }) => !hosts);
    return choice?.entry === null ? undefined : withoutChoices(choice?.entry ?? entry);
  });

/** The manifest as the live host sees it. */
export const liveManifest = <T extends HasPackages>(manifest: T): T => manifestFor(manifest);

/** Like `manifestFor`, for a manifest that has been read. Most have no choices, and are not copied. */
export function listingFor(listing: Listing, hostId?: string): Listing {
  const { names, packages } = listing;
  if (names.every((name) => withoutChoices(packages[name]) === packages[name])) return listing;
  const chosen = manifestFor(listing, hostId);
  return { ...chosen, names: Object.keys(chosen.packages) };
}

/** Names the registered symbol under which the host's build gives its id to a loader, among the options. */
export const HOST_ID = 'lading.host-id';
