// One manifest serves every host that a browser may still have. Where those need different releases of a package, its
// entry lists them under `meta`, the one place where older readers accept a new key.
import { isRecord } from '../base/records.ts';
import type { Listing } from './listing.ts';
import type { ManifestEntry } from './schema.ts';

export const HOSTS_KEY = 'lading:hosts';

/** What some hosts get of a package. */
export interface HostChoice {
  /** Without it, the choice is for the live host, and for ids that no other choice has. */
  readonly hosts?: readonly string[];
  /** Without it, they get the entry that holds this choice. With `null`, they have no such package. */
  readonly entry?: ManifestEntry | null;
}

/** The choices in an entry that has not been checked. Malformed ones are left out. */
export function choicesIn(entry: unknown): HostChoice[] {
  const choices = isRecord(entry) && isRecord(entry.meta) && entry.meta[HOSTS_KEY];
  return Array.isArray(choices) ? choices.filter(isChoice) : [];
}

const isChoice = (choice: unknown): choice is HostChoice =>
  isRecord(choice) && Array.isArray(choice.hosts ?? []) && isRecord(choice.entry ?? {});

/** What the host with this id gets of an entry, or `null` for nothing. Without an id, that is the live host. */
export function entryFor(entry: unknown, hostId?: string): unknown {
  const choices = choicesIn(entry);
  const choice = choices.find(({ hosts }) => hosts?.includes(hostId!)) ?? choices.find(({ hosts }) => !hosts);
  return choice?.entry === undefined ? entry : choice.entry;
}

/** A manifest as the host with this id sees it. */
export function listingFor(listing: Listing, hostId?: string): Listing {
  const chosen = Object.entries(listing.packages).flatMap(([name, entry]) => {
    const one = entryFor(entry, hostId);
    return one === entry || one ? [[name, one] as const] : [];
  });
  return { ...listing, packages: Object.fromEntries(chosen), names: chosen.map(([name]) => name) };
}
