// Deep links with `inline`, for a first and a returning visitor, and what a returning one fetches after a small deploy.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { closureOf } from '../../demo/generator/sources.js';
import { inFreshPage } from '../browser.js';
import { buildLading } from '../contenders/lading.js';
import { buildVite } from '../contenders/vite.js';
import { roundTrips, serve } from '../server.js';
import { inTurn } from '../statistics.js';

const LATENCY_MS = 150;
const EDITED = 'Part4';

/** Sixty packages, in chains of four. */
const packages = Array.from({ length: 60 }, (_, index) => ({
  name: `Part${index + 1}`,
  requires: (index + 1) % 4 ? [`Part${index + 2}`] : [],
  columns: 190,
  routes: [`/Part${index + 1}`],
}));
const names = closureOf(packages, 'Part1');

const CONTENDERS = {
  Vite: () => buildVite(packages, ['Part1']),
  Lading: () => buildLading(packages, ['Part1']),
  inline: () => buildLading(packages, ['Part1'], { inline: true }),
};

export async function measureVisits({ browser, rounds, say, cleanUps }) {
  const [samplers, projects] = [{}, {}];
  for (const [title, build] of Object.entries(CONTENDERS)) {
    say(`Building ${title} for deep links`);
    const project = (projects[title] = await build());
    const site = Object.assign(await serve(project.dist), { latency: LATENCY_MS });
    cleanUps.push(project.remove, site.close);
    samplers[title] = () => inFreshPage(browser, (page) => visitTwice(page, site));
  }
  say('Deep links, first and returning');
  const links = await inTurn(rounds, samplers);
  say('The bytes after a change of one line');
  const bytes = {
    Vite: await changedBytes(projects.Vite),
    chunkImportMap: await changedBytes(projects.Vite, { build: { chunkImportMap: true } }),
    Lading: await changedBytes(projects.Lading),
  };
  return { links, bytes };
}

async function visitTwice(page, site) {
  await page.addInitScript(
    (names) => addEventListener('readystatechange', () => (window.shown ??= window.whenShown(names)), true),
    names,
  );
  async function visit() {
    await page.goto('about:blank');
    site.requests.length = 0;
    await page.goto(`${site.origin}/#/${names[0]}`, { waitUntil: 'commit' });
    await page.waitForFunction(() => window.shown);
    const ms = await page.evaluate(() => window.shown);
    // The read of the manifest behind the page's copy holds nothing up.
    const isBehind = ({ name }) => name.endsWith('manifest.json') && hasCopy;
    const hasCopy = await page.evaluate(() => !!document.querySelector('[data-lading-manifest]'));
    return [ms, roundTrips(site.requests.filter((request) => !isBehind(request)))];
  }
  const [first, firstTrips] = await visit();
  const [returning, returningTrips] = await visit();
  return { first, firstTrips, returning, returningTrips };
}

const filesIn = (folder) =>
  new Map(
    readdirSync(folder, { recursive: true })
      .filter((name) => /\.(js|css|html)$|manifest\.json$/.test(name))
      .map((name) => [name, readFileSync(path.join(folder, name))]),
  );

/** What a user who has had every screen fetches to have them all again, gzipped. */
async function changedBytes(project, config) {
  await project.build(config);
  const before = filesIn(project.dist);
  const file = `packages/${EDITED}/src/index.js`;
  project.write({ [file]: `${project.read(file)}\nwindow.edits = (window.edits ?? 0) + 1;` });
  await project.build(config);
  const changed = [...filesIn(project.dist)].filter(([name, content]) => !before.get(name)?.equals(content));
  return changed.reduce((sum, [, content]) => sum + gzipSync(content).length, 0);
}
