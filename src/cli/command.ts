// What a command is, and the options that several commands have.
import type { Flags, Io } from './terminal.ts';

export interface Option {
  /** As in `--out-dir`, without the dashes in front. A command finds it under `outDir`. */
  readonly name: string;
  readonly short?: string;
  /** What its value is called in the help. Without one, it is a switch. */
  readonly value?: string;
  readonly help: string;
}

export interface Command {
  readonly name: string;
  readonly help: string;
  /** What follows the name: exactly one argument, or any number. Without this, nothing may. */
  readonly takes?: { readonly name: string; readonly count: 'one' | 'any' };
  readonly options: readonly Option[];
  readonly example?: string;
  /** Resolves to the exit code, or to nothing for 0. */
  run(args: readonly string[], flags: Flags, io: Io): Promise<number | void>;
}

export const IN_PROJECT: Option[] = [
  { name: 'root', value: 'folder', help: "The project's folder (default: the current one)" },
  { name: 'config', short: 'c', value: 'file', help: "The Vite config (default: the root's, if it has one)" },
  { name: 'packages', value: 'glob', help: "The packages' folders, in place of the plugin's option; repeatable" },
];
export const HEADER: Option = {
  name: 'header',
  value: 'header',
  help: 'Send "Name: value" to the origins of the manifests; repeatable',
};
export const HOST: Option = {
  name: 'host',
  value: 'site',
  help: 'A host built elsewhere: the path or URL of its site or host.json',
};
export const JSON_REPORT: Option = { name: 'json', help: 'Report as JSON' };
export const MODE: Option = { name: 'mode', short: 'm', value: 'mode', help: "Vite's mode (default: production)" };
