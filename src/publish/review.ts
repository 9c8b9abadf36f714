import type { PackageError } from '../base/errors.ts';
import { isRecord, own } from '../base/records.ts';
import { lackOf, type HostFile } from '../build/host-file.ts';
import type { Need } from '../build/needs.ts';
import { createCatalog, type Catalog } from '../manifest/catalog.ts';
import { pairsOf } from '../manifest/entry.ts';
import { closureOf, expand } from '../manifest/graph.ts';
import { addRoute, createRouteTable } from '../manifest/routes.ts';
import type { ManifestEntry } from '../manifest/schema.ts';
import { fits } from '../manifest/version.ts';
import type { Contract } from './contract.ts';

/** Something that would fail in a browser. */
export interface Breach {
  /** Who would fail. Absent for the host. */
  readonly package?: string;
  readonly message: string;
}

/** The packages and the host of a site. */
export interface Lineup {
  readonly packages: Readonly<Record<string, ManifestEntry>>;
  readonly host?: HostFile;
  contractOf(name: string): Contract | undefined;
}

/** What a change would break. What is broken already does not stop it. */
export function breachesOf(before: Lineup, after: Lineup, changed: readonly string[]): Breach[] {
  const known = new Set(review(before, before, changed).map(({ message }) => message));
  const distinct = new Map(review(after, before, changed).map((breach) => [breach.message, breach]));
  return [...distinct.values()].filter(({ message }) => !known.has(message));
}

const catalogOf = ({ packages }: Lineup): Catalog =>
  createCatalog([{ base: 'http://site/', names: Object.keys(packages), packages }]);

function review(lineup: Lineup, before: Lineup, changed: readonly string[]): Breach[] {
  const catalog = catalogOf(lineup);
  const earlier = catalogOf(before);
  const { host } = lineup;
  const ownerOf = (source: string, of = catalog): string => of.parentOf(source) ?? source;
  const isPackage = (source: string): boolean => [catalog, earlier].some((one) => one.peek(ownerOf(source, one)));

  /** What is wrong with taking these names from a package or an export. */
  function faultsOfImport(source: string, names: readonly string[]): string[] {
    const owner = ownerOf(source);
    const entry = catalog.peek(owner);
    if (!entry) return [`needs "${source}", which the site would not have`];
    if (entry.enabled === false) return [`needs "${source}", which would be disabled`];
    if (owner !== source && !own(entry.exports, `.${source.slice(owner.length)}`))
      return [`needs "${source}", which "${owner}" would not export`];
    const exported = entry.included ? undefined : own(lineup.contractOf(owner)?.exports, source);
    return names
      .filter((name) => exported && !exported.includes(name))
      .map((name) => `imports "${name}" from "${source}", which would not export it`);
  }

  function faultsOfRequires(name: string, entry: ManifestEntry): string[] {
    const ofExports = Object.values(entry.exports ?? {}).flatMap((part) => pairsOf(part?.requires, '*'));
    return [...pairsOf(entry.requires, '*'), ...ofExports].flatMap(([pattern, range]) =>
      expand(catalog, `${pattern}`, name).flatMap((other) => {
        const version = catalog.peek(ownerOf(other))?.version;
        const absence = faultsOfImport(other, []);
        return absence.length || fits(version, range)
          ? absence
          : `needs "${other}" ${range}, but ${version ?? 'no version'} would be live`;
      }),
    );
  }

  function faultsWithHost({ modules }: HostFile, entry: ManifestEntry, contract: Contract | undefined): string[] {
    const libraries = (contract?.imports ?? []).filter(([source]) => !isPackage(source));
    const lazy = (contract?.lazy ?? []).filter(
      (source) => !isPackage(source) && (source.startsWith('host:') || own(before.host?.modules, source)),
    );
    const needs = [...(contract?.needs ?? []), ...libraries, ...lazy.map((source): Need => [source, [], true])];
    const misfits = Object.entries(entry.shared ?? {}).flatMap(([library, range]) => {
      const version = own(modules, library)?.version;
      return !version || fits(version, range) ? [] : `needs "${library}" ${range}, but the host would have ${version}`;
    });
    return [
      ...needs.flatMap((need) => lackOf(modules, need)).map((lack) => `needs ${lack}, which the host would not provide`),
      ...misfits,
    ];
  }

  function faultsOf(name: string): string[] {
    const entry = catalog.peek(name);
    if (!entry || entry.included) return [];
    const contract = lineup.contractOf(name);
    const imports = [...(contract?.imports ?? []), ...(contract?.lazy ?? []).map((source) => [source, []] as const)];
    return [
      ...faultsOfRequires(name, entry),
      ...imports.flatMap(([source, names]) => (isPackage(source) ? faultsOfImport(source, names) : [])),
      ...(host ? faultsWithHost(host, entry, contract) : []),
    ];
  }

  return [
    ...changed.flatMap((name) => unsoundEntry(catalog, name)),
    ...catalog
      .names()
      .flatMap((name) => faultsOf(name).map((fault) => ({ package: name, message: `Package "${name}" ${fault}.` }))),
    ...Object.entries(host?.expects ?? {}).flatMap(([source, names]) =>
      faultsOfImport(source, names).map((fault) => ({ message: `The host ${fault}.` })),
    ),
    ...routeClashes(catalog),
  ];
}

/** An invalid entry, or a cycle. */
function unsoundEntry(catalog: Catalog, name: string): Breach[] {
  try {
    if (catalog.peek(name)) closureOf(catalog, name);
    return [];
  } catch (error) {
    const { code, message } = error as PackageError;
    return code === 'invalid-manifest' || code === 'dependency-cycle' ? [{ package: name, message }] : [];
  }
}

function routeClashes(catalog: Catalog): Breach[] {
  const table = createRouteTable<string>();
  // Packages with different conditions may well be alternatives.
  const areRivals = (...names: string[]): boolean => {
    const conditions = names.map((name) => catalog.peek(name)!.when).filter(isRecord);
    return conditions.length < 2 || JSON.stringify(conditions[0]) === JSON.stringify(conditions[1]);
  };
  return catalog.names().flatMap((name) =>
    pairsOf(catalog.peek(name)?.routes, 'Main').flatMap(([pattern]) => {
      try {
        const rival = addRoute(table, pattern, name) ?? name;
        return rival !== name && areRivals(name, rival)
          ? { package: name, message: `Packages "${rival}" and "${name}" both claim the route "${pattern}".` }
          : [];
      } catch (error) {
        return { package: name, message: `Package "${name}": ${(error as Error).message}` };
      }
    }),
  );
}
