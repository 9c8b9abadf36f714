import { rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder, writeFiles } from '../../../e2e/support/project.js';
import { discover } from '../project/discover.ts';
import { createProject } from '../project/project.ts';
import { changedSources, sourceOf, sourcesOf } from './sources.ts';

const FILES = {
  'package.json': { name: 'orders', lading: {} },
  'src/index.js': 'export const a = 1;\nexport const b = 2;\n',
  'src/dist/logo.png': Buffer.from('\0\r\n'),
  'inner/package.json': { name: 'inner', lading: {} },
  'inner/src/index.js': '',
};

function checkout(files) {
  const root = temporaryFolder();
  onTestFinished(() => rmSync(root, { recursive: true }));
  writeFiles(root, files);
  return root;
}

function sourceAt(root) {
  const project = createProject(discover(root, ['.', 'inner']), []);
  return sourceOf(project.packages.get('orders'), project);
}
const sourceWith = (files) => sourceAt(checkout({ ...FILES, ...files }));

test.each([
  ['src/index.js', 'export const a = 1;\r\nexport const b = 2;\r\n'],
  ['inner/src/index.js', 'changed'],
  ...['node_modules/a/index.js', '.git/HEAD', '.env.local', '.lading/types/index.json', '.cache/a', 'dist/a.js', 'coverage/a']
    .concat('src/.DS_Store', 'src/index.js~', 'src/.index.js.swp', 'src/lading.d.ts', 'npm-debug.log')
    .concat('out/packages/manifest.json', 'www/.lading/build.json')
    .map((name) => [name, 'x']),
])('the source of a package is the same with %s as %j', (name, content) => {
  expect(sourceWith({ [name]: content })).toBe(sourceWith({}));
});

test.each([
  ['src/index.js', 'export const a = 2;'],
  ['src/new.js', ''],
  ['src/dist/logo.png', Buffer.from('\0\n')],
  ['package.json', { name: 'orders', version: '2.0.0', lading: {} }],
  ['.postcssrc', '{}'],
])('the source of a package changes with %s', (name, content) => {
  expect(sourceWith({ [name]: content })).not.toBe(sourceWith({}));
});

test('a folder that holds an entry counts, whatever its name', () => {
  const descriptor = { 'package.json': { name: 'orders', lading: { entry: 'dist/index.js' } } };
  expect(sourceWith({ ...descriptor, 'dist/index.js': '1' })).not.toBe(sourceWith({ ...descriptor, 'dist/index.js': '2' }));
});

test('links that lead in a circle or nowhere add nothing', () => {
  const root = checkout(FILES);
  symlinkSync(root, path.join(root, 'src/loop'), 'junction');
  symlinkSync(path.join(root, 'gone'), path.join(root, 'src/broken'), 'junction');
  expect(sourceAt(root)).toBe(sourceWith({}));
});

test('tells which sources differ or are gone, and which folder has a new file', () => {
  const files = { 'a.js': 'a\n', 'b.js': 'b', 'c/d.js': 'd', 'public/e.svg': 'e' };
  const root = checkout(files);
  const paths = Object.keys(files).map((name) => path.join(root, name));
  const sources = sourcesOf(root, paths, [path.join(root, 'public')]);
  expect(changedSources(checkout({ ...files, 'a.js': 'a\r\n', 'public/.DS_Store': '' }), sources)).toEqual([]);
  const other = checkout({ 'a.js': 'a\n', 'b.js': 'B', c: 'a file now', 'public/e.svg': 'e', 'public/f.svg': 'f' });
  expect(changedSources(other, sources)).toEqual(['b.js', 'c/d.js', 'public/']);
});
