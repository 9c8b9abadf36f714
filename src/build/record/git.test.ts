import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder, writeFiles } from '../../../e2e/support/project.js';
import { commitOf, commitsAt, compareCommits, publisherOf } from './git.ts';

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/^(GIT|CIRCLE_|BUILD)/.test(name)) vi.stubEnv(name, undefined);
  vi.stubEnv('GIT_CONFIG_GLOBAL', path.join(folder(), 'none'));
  vi.stubEnv('GIT_CONFIG_NOSYSTEM', '1');
  vi.stubEnv('GIT_COMMITTER_DATE', '2026-01-02T03:04:05+02:00');
});
afterEach(() => void vi.unstubAllEnvs());

function folder() {
  const root = temporaryFolder();
  onTestFinished(() => rmSync(root, { recursive: true }));
  return root;
}

const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8', stdio: 'pipe' }).trim();

function commit(root, files, author = 'Ada') {
  writeFiles(root, files);
  git(root, 'add', '.');
  git(root, '-c', `user.name=${author}`, '-c', 'user.email=ada@example.com', 'commit', '-m', 'A change');
  return git(root, 'rev-parse', 'HEAD');
}

function repository() {
  const root = folder();
  git(root, 'init', '-b', 'main');
  return root;
}

function cloneOf(root, depth) {
  const clone = folder();
  git(clone, 'clone', `--depth=${depth}`, '--no-single-branch', pathToFileURL(root).href, '.');
  return clone;
}

test('gives HEAD, and says for each package whether it has changes', () => {
  const root = repository();
  const id = commit(root, { 'app/a/x.js': '1', 'app/ab/x.js': '1', 'app/c/x.js': '1' });
  const head = { id, time: '2026-01-02T01:04:05.000Z' };
  expect(commitOf(path.join(cloneOf(root, 1), 'app'), ['a'])).toEqual(head);

  writeFiles(root, { 'app/ab/x.js': '2', 'app/a/dist/x.js': '', 'app/c/ü new.js': '', 'app/more/d/x.js': '' });
  const commitFor = commitsAt(path.join(root, 'app'));
  expect(commitFor(['a'])).toEqual(head);
  for (const one of ['ab', 'ab/x.js', 'c', 'more/d']) expect(commitFor(['a', one]), one).toEqual({ ...head, isModified: true });
});

test('knows nothing outside a repository, before the first commit, in an ignored folder or without git', () => {
  const root = repository();
  expect([commitOf(folder(), ['.']), commitOf(root, ['.']), publisherOf(folder())]).toEqual([undefined, undefined, undefined]);
  const ids = [commit(root, { '.gitignore': 'tmp', 'tmp/app/a.js': '' }), commit(root, { a: '' })];
  expect(commitOf(path.join(root, 'tmp/app'), ['.'])).toBeUndefined();
  vi.stubEnv('PATH', folder());
  expect([commitOf(root, ['.']), publisherOf(root), compareCommits(root, ...ids)]).toEqual([undefined, undefined, undefined]);
});

test('the publisher is the user, else the actor of the CI job, else the author, and never an address', () => {
  const root = repository();
  commit(root, { a: '1' }, 'ada@example.com');
  expect(publisherOf(root)).toBeUndefined();
  commit(root, { a: '2' });
  vi.stubEnv('BUILD_REQUESTEDFOR', 'Bo <bo@example.com>');
  expect(publisherOf(root)).toBe('Ada');
  vi.stubEnv('GITHUB_ACTOR', 'bo');
  git(root, 'config', 'user.name', 'cy@example.com');
  expect(publisherOf(root)).toBe('bo');
  git(root, 'config', 'user.name', 'Cy');
  expect(publisherOf(root)).toBe('Cy');
});

test('compares commits as far as the history reaches', () => {
  const root = repository();
  const [first, second] = [commit(root, { a: '1' }), commit(root, { a: '2' })];
  git(root, 'branch', 'early', first);
  git(root, 'checkout', '-b', 'side');
  const side = commit(root, { b: '1' });
  git(root, 'checkout', 'main');
  const third = commit(root, { a: '3' });

  expect(compareCommits(root, first, third)).toBe('older');
  expect(compareCommits(root, third, second)).toBe('newer');
  expect(compareCommits(root, third, third.slice(0, 12))).toBe('same');
  expect(compareCommits(root, side, third)).toBe('diverged');
  for (const unknown of ['f'.repeat(40), 'HEAD~1', '--all', '']) expect(compareCommits(root, unknown, third)).toBeUndefined();
  expect(compareCommits(cloneOf(root, 1), first, third)).toBeUndefined();
  expect(compareCommits(cloneOf(root, 2), side, third)).toBe('diverged');
});
