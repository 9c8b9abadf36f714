import { IN_PROJECT, JSON_REPORT, MODE, type Command, type Option } from '../command.ts';

const TARGET: Option = { name: 'to', value: 'target', help: "The site's root: a folder, or s3://bucket/prefix" };
const ACL: Option = { name: 'acl', value: 'acl', help: 'Give each object that is written this ACL, such as public-read' };
const CHANGE: Option[] = [
  TARGET,
  { name: 'dry-run', help: 'Check, and say what would change' },
  { name: 'force', help: 'Go ahead, whatever the check finds' },
  ACL,
  JSON_REPORT,
];
const REMOVE: Option = { name: 'remove', value: 'package', help: 'Take this package off the site in the same step; repeatable' };
const PREVIEW: Option = { name: 'preview', value: 'name', help: 'Make the packages this preview, and not live' };

const hostOptions = (verb: string): Option[] => [
  { name: 'host-only', help: `${verb} the host, and no package` },
  { name: 'with-host', help: `${verb} the host together with the packages, in one step` },
];

/** The commands that work on a live site. Only `ship` needs Vite. */
export const SITE_COMMANDS: readonly Command[] = [
  {
    name: 'ship',
    help: 'Build the named packages, or those that have changed, check them against a site and make them live',
    takes: { name: 'packages', count: 'any' },
    options: [
      ...CHANGE,
      ...hostOptions('Ship'),
      REMOVE,
      PREVIEW,
      ...IN_PROJECT,
      MODE,
      { name: 'shared', value: 'library', help: "A library that the host provides, besides the plugin's; repeatable" },
    ],
    example: 'lading ship Billing --to s3://erp/site',
    run: async (names, flags, io) => (await import('./ship.ts')).shipCommand(names, flags, io),
  },
  {
    name: 'publish',
    help: 'Check a build (default: dist), or what is live on another site, against a site and make it live',
    takes: { name: 'dist', count: 'any' },
    options: [
      ...CHANGE,
      { name: 'only', value: 'package', help: 'Publish this package, and nothing else of the build; repeatable' },
      ...hostOptions('Publish'),
      REMOVE,
      PREVIEW,
    ],
    example: 'lading publish s3://erp/staging --to s3://erp/site',
    run: async (sources, flags, io) => (await import('./publish.ts')).publishCommand(sources, flags, io),
  },
  {
    name: 'rollout',
    help: 'Give a preview to a share of browsers, or make it live',
    takes: { name: 'preview', count: 'one' },
    options: [{ name: 'percent', value: 'share', help: 'From 0 to 100. At 100 it is live, as an ordinary release' }, ...CHANGE],
    example: 'lading rollout pr-12 --percent 10 --to s3://erp/site',
    run: async ([name], flags, io) => (await import('./previews.ts')).rolloutCommand(name!, flags, io),
  },
  {
    name: 'rollback',
    help: 'Put the previous releases of packages, or of the host, back',
    takes: { name: 'packages', count: 'any' },
    options: [
      ...CHANGE,
      { name: 'release', value: 'id', help: 'Go to this release, as "lading releases" lists it; repeatable' },
      ...hostOptions('Roll back'),
    ],
    example: 'lading rollback Billing --to s3://erp/site',
    run: async (names, flags, io) => (await import('./rollback.ts')).rollbackCommand(names, flags, io),
  },
  {
    name: 'remove',
    help: 'Take packages off a site; a rollback brings them back',
    takes: { name: 'packages', count: 'any' },
    options: [...CHANGE, { name: 'preview', value: 'name', help: 'End this preview instead; repeatable' }],
    example: 'lading remove Billing --to s3://erp/site',
    run: async (names, flags, io) => (await import('./remove.ts')).removeCommand(names, flags, io),
  },
  {
    name: 'releases',
    help: 'List what is live on a site, and what was',
    takes: { name: 'packages', count: 'any' },
    options: [TARGET, { name: 'dry-run', help: 'Has no effect, since this command only reads' }, JSON_REPORT],
    run: async (names, flags, io) => (await import('./releases.ts')).releasesCommand(names, flags, io),
  },
  {
    name: 'prune',
    help: 'Remove published files that no recent release names',
    options: [
      TARGET,
      { name: 'days', value: 'count', help: 'Keep what was live within so many days (default: 30)' },
      { name: 'dry-run', help: 'Only list the files' },
      ACL,
      JSON_REPORT,
    ],
    run: async (_, flags, io) => (await import('./prune.ts')).pruneCommand(flags, io),
  },
];
