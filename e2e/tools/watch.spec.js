import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';

test('"vite build --watch" builds when a failed first build is mended, and when a package appears', async ({ project }) => {
  const app = project({ 'main.js': '', ...packageFiles('A', {}, { 'index.js': 'export default (' }) });
  const child = spawn(process.execPath, ['node_modules/vite/bin/vite.js', 'build', '--watch'], { cwd: app.root });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const manifest = 'dist/packages/manifest.json';
  // Nothing tells when the watcher has started, so the change is made until it is seen.
  const listedAfter = (files) => () => {
    app.write(files);
    return existsSync(`${app.root}/${manifest}`) && Object.keys(JSON.parse(app.read(manifest)).packages);
  };
  try {
    await expect.poll(() => output).toContain('Package "A"');
    await expect.poll(listedAfter(packageFiles('A', {}, { 'index.js': 'export default 1' }))).toEqual(['A']);
    await expect.poll(listedAfter(packageFiles('B', {}, { 'index.js': 'export default 2' }))).toEqual(['A', 'B']);
  } finally {
    child.kill();
  }
});
