// The side of `per-host.ts` that only the tools need.
import { memo } from '../../base/memo.ts';
import { choicesIn, entryFor, HOSTS_KEY, type HostChoice } from './host-choice.ts';
import { mapEntries, withoutChoices, type HasPackages } from './per-host.ts';
import type { ManifestEntry } from '../schema.ts';

/** What each host gets of one package. `undefined` means that it has no such package. */
export interface EntriesByHost {
  readonly live: ManifestEntry | undefined;
  /** For hosts that have no id. They know nothing of choices, so they read the entry itself. */
  readonly unnamed: ManifestEntry | undefined;
  readonly byId: ReadonlyMap<string, ManifestEntry | undefined>;
  readonly previews?: readonly HostChoice[];
}

/** Stands in for a package that hosts without an id must not load. */
const ABSENT: ManifestEntry = { enabled: false };

// The order of keys counts, since it decides among routes and slots.
const textOf = (entry: unknown): string => JSON.stringify(entry ?? null);

const withChoices = (entry: ManifestEntry, choices: readonly HostChoice[]): ManifestEntry => ({
  ...entry,
  meta: { ...entry.meta, [HOSTS_KEY]: choices },
});

/** The smallest entry that gives each host its own. */
export function entryForHosts({ live, unnamed, byId, previews = [] }: EntriesByHost): ManifestEntry | undefined {
  const others = new Map<string, { hosts: string[]; entry: ManifestEntry | undefined }>();
  for (const id of [...byId.keys()].sort()) {
    const entry = byId.get(id);
    if (textOf(entry) !== textOf(live)) memo(others, textOf(entry), () => ({ hosts: [], entry })).hosts.push(id);
  }
  if (!others.size && !previews.length && textOf(live) === textOf(unnamed)) return live;

  const top = unnamed ?? ABSENT;
  const bare = withChoices(top, []);
  const isTop = (entry: ManifestEntry | undefined): boolean => textOf(entry) === textOf(withoutChoices(bare));
  const choices: HostChoice[] = [...others.values()].map(({ hosts, entry }) =>
    isTop(entry) ? { hosts } : { hosts, entry: entry ?? null },
  );
  if (!isTop(live)) choices.push({ entry: live ?? null });
  // An entry with an empty `meta`, or one that looks like the stand-in, could not be read back from the top.
  if (textOf(unnamedEntry(bare)) !== textOf(unnamed)) choices.push({ hosts: [], entry: unnamed });
  return withChoices(top, [...choices, ...previews]);
}

/** The manifest for the live host's page, which needs the choices for previews, and none for other hosts. */
export const pageManifest = <T extends HasPackages>(manifest: T): T =>
  mapEntries(manifest, (entry) => {
    const chosen = entryFor(entry);
    const live = chosen === entry || chosen ? (withoutChoices(chosen) as ManifestEntry) : undefined;
    return entryForHosts({ live, unnamed: live, byId: new Map(), previews: choicesIn(entry).filter(({ preview }) => preview) });
  });

export function withoutPreviews(entry: unknown): unknown {
  const choices = choicesIn(entry);
  return choices.length
    ? withChoices(
        entry as ManifestEntry,
        choices.filter(({ preview }) => !preview),
      )
    : entry;
}

function unnamedEntry(entry: unknown): unknown {
  const built = withoutChoices(entry);
  const stated = choicesIn(entry).find(({ hosts }) => hosts?.length === 0)?.entry;
  return stated ?? (built !== entry && textOf(built) === textOf(ABSENT) ? undefined : built);
}

/** The manifest as hosts without an id see it, less the packages that are switched off because none fits them. */
export const unnamedManifest = <T extends HasPackages>(manifest: T): T => mapEntries(manifest, unnamedEntry);
