import type { ManifestEntry } from '../manifest/schema.ts';
import type { Assembly } from './format/assemble.ts';
import type { Sighting } from './vite-internals/replay.ts';

/** What a build makes of a package's sources. */
export interface Product extends Assembly {
  readonly libraries: ReadonlyMap<string, number>;
  readonly warnings: readonly string[];
  /** The files that it was made from. */
  readonly sources: readonly string[];
  readonly modules: readonly string[];
  readonly sightings: readonly Sighting[];
  /** Its bare imports, and how the project stood towards them. */
  readonly bare: readonly string[];
  /** The keys of `define` that its code may use. */
  readonly defines: readonly string[];
  readonly standing: string;
}

/** A package, ready to deploy. */
export interface BuiltPackage extends Omit<Product, 'parts'> {
  readonly name: string;
  readonly entry: ManifestEntry;
  readonly isCached: boolean;
}
