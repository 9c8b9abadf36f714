import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@playwright/test';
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
  writeFiles(root, { '.gitignore': 'node_modules\ndist*\nsite\n' });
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

/** Does what `lading adopt` says: one line in the config. */
export function follow(app, config, { plugin }) {
  app.edit(config, 'plugins: [', `plugins: [${plugin}, `);
  app.edit(config, 'import ', "import { lading } from 'lading/vite';\nimport ");
}

export async function succeeds(running) {
  const result = await running;
  expect(result.code, result.stdout + result.stderr).toBe(0);
  return result;
}

/** Serves a built application. */
export async function open(serve, folder) {
  const site = await serve();
  site.mount('/', folder);
  site.fail('/api/save', { status: 401 });
  return site;
}

/** Walks a tour, and gives each step's picture, and the weight and the number of the files so far. */
export async function walk(page, serve, folder, tour) {
  const site = await open(serve, folder);
  await page.goto(site.origin);
  const steps = [];
  for (const [title, step] of Object.entries(tour)) {
    await step(page);
    await page.waitForFunction(() => !document.getAnimations().length && !document.querySelector('[class*=-enter-active]'));
    const file = test.info().outputPath(`${title}-${path.basename(folder)}.png`);
    const picture = await page.screenshot({ animations: 'disabled', path: file });
    const files = [...new Set(['index.html', ...site.asked(/^\/(assets|packages)\//)])];
    steps.push({ title, picture, bytes: weightOf(folder, files), requests: files.length });
  }
  return steps;
}

export function expectSamePictures(before, after) {
  for (const [index, { title, picture }] of after.entries())
    expect.soft(picture.equals(before[index].picture), `the picture of ${title}`).toBe(true);
}

/** The gzipped size of these paths of a built site. */
const weightOf = (folder, paths) =>
  [...new Set(paths)].reduce((sum, file) => sum + gzipSync(readFileSync(path.join(folder, file))).length, 0);
