import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import type { BuiltPackage } from '../built-package.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { digest } from '../digest.ts';
import { withLock } from '../output/output-lock.ts';
import { contains, realPathOf } from '../paths.ts';
import type { Project } from '../project/project.ts';
import { replaceFile } from '../output/replace-file.ts';
import { digestOfEntry } from '../types/type-bundle.ts';
import { buildRecordFileOf, readBuildRecord, type BuildRecord, type HostRecord, type PackageRecord } from './build-record.ts';
import { commitsAt } from './git.ts';
import { sourceOf } from './sources.ts';

/** What a build's sources were when it started. A file that is saved during the build then counts as changed. */
export interface Checkout {
  readonly root: string;
  readonly origins: ReadonlyMap<string, PackageRecord['origin']>;
  readonly commitFor: ReturnType<typeof commitsAt>;
}

export function readCheckout(root: string, project: Project, descriptors: readonly Descriptor[]): Checkout {
  const commitFor = commitsAt(root);
  const originOf = (one: Descriptor): PackageRecord['origin'] => ({
    source: sourceOf(one, project),
    commit: commitFor([one.folder]),
  });
  return { root, commitFor, origins: new Map(descriptors.map((one) => [one.name, originOf(one)])) };
}

/** What one build has written. */
export interface Written {
  readonly checkout: Checkout;
  readonly built: readonly BuiltPackage[];
  /** Whether the packages were asked for by name. The folder's other packages then stay in the record. */
  readonly isNamed?: boolean;
  readonly host?: Omit<HostRecord, 'leftovers'>;
  /** By package, the files of the public folder that it brings, by their paths from the output folder. */
  readonly publics?: ReadonlyMap<string, ReadonlyMap<string, unknown>>;
}

/** Comes after the files. If a build is killed before this, its entries and pages do not fit the earlier record. */
export function recordBuild(outDir: string, { checkout, built, isNamed = false, host, publics }: Written): Promise<void> {
  return withLock(outDir, async () => {
    const previous = readableRecord(outDir);
    const all = [
      ...((isNamed && previous?.packages) || []),
      ...built.map((one) => recordOf(one, checkout, [...(publics?.get(one.name)?.keys() ?? [])])),
    ];
    const packages = new Map(all.map((one) => [one.name, one]));
    const record: BuildRecord = {
      format: 1,
      last: { isHost: !!host, named: isNamed ? built.map(({ name }) => name) : [] },
      holdsSources: contains(realPathOf(outDir), realPathOf(checkout.root)) || undefined,
      // Sorted, so that equal builds give equal folders.
      packages: [...packages.keys()].sort().map((name) => packages.get(name)!),
      host: host ? { ...host, leftovers: leftoversIn(outDir, previous?.host, host) } : previous?.host,
    };
    replaceFile(buildRecordFileOf(outDir), JSON.stringify(record));
  });
}

/** A damaged record is replaced. What it alone described is then published as if no build had recorded it. */
function readableRecord(outDir: string): BuildRecord | undefined {
  try {
    return readBuildRecord(outDir);
  } catch {
    return undefined;
  }
}

function recordOf(
  { name, entry, files, hashed, contract }: BuiltPackage,
  { origins }: Checkout,
  publics: string[],
): PackageRecord {
  // A map that a script links to is named by its own content, and a hidden one after its script.
  const isWithheld = (file: string): boolean => file.endsWith('.map') && files.has(file.slice(0, -'.map'.length));
  const keysOf = (accepts: (file: string) => boolean): string[] =>
    [...files.keys()]
      .filter(accepts)
      .map((file) => `packages/${file}`)
      .sort();
  return {
    name,
    entry: digestOfEntry(entry),
    hashed: keysOf((file) => hashed.has(file) && !isWithheld(file)),
    fixed: [...keysOf((file) => !hashed.has(file) && !isWithheld(file)), ...publics],
    withheld: keysOf(isWithheld),
    origin: origins.get(name) ?? {},
    contract,
  };
}

/** By its digest, a leftover can be told from a file that another tool writes under the same name later. */
function leftoversIn(outDir: string, previous: HostRecord | undefined, host: Written['host'] & {}): HostRecord['leftovers'] {
  if (!previous) return [];
  const filesOf = ({ hashed, fixed, withheld }: typeof host): string[] => [...hashed, ...fixed, ...withheld];
  const current = new Set(filesOf(host));
  const known = new Map(previous.leftovers);
  return [...new Set([...known.keys(), ...filesOf(previous)])]
    .filter((key) => !current.has(key) && statSync(path.join(outDir, key), { throwIfNoEntry: false })?.isFile())
    .sort()
    .map((key) => [key, known.get(key) ?? digest(readFileSync(path.join(outDir, key)))]);
}
