import type { PackageError } from '../../base/errors.ts';
import { isRecord, own } from '../../base/records.ts';
import type { Need } from '../../build/format/needs.ts';
import { createRouteClaims } from '../../build/project/route-claims.ts';
import { createCatalog, type Catalog } from '../../manifest/catalog.ts';
import { pairsOf, type Entry } from '../../manifest/entry.ts';
import { closureOf } from '../../manifest/graph.ts';
import { expand } from '../../manifest/wildcards.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { fits } from '../../manifest/version.ts';
import type { Contract } from '../contract.ts';
import { HOST, type HostInterface } from '../state/ledger.ts';
import { otherFaultsWith, rivalCargoes, unmetBy } from './carrying.ts';
import { versionsOf } from './libraries.ts';

/** Something that would fail in a browser. */
export interface Breach {
  /** Who would fail. Absent for the host. */
  readonly package?: string;
  readonly message: string;
  /** The other party: a package, or the host. */
  readonly with?: string;
  /** Whether the site would lack the other party. `with` may then name an export, since nothing shows whose it is. */
  readonly isAbsent?: boolean;
  /** Whether nothing would fail, but an older commit would replace a newer one. */
  readonly isOutdated?: boolean;
  /** The other rollout, if only the two together would fail. */
  readonly rollout?: string;
}

/** A host, and the packages that it gets. */
export interface Lineup {
  readonly packages: Readonly<Record<string, ManifestEntry>>;
  readonly host?: HostInterface;
  contractOf(name: string): Contract | undefined;
}

/** The end of a sentence about the one who would fail, and the other party. */
type Fault = readonly [text: string, other: string, isAbsent?: true];

/** Gives a function that tells what a change to these packages would break. What is broken already does not stop it. */
export function reviewerFrom(before: Lineup, changed: readonly string[]): (after: Lineup) => Breach[] {
  let known: Set<string> | undefined;
  const isNew = ({ message }: Breach): boolean =>
    !(known ??= new Set(review(before, before, changed).map((breach) => breach.message))).has(message);
  return (after) => [...new Map(review(after, before, changed).map((breach) => [breach.message, breach])).values()].filter(isNew);
}

const catalogOf = ({ packages }: Lineup): Catalog =>
  createCatalog([{ base: 'http://site/', names: Object.keys(packages), packages }]);

