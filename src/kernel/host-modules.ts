import type { Exports } from '../base/definition.ts';
import type { Entry, Part } from '../manifest/entry.ts';
import type { Files } from './files.ts';
import type { FileRequest } from './request.ts';

/** What a built file takes from a module of the host: the names that must be there, and those that it reads if they are. */
export type Need = readonly [source: string, names: readonly string[], optional?: readonly string[] | true];

/** The package on whose behalf the host's modules are asked for. */
export interface Asker {
  readonly name: string;
  requestFor(url: string): FileRequest;
}

/** The modules of the host that arrive when a package first needs them. The Vite plugin provides this. */
export interface HostModules {
  /** Downloads what a part of a package, or these libraries, will take. It runs nothing. */
  download(asker: Asker, part: string, libraries?: readonly string[]): Promise<unknown>[];
  /** Runs the modules that are needed. It first throws `version-mismatch` if the host lacks one, or a name. */
  link(asker: Asker, needs: readonly Need[], parts: readonly string[]): Promise<void>;
  /** A module with the names that were linked, or with all of them. */
  exportsOf(asker: Asker, source: string, isWhole: boolean): Promise<Exports | undefined>;
}

export const askerOf = (files: Files): Asker => ({ name: files.timed.package!, requestFor: (url) => files.request({ url }) });

/** The names under which the host's build knows these parts of a package. */
export const partNames = (entry: Entry, parts: readonly Part[]): string[] =>
  parts.map((part) => entry.parts.indexOf(part)).map((index) => (index ? `${entry.name}#${index}` : entry.name));

/** Starts to download what these parts take from the host, beside their own files. */
export const downloadFromHost = (
  host: HostModules | undefined,
  entry: Entry,
  parts: readonly Part[],
  files: Files,
): Promise<unknown>[] =>
  partNames(entry, parts).flatMap((part) => host?.download(askerOf(files), part, Object.keys(entry.shared ?? {})) ?? []);
