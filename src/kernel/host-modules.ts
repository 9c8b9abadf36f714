import type { Exports } from '../base/definition.ts';
import type { Entry } from '../manifest/entry.ts';
import type { Supplement } from '../manifest/meta/supplement.ts';
import type { FileRequest } from './request.ts';
import type { BundleFile, Need } from './transport.ts';

/** A package's request, without a file. The host's files are asked for in its name, and with its settings. */
export type Asker = Omit<FileRequest, 'url'>;

/** Modules as one package sees them, by their sources. */
export type Overlay = ReadonlyMap<string, Exports>;

/** A file that supplements its part. */
export type Carrier = readonly [supplement: Supplement, files: readonly BundleFile[], run: () => Promise<Exports>];

/** The modules of the host that arrive when a package first needs them. The Vite plugin provides this. */
export interface HostModules {
  /** Downloads what these parts of a package will take. It runs nothing. */
  download(asker: Asker, parts: readonly string[], entry?: Pick<Entry, 'shared' | 'meta'>): Promise<unknown>[];
  /**
   * Runs the modules that are needed. It first throws `version-mismatch` if the host lacks one, or a name, that no
   * supplement has. Resolves to the modules of which a supplement has given a part.
   */
  link(asker: Asker, needs: readonly Need[], parts: readonly string[], supplements: readonly Carrier[]): Promise<Overlay | void>;
  /** A module with the names that were linked, or with all of them. */
  exportsOf(asker: Asker, source: string, isWhole?: boolean): Promise<Exports | undefined>;
}
