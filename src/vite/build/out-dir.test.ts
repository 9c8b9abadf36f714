import { mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync, existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Environment } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import type { Output } from '../../build/output/output.ts';
import { emptyAroundPackages, goesThroughVite, isEmptied, outDirsOf } from './out-dir.ts';

const ROOT = path.resolve('/app');
const hook = () => {};

function environmentWith(build: object, plugins: object[] = []): Environment {
  const config = { root: ROOT, build: { outDir: 'dist', write: true, rolldownOptions: {}, ...build } };
  return { config, plugins } as unknown as Environment;
}

const outputs = (...output: object[]) => ({ rolldownOptions: { output } });

test('lists each output folder once', () => {
  const folders = outDirsOf(environmentWith(outputs({}, { dir: 'legacy' }, { dir: './dist' })));
  expect(folders).toEqual([path.join(ROOT, 'dist'), path.join(ROOT, 'legacy')]);
});

test.each([
  [{}, true],
  [{ emptyOutDir: false }, false],
  [{ outDir: '.' }, false],
  [{ outDir: '../app-dist' }, false],
  [{ outDir: '../out', emptyOutDir: true }, true],
  [outputs({}, { dir: '../out' }), false],
])('with %j, the output is emptied: %s', (build, expected) => {
  expect(isEmptied(environmentWith(build))).toBe(expected);
});

test.each([
  [{}, false],
  [{ write: false }, true],
  [{ rolldownOptions: { plugins: [{}] } }, true],
  [outputs({ plugins: [{}] }), true],
  [outputs({}, { dir: 'legacy' }), true],
])('with %j, packages go through Vite: %s', (build, expected) => {
  expect(goesThroughVite(environmentWith(build))).toBe(expected);
});

test.each([
  [{ name: 'upload', writeBundle: hook }, true],
  [{ name: 'vite:compression', generateBundle: { order: 'post', handler: hook } }, true],
  [{ name: 'early', generateBundle: hook }, false],
  [{ name: 'vite:reporter', writeBundle: hook }, false],
  [{ name: 'lading:build', writeBundle: hook }, false],
])('with the plugin %j, packages go through Vite: %s', (plugin, expected) => {
  expect(goesThroughVite(environmentWith({}, [plugin]))).toBe(expected);
});

test('emptying spares the manifest, .git and what a link points to', async () => {
  const root = realpathSync(mkdtempSync(path.join(tmpdir(), 'lading test-')));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const at = (name: string): string => path.join(root, name);
  const spared = ['dist/.git/HEAD', 'dist/packages/manifest.json', 'sources/a.js'];
  const files = [...spared, 'dist/index.html', 'dist/assets/old/a.js'];
  for (const file of files) {
    mkdirSync(path.dirname(at(file)), { recursive: true });
    writeFileSync(at(file), '{ "packages": {} }');
  }
  symlinkSync(at('sources'), at('dist/link'), 'junction');

  await emptyAroundPackages(at('dist'), { order: [] } as unknown as Output);
  expect(files.filter((file) => existsSync(at(file)))).toEqual(spared);
  expect(readdirSync(at('dist')).filter((name) => !name.startsWith('.'))).toEqual(['packages']);
});
