// How the tools read a manifest that has choices for hosts.
import { isRecord } from '../../base/records.ts';
import { entryFor, HOSTS_KEY } from './host-choice.ts';

/** Anything that lists packages, checked or not. */
export interface HasPackages {
  readonly packages: Readonly<Record<string, unknown>>;
}

/** An entry without one key of its `meta`, and without `meta` if that was the only one. */
export function withoutMeta(entry: unknown, key: string): unknown {
  if (!isRecord(entry) || !isRecord(entry.meta) || !(key in entry.meta)) return entry;
  const meta = { ...entry.meta };
  const built: Record<string, unknown> = { ...entry, meta };
  delete meta[key];
  if (!Object.keys(meta).length) delete built.meta;
  return built;
}

/** An entry as it was built, without its choices. */
export const withoutChoices = (entry: unknown): unknown => withoutMeta(entry, HOSTS_KEY);

/** The manifest with what `choose` makes of each entry. It leaves out those for which that is `undefined`. */
export function mapEntries<T extends HasPackages>(manifest: T, choose: (entry: unknown) => unknown): T {
  const chosen = Object.entries(manifest.packages).map(([name, entry]) => [name, choose(entry)] as const);
  return { ...manifest, packages: Object.fromEntries(chosen.filter(([, entry]) => entry !== undefined)) };
}

/** The manifest as the host with this id sees it. Without an id, that is the live host. */
export const manifestFor = <T extends HasPackages>(manifest: T, hostId?: string): T =>
  mapEntries(manifest, (entry) => {
    const chosen = entryFor(entry, hostId);
    return chosen === entry || chosen ? withoutChoices(chosen) : undefined;
  });

/** The manifest as the live host sees it. */
export const liveManifest = <T extends HasPackages>(manifest: T): T => manifestFor(manifest);
