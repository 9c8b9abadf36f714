// Bytes after a small deploy, and the requests of a recent screen and of a lazy view. None of these varies between runs.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { closureOf } from '../../demo/generator/sources.js';
import { inFreshPage, openHost, timeClick } from '../browser.js';
import { buildLading, MAIN } from '../contenders/lading.js';
import { buildVite } from '../contenders/vite.js';
import { roundTrips, serve } from '../server.js';
import { packages } from './visits.js';

const names = closureOf(packages, 'Part1');
const entryOf = (name) => `packages/${name}/src/index.js`;

export async function measureCounts({ browser, say, cleanUps }) {
  async function kept(building) {
    const project = await building;
    cleanUps.push(project.remove);
    return project;
  }

  say('The bytes after a change of one line');
  const bytes = {};
  for (const [title, prepare] of Object.entries({
    'use a library of the host': useLibrary,
    'take nothing from the host': () => {},
  })) {
    const [vite, lading] = [await kept(buildVite(packages, [])), await kept(buildLading(packages, [], { autoShare: true }))];
    [vite, lading].forEach(prepare);
    bytes[title] = {
      Vite: await changedBytes(vite),
      chunkImportMap: await changedBytes(vite, { build: { chunkImportMap: true } }),
      Lading: await changedBytes(lading),
    };
  }

  say('A recent screen, and a lazy view');
  const main = `${MAIN}\nimport { prefetchRecent } from 'lading';\nprefetchRecent();`;
  const project = await kept(buildLading(packages, [names[0]], {}, { 'main.js': main }));
  const site = await serve(project.dist);
  cleanUps.push(site.close);
  const recentRequests = await inFreshPage(browser, (page) => openRecent(page, project, site));
  return { bytes, recentRequests, lazyTrips: await inFreshPage(browser, (page) => openLazy(page, project, site)) };
}

const append = (project, file, line) => project.write({ [file]: `${project.read(file)}\n${line}` });

/** As every screen of an application does with its framework. */
function useLibrary(project) {
  project.write({ 'kit.js': 'const screens = (window.screens = []);\nexport const enrol = (name) => screens.push(name);' });
  for (const file of ['main.js', ...packages.map(({ name }) => entryOf(name))])
    append(project, file, `import { enrol } from '/kit.js';\nenrol('${file}');`);
}

const edit = (project) => append(project, entryOf(names.at(-1)), 'window.edits = (window.edits ?? 0) + 1;');

/** The files that a browser fetches. */
export const filesIn = (folder) =>
  new Map(
    readdirSync(folder, { recursive: true })
      .filter((name) => /\.(js|css|html)$|manifest\.json$/.test(name))
      .map((name) => [name, readFileSync(path.join(folder, name))]),
  );

/** What a user who has had every screen fetches to have them all again, gzipped. */
async function changedBytes(project, config) {
  await project.build(config);
  const before = filesIn(project.dist);
  edit(project);
  await project.build(config);
  return bytesChanged(before, filesIn(project.dist));
}

export function bytesChanged(before, after) {
  const changed = [...after].filter(([name, content]) => !before.get(name)?.equals(content));
  return changed.reduce((sum, [, content]) => sum + gzipSync(content).length, 0);
}

async function deploy(project, site) {
  await project.build();
  site.deploy();
}

/** The requests after the click on a screen that was open before a deploy changed it. */
async function openRecent(page, project, site) {
  await openHost(page, site.origin);
  await timeClick(page, names);
  edit(project);
  await deploy(project, site);
  await openHost(page, site.origin);
  await page.waitForLoadState('networkidle');
  site.requests.length = 0;
  await timeClick(page, names);
  if (!(await page.evaluate(() => window.edits))) throw new Error('The page shows the build from before the deploy.');
  return site.requests.length;
}

/** The round trips of a route, after its package's view has moved into a lazy chunk. */
async function openLazy(page, project, site) {
  const entry = entryOf(names[0]);
  project.write({
    [entry.replace('index', 'view')]: project.read(entry).replace(/export default .*/, 'export default Main;'),
    [entry]: `import { lazy } from 'lading';\nexport default { views: { Main: lazy(() => import('./view.js')) } };`,
  });
  await deploy(project, site);
  await openHost(page, `${site.origin}/#/`);
  site.requests.length = 0;
  await timeClick(page, names, () => page.evaluate((name) => void (location.hash = `/${name}`), names[0]));
  return roundTrips(site.requests);
}
