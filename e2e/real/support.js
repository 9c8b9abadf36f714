import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { ROOT } from '../../scripts/run.js';
import { installOnce } from '../hosts/support.js';
import { temporaryFolder, writeFiles } from '../support/project.js';
import { runNode } from '../tools/harness.js';

const HERE = path.join(ROOT, 'e2e/real');

/** A copy of one of the applications, with its libraries, and with Lading as npm would install it. */
export async function copyApplication(name) {
  const libraries = await installOnce(HERE);
  const root = temporaryFolder('lading-real-');
  cpSync(path.join(HERE, name), root, { recursive: true });
  const installed = (...steps) => path.join(root, 'node_modules', ...steps);
  mkdirSync(installed());
  for (const library of readdirSync(libraries).filter((one) => one[0] !== '.'))
    symlinkSync(path.join(libraries, library), installed(library), 'junction');
  for (const part of ['dist', 'package.json']) cpSync(path.join(ROOT, part), installed('lading', part), { recursive: true });
  mkdirSync(installed('lading/node_modules'));
  for (const library of Object.keys(JSON.parse(readFileSync(path.join(ROOT, 'package.json'))).dependencies)) {
    mkdirSync(path.dirname(installed('lading/node_modules', library)), { recursive: true });
    symlinkSync(path.join(ROOT, 'node_modules', library), installed('lading/node_modules', library), 'junction');
  }
  // Tailwind reads every file that git would.
  writeFiles(root, { '.gitignore': 'node_modules\ndist*\n' });
  const run = (script, args) => runNode(path.relative(ROOT, installed(script)), root, args);
  const read = (file) => readFileSync(path.join(root, file), 'utf8');
  return {
    root,
    read,
    write: (files) => writeFiles(root, files),
    edit(file, before, after) {
      if (!read(file).includes(before)) throw new Error(`${file} does not hold ${before}`);
      writeFiles(root, { [file]: read(file).replace(before, () => after) });
    },
    vite: (...args) => run('vite/bin/vite.js', args),
    lading: (...args) => run('lading/dist/cli/bin.js', args),
    viteBin: installed('vite/bin/vite.js'),
    remove: () => rmSync(root, { recursive: true, force: true }),
  };
}

/** Does what `lading adopt` says: one line in the config, and what it gives for each route that imports a feature statically. */
export function follow(app, config, { plugin, obstacles }) {
  app.edit(config, 'plugins: [', `plugins: [${plugin}, `);
  app.edit(config, 'import ', "import { lading } from 'lading/vite';\nimport ");
  for (const { place, lines } of obstacles) {
    const [file, line] = place.split(':');
    app.edit(file, app.read(file).split('\n')[line - 1], lines.join('\n'));
    app.edit(file, '{ createFileRoute }', '{ createFileRoute, lazyRouteComponent }');
    if (lines[0].includes('codeSplitGroupings')) app.edit(file, '({ component:', '({ codeSplitGroupings: [], component:');
  }
}

/** The gzipped size of these paths of a built site. */
export const weightOf = (folder, paths) =>
  [...new Set(paths)].reduce((sum, file) => sum + gzipSync(readFileSync(path.join(folder, file))).length, 0);
