import type { Exports } from '../base/definition.ts';
import type { FileRequest } from './request.ts';

/** What a built file takes from a module of the host: the names that must be there, and those that it reads if they are. */
export type Need = readonly [source: string, names: readonly string[], optional?: readonly string[] | true];

/** A package's request, without a file. The host's files are asked for in its name, and with its settings. */
export type Asker = Omit<FileRequest, 'url'>;

/** The modules of the host that arrive when a package first needs them. The Vite plugin provides this. */
export interface HostModules {
  /** Downloads what these parts of a package, or else these libraries, will take. It runs nothing. */
  download(asker: Asker, parts: readonly string[], libraries: readonly string[]): Promise<unknown>[];
  /** Runs the modules that are needed. It first throws `version-mismatch` if the host lacks one, or a name. */
  link(asker: Asker, needs: readonly Need[], parts: readonly string[]): Promise<void>;
  /** A module with the names that were linked, or with all of them. */
  exportsOf(asker: Asker, source: string, isWhole?: boolean): Promise<Exports | undefined>;
}
