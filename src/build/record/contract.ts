import { memo } from '../../base/memo.ts';
import { fits } from '../../manifest/version.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { acceptedRange, installedVersion, libraryOf } from '../project/libraries.ts';
import type { Need } from '../format/needs.ts';

/** What one build of a package gives to others and takes from them. */
export interface Contract {
  /** For its entry and each export, where they can be known. */
  readonly exports: Readonly<Record<string, readonly string[]>>;
  /** From other packages, and from the libraries that the host shares. */
  readonly imports: readonly (readonly [source: string, names: readonly string[]])[];
  /** What it reaches by `import()`. */
  readonly lazy: readonly string[];
  /** From the host, under `autoShare`. */
  readonly needs: readonly Need[];
  /** The same needs by part (`Name`, `Name/api`, `Name#1`, `Name#./x.js`), so that a later host can group them as they are taken. */
  readonly needsByPart?: Readonly<Record<string, readonly Need[]>>;
  /** For each library that it takes from the host, by the library's name, the versions that it accepts. */
  readonly libraries?: Readonly<Record<string, string>>;
  /** Under `autoShare`, the scripts of its own folder that it bundles, as keys such as `./store.ts`. */
  readonly scripts?: readonly string[];
  /** The id of the host that it was built against, if it relies on more than that host's `modules`. */
  readonly builtFor?: string;
  readonly cargo?: Cargo;
  /** The utility classes that it has a sheet for, since that host lacks them. */
  readonly classes?: readonly string[];
}

/** The code that a package carries, for a host that lacks some of its needs. */
export interface Cargo {
  readonly id: string;
  /** The needs that it meets. */
  readonly provides: readonly Need[];
  /** What it takes from the host in turn. */
  readonly needs: readonly Need[];
  /** By exact source, the bindings of which the page must have only one. A name that starts with `#` is a statement. */
  readonly state: Readonly<Record<string, readonly string[]>>;
}

/** What one script takes. */
export type Taken = Pick<Contract, 'imports' | 'lazy' | 'needs'>;

/** Not Lading itself, a chunk, or a file that the browser fetches. */
const isOutside = (source: string): boolean => !/^(lading$|[./]|(?!host:)\w+:)/.test(source);

/** What these scripts take from outside their package. */
export function takenBy(scripts: readonly Taken[]): Taken {
  const imports = new Map<string, Set<string>>();
  for (const [source, names] of scripts.flatMap((script) => script.imports).filter(([one]) => isOutside(one))) {
    const taken = memo(imports, source, () => new Set());
    for (const name of names) taken.add(name);
  }
  return {
    imports: [...imports].map(([source, names]) => [source, [...names]]),
    lazy: [...new Set(scripts.flatMap((script) => script.lazy))].filter(isOutside),
    needs: scripts.flatMap((script) => script.needs),
  };
}

/** The accepted range of each library among the modules that a package takes from the host. */
export function rangesOf(descriptor: Descriptor, sources: readonly string[]): Record<string, string> {
  const ranges = new Map<string, string>();
  // The host's own files and its plugins' modules have no version.
  for (const source of sources.filter((one) => !one.includes(':')).sort()) {
    const library = libraryOf(source);
    if (ranges.has(library)) continue;
    const stated = Object.keys(descriptor.listed.shared ?? {}).find((name) => libraryOf(name) === library);
    const range = acceptedRange(descriptor, stated ?? library);
    const version = installedVersion(descriptor.folder, library);
    // No plain range takes a prerelease, and a package does run with the version that it was built with.
    if (range) ranges.set(library, version?.includes('-') && !fits(version, range) ? `${range} || ${version}` : range);
  }
  return Object.fromEntries(ranges);
}
