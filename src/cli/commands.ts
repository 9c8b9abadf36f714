import { HEADER, HOST, IN_PROJECT, JSON_REPORT, MODE, type Command } from './command.ts';
import { SITE_COMMANDS } from './site/commands.ts';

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
      MODE,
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
    name: 'dev',
    help: 'Serve a deployed application on this machine, with all packages or the named ones from the working copy',
    takes: { name: 'packages', count: 'any' },
    options: [
      { name: 'site', value: 'url', help: "The deployed application's root" },
      { name: 'port', value: 'number', help: 'The port on 127.0.0.1 (default: 5180, or a free one)' },
      { ...HEADER, help: 'Send "Name: value" with each request to the site; repeatable' },
      ...IN_PROJECT,
      MODE,
      JSON_REPORT,
    ],
    example: 'lading dev Billing --site https://erp.example/',
    run: async (names, flags, io) => (await import('./dev/dev.ts')).devCommand(names, flags, io),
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
    run: async (inputs, flags, io) => (await import('./check/check.ts')).check(inputs, flags, io),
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
    run: async (inputs, flags, io) => (await import('./graph/graph.ts')).graph(inputs, flags, io),
  },
  ...SITE_COMMANDS,
  {
    name: 'adopt',
    help: 'Make folders of an existing application packages, and say what stays in the host',
    takes: { name: 'folders', count: 'any' },
    options: [
      ...IN_PROJECT,
      MODE,
      { name: 'verify', help: 'Build the application both ways, and compare each entry and lazy route' },
      { name: 'strict', help: 'Has no effect, since no import stands in the way' },
      JSON_REPORT,
    ],
    example: 'lading adopt src/features/*',
    run: async (folders, flags, io) => (await import('./adopt/adopt.ts')).adopt(folders, flags, io),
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
    run: async (_, flags, io) => (await import('./types/types.ts')).types(flags, io),
  },
];
