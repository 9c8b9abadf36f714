// What a browser would get from the site. It knows nothing of the ledger, or of the check that commands make.
import assert from 'node:assert';
import { choicesIn, listingFor, type Preview } from '../../manifest/meta/host-choice.ts';
import type { Listing } from '../../manifest/listing.ts';
import { unnamedManifest } from '../../manifest/meta/per-host-entry.ts';
import { manifestFor, type HasPackages } from '../../manifest/meta/per-host.ts';
import { MANIFEST_KEY } from '../store.ts';
import type { File, Files } from './network.fake.ts';
import type { Script } from './project.fake.ts';

/** The key of the main script of each package that a page gets. */
export type Lineup = ReadonlyMap<string, string>;

export interface Page {
  /** The key of its script. */
  readonly host: string;
  /** What its own copy of the manifest lists. */
  readonly copy?: Lineup;
}

const parsed = new WeakMap<File, unknown>();

export function jsonOf<T>(file: File): T {
  if (!parsed.has(file)) parsed.set(file, JSON.parse(file.bytes.toString()));
  return parsed.get(file) as T;
}

const lineupIn = ({ packages }: HasPackages): Lineup =>
  new Map(Object.entries(packages).map(([name, entry]) => [name, `packages/${(entry as { js: string }).js}`]));

export function pageOf({ bytes }: File): Page {
  const html = bytes.toString();
  const copy = /data-lading-manifest[^>]*>([^<]*)/.exec(html)?.[1];
  return {
    host: /src="\/([^"]+)"/.exec(html)![1]!,
    copy: copy === undefined ? undefined : lineupIn(manifestFor(JSON.parse(copy))),
  };
}

const manifestIn = (files: Files): HasPackages => (files.has(MANIFEST_KEY) ? jsonOf(files.get(MANIFEST_KEY)!) : { packages: {} });

/** What the manifest lists for the live host. */
export const liveLineup = (files: Files): Lineup => lineupIn(manifestFor(manifestIn(files)));

/** What the manifest lists for this host. One without an id reads the entries at the top. */
export const lineupFor = (files: Files, { hostId }: Script): Lineup =>
  lineupIn(hostId ? manifestFor(manifestIn(files), hostId) : unnamedManifest(manifestIn(files)));

export const previewsIn = (files: Files): Preview[] =>
  Object.values(manifestIn(files).packages).flatMap((entry) => choicesIn(entry).flatMap(({ preview }) => preview ?? []));

/** What this host can get with previews: each of them alone, and all rollouts together. */
export function previewLineups(files: Files, { hostId = '' }: Script): [label: string, lineup: Lineup][] {
  const fitting = previewsIn(files).filter(({ except }) => !except?.includes(hostId));
  const sets = [...new Set(fitting.map(({ id }) => id))].map((id) => fitting.filter((one) => one.id === id));
  return [...sets, fitting.filter(({ percent }) => percent)]
    .filter((set) => set.length)
    .map((set) => [set.map(({ name }) => name).join(), lineupIn(listingFor(manifestIn(files) as Listing, hostId, set))]);
}

/** Throws unless the script is there, with all that it loads. */
export function load(files: Files, key: string, who: string): Script {
  assert(files.has(key), `${who} leads to ${key}, which is missing.`);
  const script = jsonOf<Script>(files.get(key)!);
  for (const chunk of script.loads) assert(files.has(chunk), `${who} leads to ${chunk}, which is missing.`);
  return script;
}

export const loadAll = (files: Files, lineup: Lineup, who: string): Map<string, Script> =>
  new Map([...lineup].map(([name, key]) => [name, load(files, key, who)]));

/** Why these packages would fail with this host, if they would. */
export function misfitOf(host: Script, packages: ReadonlyMap<string, Script>): string | undefined {
  for (const [name, { imports, takes, library }] of [['the host', host] as const, ...packages]) {
    if (library && library !== host.library) return `${name} needs version ${library} of the library`;
    if (takes.some((one) => !host.exports.includes(one))) return `${name} takes ${takes} from the host`;
    for (const [other, names] of Object.entries(imports))
      if (names.some((one) => !packages.get(other)?.exports.includes(one))) return `${name} imports ${names} from ${other}`;
  }
  return undefined;
}
