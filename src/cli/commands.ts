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

const IN_PROJECT: Option[] = [
  { name: 'root', value: 'folder', help: "The project's folder (default: the current one)" },
  { name: 'config', short: 'c', value: 'file', help: "The Vite config (default: the root's, if it has one)" },
  { name: 'packages', value: 'glob', help: "The packages' folders, in place of the plugin's option; repeatable" },
];
const HEADER: Option = {
  name: 'header',
  value: 'header',
  help: 'Send "Name: value" to the origins of the manifests; repeatable',
};
const HOST: Option = { name: 'host', value: 'site', help: 'A host built elsewhere: the path or URL of its site or host.json' };
const JSON_REPORT: Option = { name: 'json', help: 'Report as JSON' };
const TARGET: Option = { name: 'to', value: 'target', help: "The site's root: a folder, or s3://bucket/prefix" };
const CHANGE: Option[] = [
  TARGET,
  { name: 'dry-run', help: 'Only check' },
  { name: 'force', help: 'Go ahead, whatever the check finds' },
  JSON_REPORT,
];

/** Each command is imported when it runs, so that `check` and `graph` work where Vite is not installed. */
export const COMMANDS: readonly Command[] = [
  {
    name: 'build',
    help: 'Build all packages, or the named ones, and write their manifest',
    takes: { name: 'packages', count: 'any' },
    options: [
      ...IN_PROJECT,
      HOST,
      { name: 'shared', value: 'library', help: "A library that the host provides, besides the plugin's; repeatable" },
      { name: 'mode', short: 'm', value: 'mode', help: "Vite's mode (default: production)" },
      { name: 'out-dir', value: 'folder', help: "Write packages/ under this folder (default: Vite's build.outDir)" },
      { name: 'sourcemap', help: 'Write source maps' },
      { name: 'keep', help: 'Keep the files of earlier builds, for tabs that are still open' },
      { name: 'force', help: 'Build again what the cache holds' },
      JSON_REPORT,
    ],
    example: 'lading build Users Groups --keep',
    run: async (names, flags) => (await import('./build.ts')).build(names, flags),
  },
  {
    name: 'check',
    help: 'List every problem of manifests (files or URLs) and of their files',
    takes: { name: 'manifests', count: 'any' },
    options: [
      HEADER,
      { name: 'site', value: 'folder', help: 'The folder served at "/", for a manifest file whose URLs start with a slash' },
      { name: 'skip-files', help: 'Check the manifests alone' },
      { name: 'strict', help: 'Fail on warnings too' },
      JSON_REPORT,
    ],
    example: 'lading check dist/packages/manifest.json https://cdn.example/billing/manifest.json',
    run: async (inputs, flags, io) => (await import('./check.ts')).check(inputs, flags, io),
  },
  {
    name: 'graph',
    help: 'Draw packages, dependencies and first-load costs as one HTML file',
    takes: { name: 'manifests', count: 'any' },
    options: [
      HEADER,
      { name: 'out', short: 'o', value: 'file', help: 'Where to write it (default: lading-graph.html)' },
      { name: 'json', help: 'Print the figures as JSON instead' },
    ],
    run: async (inputs, flags, io) => (await import('./graph.ts')).graph(inputs, flags, io),
  },
  {
    name: 'publish',
    help: 'Check a build (default: dist) against a live site, upload it, and make it live',
    takes: { name: 'dist', count: 'any' },
    options: CHANGE,
    example: 'lading publish --to s3://erp/site',
    run: async (folders, flags, io) => (await import('./publish.ts')).publishCommand(folders, flags, io),
  },
  {
    name: 'rollback',
    help: 'Put the previous releases of packages back',
    takes: { name: 'packages', count: 'any' },
    options: CHANGE,
    example: 'lading rollback Billing --to s3://erp/site',
    run: async (names, flags, io) => (await import('./publish.ts')).rollbackCommand(names, flags, io),
  },
  {
    name: 'releases',
    help: 'List what is live on a site, and what was',
    takes: { name: 'packages', count: 'any' },
    options: [TARGET, JSON_REPORT],
    run: async (names, flags, io) => (await import('./publish.ts')).releasesCommand(names, flags, io),
  },
  {
    name: 'prune',
    help: 'Remove published files that no recent release names',
    options: [
      TARGET,
      { name: 'days', value: 'count', help: 'Keep what was live within so many days (default: 30)' },
      { name: 'dry-run', help: 'Only list the files' },
      JSON_REPORT,
    ],
    run: async (_, flags, io) => (await import('./publish.ts')).pruneCommand(flags, io),
  },
  {
    name: 'adopt',
    help: 'Make folders of an existing application packages, and list what stands in the way',
    takes: { name: 'folders', count: 'any' },
    options: [
      ...IN_PROJECT,
      { name: 'mode', short: 'm', value: 'mode', help: "Vite's mode (default: production)" },
      { name: 'strict', help: 'Fail if anything stands in the way' },
      JSON_REPORT,
    ],
    example: 'lading adopt src/features/*',
    run: async (folders, flags, io) => (await import('./adopt.ts')).adopt(folders, flags, io),
  },
  {
    name: 'new',
    help: 'Write a working package with a test',
    takes: { name: 'name', count: 'one' },
    options: [
      ...IN_PROJECT,
      { name: 'dir', value: 'folder', help: 'Its folder (default: beside the other packages)' },
      JSON_REPORT,
    ],
    example: 'lading new Invoices',
    run: async ([name], flags, io) => (await import('./new.ts')).create(name!, flags, io),
  },
  {
    name: 'types',
    help: "Write the declarations of the packages' names and exports",
    options: [...IN_PROJECT, HOST, JSON_REPORT],
    run: async (_, flags, io) => (await import('./types.ts')).types(flags, io),
  },
];
