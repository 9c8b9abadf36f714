// What git knows of a checkout. It works in a shallow clone, and gives nothing where there is no git or no repository.
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { contains, realPathOf } from '../paths.ts';
import { isLeftOut } from './sources.ts';

/** The commit that a build was made from. */
export interface Commit {
  readonly id: string;
  /** When it was committed, in ISO 8601. */
  readonly time: string;
  /** Whether the sources of this package or host had changes that were not committed. */
  readonly isModified?: boolean;
}

/** Who started a job on GitHub, GitLab, CircleCI, Buildkite, Azure Pipelines and Jenkins. */
const ACTORS = [
  'GITHUB_ACTOR',
  'GITLAB_USER_LOGIN',
  'CIRCLE_USERNAME',
  'BUILDKITE_BUILD_CREATOR',
  'BUILD_REQUESTEDFOR',
  'BUILD_USER_ID',
];

function run(cwd: string, ...args: string[]): { status: number | null; stdout: string } {
  // A question must neither take the index's lock from the user's own git, nor download into a partial clone.
  const env = { ...process.env, GIT_OPTIONAL_LOCKS: '0', GIT_NO_LAZY_FETCH: '1' };
  return spawnSync('git', args, { cwd, env, encoding: 'utf8', maxBuffer: 2 ** 28, windowsHide: true });
}

/** Nothing if the command fails. */
function ask(cwd: string, ...args: string[]): string | undefined {
  const { status, stdout } = run(cwd, ...args);
  return status === 0 ? stdout.replace(/\r?\n$/, '') : undefined;
}

const ofHead = (cwd: string, format: string): string | undefined =>
  ask(cwd, 'log', '-1', '--no-show-signature', `--format=${format}`, 'HEAD', '--');

/** Asks git once, and then gives `HEAD` for any number of packages, each by its files and folders. */
export function commitsAt(root: string): (paths: readonly string[]) => Commit | undefined {
  const [id, seconds] = ofHead(root, '%H %ct')?.split(' ') ?? [];
  const top = id && ask(root, 'rev-parse', '--show-toplevel');
  // A project in an ignored folder is no part of the repository around it.
  if (!id || !top || (realPathOf(top) !== realPathOf(root) && ask(root, 'check-ignore', '.'))) return () => undefined;
  const status = ask(root, 'status', '--porcelain', '-z', '--no-renames', '--untracked-files=normal');
  if (status === undefined) return () => undefined;
  const changed = status.split('\0').flatMap((line) => (line ? path.resolve(realPathOf(top), line.slice('XY '.length)) : []));
  const commit = { id, time: new Date(Number(seconds) * 1000).toISOString() };
  const isModified = (source: string): boolean => changed.some((file) => touches(file, source));
  return (paths) =>
    changed.length && paths.some((one) => isModified(realPathOf(path.resolve(root, one))))
      ? { ...commit, isModified: true }
      : commit;
}

/** `HEAD`, and whether any of these files and folders has changes that are not committed. */
export const commitOf = (root: string, paths: readonly string[]): Commit | undefined => commitsAt(root)(paths);

/** Git names a new folder, and not the files in it. An output folder inside a package is no change to that package. */
function touches(changed: string, source: string): boolean {
  if (`${source}${path.sep}`.startsWith(changed + path.sep)) return true;
  if (!changed.startsWith(source) || !contains(source, changed)) return false;
  for (let file = changed; file !== source; file = path.dirname(file)) if (isLeftOut(source, file)) return false;
  return true;
}

/** The name of whoever runs this command. The ledger may be served, so it is never an e-mail address. */
export function publisherOf(root: string): string | undefined {
  const usable = (name: string | undefined): string | undefined => (name?.includes('@') ? undefined : name?.trim() || undefined);
  return (
    usable(ask(root, 'config', 'user.name')) ??
    ACTORS.map((variable) => usable(process.env[variable])).find(Boolean) ??
    usable(ofHead(root, '%an'))
  );
}

/** `one` is older if it is an ancestor of `other`. Nothing where a commit is unknown, or the history is too shallow to tell. */
export function compareCommits(cwd: string, one: string, other: string): 'same' | 'older' | 'newer' | 'diverged' | undefined {
  // The ids come from a ledger, and git would also take an option or an expression in their place.
  if (![one, other].every((id) => /^[\da-f]{7,64}$/.test(id))) return undefined;
  if (one === other) return 'same';
  const [isOlder, isNewer] = [
    [one, other],
    [other, one],
  ].map((pair) => run(cwd, 'merge-base', '--is-ancestor', ...pair).status);
  if (isOlder === 0) return isNewer === 0 ? 'same' : 'older';
  if (isNewer === 0) return 'newer';
  if (isOlder !== 1 || isNewer !== 1) return undefined;
  // Where a shallow history ends, a commit seems to have no parents, and either commit may lie behind it.
  const isCut =
    ask(cwd, 'rev-parse', '--is-shallow-repository') !== 'false' &&
    ask(cwd, 'rev-list', '--max-parents=0', `${one}...${other}`, '--') !== '';
  return isCut ? undefined : 'diverged';
}
