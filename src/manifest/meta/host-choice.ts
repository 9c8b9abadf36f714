// One manifest serves every host that a browser may still have. Where those need different releases of a package, its
// entry lists them under `meta`, the one place where older readers accept a new key.
import { isRecord } from '../../base/records.ts';
import type { Asset } from '../entry.ts';
import type { Listing } from '../listing.ts';
import type { ManifestEntry } from '../schema.ts';

export const HOSTS_KEY = 'lading:hosts';

/** Releases that only some browsers get. */
export interface Preview {
  readonly name: string;
  /** A later preview of the same name has another. */
  readonly id: string;
  /** The script that says that it is a preview. */
  readonly badge: Asset;
  /** The share of browsers that get it unasked. */
  readonly percent?: number;
  /** The ids of the earlier hosts that it does not fit. */
  readonly except?: readonly string[];
}

/** What some hosts, or the browsers that have a preview, get of a package. */
export interface HostChoice {
  readonly preview?: Preview;
  /** Without either, the choice is for the live host, and for ids that no other choice has. */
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
export function entryFor(entry: unknown, hostId?: string, previews?: readonly Preview[]): unknown {
  const choices = choicesIn(entry);
  const choice =
    choices.find(({ preview }) => previews?.includes(preview!)) ??
    choices.find(({ hosts }) => hosts?.includes(hostId!)) ??
    choices.find(({ hosts, preview }) => !hosts && !preview);
  return choice?.entry === undefined ? entry : choice.entry;
}

/** A manifest as the host with this id sees it, in a browser that has these of its previews. */
export function listingFor(listing: Listing, hostId?: string, previews?: readonly Preview[]): Listing {
  const chosen = Object.entries(listing.packages).flatMap(([name, entry]) => {
    const one = entryFor(entry, hostId, previews);
    return one === entry || one ? [[name, one] as const] : [];
  });
  return { ...listing, packages: Object.fromEntries(chosen), names: chosen.map(([name]) => name) };
}