function review(lineup: Lineup, before: Lineup, changed: readonly string[]): Breach[] {
  const catalog = catalogOf(lineup);
  const earlier = catalogOf(before);
  const { host } = lineup;
  const versions = host && versionsOf(host);
  const ownerOf = (source: string): string => catalog.parentOf(source) ?? earlier.parentOf(source) ?? source;
  const isPackage = (source: string): boolean => [catalog, earlier].some((one) => one.peek(one.parentOf(source) ?? source));

  /** What is wrong with taking these names from a package or an export. */
  function faultsOfImport(source: string, names: readonly string[]): Fault[] {
    const owner = catalog.peek(source) ? source : ownerOf(source);
    const entry = catalog.peek(owner);
    if (!entry) return [[`needs "${source}", which the site would not have`, owner, true]];
    if (entry.enabled === false) return [[`needs "${source}", which would be disabled`, owner]];
    if (owner !== source && !own(entry.exports, `.${source.slice(owner.length)}`))
      return [[`needs "${source}", which "${owner}" would not export`, owner]];
    const exported = entry.included ? undefined : own(lineup.contractOf(owner)?.exports, source);
    return names
      .filter((name) => exported && !exported.includes(name))
      .map((name) => [`imports "${name}" from "${source}", which would not export it`, owner]);
  }

  function faultsOfRequires(name: string, entry: ManifestEntry): Fault[] {
    const ofExports = Object.values(entry.exports ?? {}).flatMap((part) => pairsOf(part?.requires, '*'));
    return [...pairsOf(entry.requires, '*'), ...ofExports].flatMap(([pattern, range]) =>
      expand(catalog, `${pattern}`, name).flatMap((other): Fault[] => {
        const owner = catalog.parentOf(other) ?? other;
        const version = catalog.peek(owner)?.version;
        const absence = faultsOfImport(other, []);
        if (absence.length || fits(version, range)) return absence;
        return [[`needs "${other}" ${range}, but ${version ?? 'no version'} would be live`, owner]];
      }),
    );
  }

  function faultsWithHost(host: HostInterface, name: string, entry: ManifestEntry, contract: Contract | undefined): Fault[] {
    const { modules } = host;
    const libraries = (contract?.imports ?? []).filter(([source]) => !isPackage(source));
    const lazy = (contract?.lazy ?? []).filter(
      (source) => !isPackage(source) && (source.startsWith('host:') || own(before.host?.modules, source)),
    );
    const needs = [...(contract?.needs ?? []), ...libraries, ...lazy.map((source): Need => [source, [], true])];
    const misfits = Object.entries({ ...contract?.libraries, ...entry.shared }).flatMap(([library, range]) => {
      const version = own(modules, library)?.version ?? versions?.get(library);
      return !version || fits(version, range) ? [] : `needs "${library}" ${range}, but the host would have ${version}`;
    });
    const lacks = unmetBy(host, contract, needs).map((lack) => `needs ${lack}, which the host would not provide`);
    return [...lacks, ...misfits, ...otherFaultsWith(host, name, entry, contract)].map((text) => [text, HOST]);
  }

  function faultsOf(name: string): Fault[] {
    const entry = catalog.peek(name);
    if (!entry || entry.included) return [];
    const contract = lineup.contractOf(name);
    const imports = [...(contract?.imports ?? []), ...(contract?.lazy ?? []).map((source) => [source, []] as const)];
    return [
      ...faultsOfRequires(name, entry),
      ...imports.flatMap(([source, names]) => (isPackage(source) ? faultsOfImport(source, names) : [])),
      ...(host ? faultsWithHost(host, name, entry, contract) : []),
    ];
  }

  return [
    ...unsoundEntries(catalog, changed),
    ...catalog.names().flatMap((name) =>
      faultsOf(name).map(([text, other, isAbsent]) => ({
        package: name,
        message: `Package "${name}" ${text}.`,
        with: other,
        isAbsent,
      })),
    ),
    ...Object.entries(host?.expects ?? {}).flatMap(([source, names]) =>
      faultsOfImport(source, names).map(([text, other, isAbsent]) => ({ message: `The host ${text}.`, with: other, isAbsent })),
    ),
    ...routeClashes(catalog),
    ...(host ? rivalCargoes(host, catalog.names(), lineup.contractOf, changed) : []),
  ];
}

/** Invalid entries, and cycles. No entry is walked twice, so a long chain takes linear time. */
function unsoundEntries(catalog: Catalog, names: readonly string[]): Breach[] {
  const walked = new Map<string, Entry>();
  return names.flatMap((name) => {
    if (!catalog.peek(name) || walked.has(name)) return [];
    try {
      for (const { entry } of closureOf(catalog, name, (one) => walked.get(one))) walked.set(entry.name, entry);
      return [];
    } catch (error) {
      const { code, message, chain, package: culprit } = error as PackageError;
      // Whatever requires these shares their fault, which is reported once.
      for (const one of chain) if (one !== culprit || code === 'dependency-cycle') walked.set(one, catalog.get(one));
      const isUnsound = code === 'invalid-manifest' || code === 'dependency-cycle';
      return isUnsound ? [{ package: name, message: withShortPath(message), with: culprit }] : [];
    }
  });
}

const SHOWN_STEPS = 10;

/** Leaves out the middle of a very long cycle. */
function withShortPath(message: string): string {
  const steps = message.split(' → ');
  if (steps.length <= 2 * SHOWN_STEPS + 1) return message;
  return [...steps.slice(0, SHOWN_STEPS), `${steps.length - 2 * SHOWN_STEPS} more`, ...steps.slice(-SHOWN_STEPS)].join(' → ');
}

function routeClashes(catalog: Catalog): Breach[] {
  const claim = createRouteClaims();
  return catalog.names().flatMap((name) => {
    const { routes, when } = catalog.peek(name) ?? {};
    return pairsOf(routes, 'Main').flatMap(([pattern]): Breach[] => {
      try {
        const rival = claim(pattern, name, isRecord(when) ? when : undefined);
        const message = `Packages "${rival}" and "${name}" both claim the route "${pattern}".`;
        return rival === undefined ? [] : [{ package: name, message, with: rival }];
      } catch (error) {
        return [{ package: name, message: `Package "${name}": ${(error as Error).message}` }];
      }
    });
  });
}
