import { rmSync } from 'node:fs';
import path from 'node:path';
import { build } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { temporaryFolder, writeFiles } from '../../../e2e/support/project.js';
import { cheapFiltersPlugin } from './filters.ts';
import { inputsPlugin } from './inputs.ts';
import { sightingsPlugin } from './replay.ts';

test('Vite still lets a plugin see what others read and transform, and Rolldown still obeys their rewritten filters', async () => {
  const root = temporaryFolder();
  onTestFinished(() => rmSync(root, { recursive: true }));
  writeFiles(root, {
    'a.js': "import './a.css'; import './b.js';",
    'b.js': '',
    'a.css': "@import './b.css';",
    'b.css': 'p{top:0}',
  });
  const inputs = { modules: new Set<string>(), watched: new Set<string>(), isOpaque: false };
  const sightings = [];
  const users = { name: 'users', transform: { filter: { id: /b\.js$/ }, handler() {} } };
  await build({
    root,
    configFile: false,
    logLevel: 'silent',
    plugins: [users, inputsPlugin(() => inputs, root), sightingsPlugin(() => sightings), cheapFiltersPlugin()],
    build: { write: false, rolldownOptions: { input: path.join(root, 'a.js') } },
  });
  expect([...inputs.watched]).toContain(path.join(root, 'b.css'));
  expect(sightings.map(({ id }) => path.basename(id))).toEqual(['b.js']);
});
