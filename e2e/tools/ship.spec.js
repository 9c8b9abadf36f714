import { existsSync } from 'node:fs';
import path from 'node:path';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, HOST, lading } from './harness.js';

const FILES = { 'main.js': HOST, ...packageFiles('A', {}, { 'index.js': 'export const a = 1;' }) };

test('what a plugin prints does not spoil a report for a program', async ({ project }) => {
  const chatty = `{ name: 'chatty', buildStart: () => void process.stdout.write('Building, 50%') }`;
  const app = project({ ...FILES, 'vite.config.js': configWith({}, {}, chatty) });
  const { stdout, stderr } = await lading(app.root, 'ship', '--to', 'site', '--json');
  expect(JSON.parse(stdout).packages).toMatchObject([{ name: 'A', status: 'added' }]);
  expect(stderr).toContain('Building, 50%');
});

test("a page that is another bundler's is not shipped as the host", async ({ project }) => {
  const app = project({ ...FILES, 'vite.config.js': 'export default {};' });
  const refused = await lading(app.root, 'ship', '--host-only', '--to', 'site');
  expect([refused.code, refused.stderr]).toEqual([1, expect.stringContaining('"lading publish"')]);
  expect(await lading(app.root, 'ship', '--to', 'site')).toMatchObject({ code: 0 });
  expect(['packages/manifest.json', 'index.html'].map((file) => existsSync(path.join(app.root, 'site', file)))).toEqual([
    true,
    false,
  ]);
});
