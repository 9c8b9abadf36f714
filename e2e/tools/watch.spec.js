import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith } from './harness.js';

const FAULTS = {
  source: { 'packages/A/src/index.js': 'export default (' },
  import: { 'packages/A/src/index.js': "import './missing.js';" },
  descriptor: { 'packages/A/package.json': '{ "name": "A", "lading": 1 }' },
};

for (const [kind, fault] of Object.entries(FAULTS))
  test(`"vite build --watch" builds when a broken ${kind} is mended, and when a package appears`, async ({ project }) => {
    const app = project({
      'vite.config.js': configWith({ packages: ['packages/*', 'more/*'] }),
      'main.js': '',
      'more/notes.txt': '',
      ...packageFiles('A', {}, { 'index.js': '' }),
      ...fault,
    });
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
      const second = { 'more/B/package.json': { name: 'B' }, 'more/B/src/index.js': 'export default 2' };
      await expect.poll(listedAfter(second)).toEqual(['B', 'A']);
    } finally {
      child.kill();
    }
  });
