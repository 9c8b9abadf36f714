// Cold loads, a click after the pointer has rested, a second showing and a deep link.
import { setTimeout as sleep } from 'node:timers/promises';
import { inFreshPage, openHost, timeClick } from '../browser.js';
import { buildFederation } from '../contenders/federation.js';
import { buildAdopting, buildLading } from '../contenders/lading.js';
import { buildSystemjs } from '../contenders/systemjs.js';
import { buildVite } from '../contenders/vite.js';
import { roundTrips, serve } from '../server.js';
import { closureOf } from '../../demo/generator/sources.js';
import { inTurn } from '../statistics.js';

/** About 30 KB of minified JS and 4 KB of CSS. */
const COLUMNS = 190;
const REST_MS = 200;

const CONTENDERS = {
  Vite: { build: buildVite },
  'Lading, adopting': { build: buildAdopting },
  'Lading, Package': { build: buildLading },
  'SystemJS, depcache': { build: buildSystemjs, at: '/depcache/' },
  SystemJS: { build: buildSystemjs },
  'Federation, preloading': { build: buildFederation, at: '/?preload' },
  Federation: { build: buildFederation },
  'Federation, eager': { build: buildFederation, at: '/eager/' },
};

const numbered = (stem, count) => Array.from({ length: count }, (_, index) => `${stem}${index + 1}`);
const chain = (stem, count) =>
  numbered(stem, count).map((name, index, all) => ({ name, requires: all.slice(index + 1, index + 2) }));

/** The first package of each is the one that is opened. */
const SHAPES = {
  'One package': chain('Single', 1),
  'Chain of 4': chain('Short', 4),
  'Chain of 10': chain('Long', 10),
  '20 side by side': [
    { name: 'Wide', requires: numbered('Leaf', 20) },
    ...numbered('Leaf', 20).map((name) => ({ name, requires: [] })),
  ],
};

const packages = Object.values(SHAPES)
  .flat()
  .map((one) => ({ ...one, columns: COLUMNS, routes: [`/${one.name}`] }));
const namesOf = (shape) => closureOf(packages, SHAPES[shape][0].name);

export async function measureLoads({ browser, rounds, say, cleanUps, viteOnly }) {
  const titles = Object.keys(CONTENDERS).filter((title) => !viteOnly || /^(Vite|Lading)/.test(title));
  const sites = new Map();
  for (const title of titles) {
    const { build } = CONTENDERS[title];
    if (sites.has(build)) continue;
    say(`Building ${title}`);
    const project = await build(
      packages,
      Object.values(SHAPES).map(([{ name }]) => name),
    );
    sites.set(build, await serve(project.dist));
    cleanUps.push(project.remove, sites.get(build).close);
  }

  const sampler = (title, sample) => () =>
    inFreshPage(browser, (page) => {
      const site = sites.get(CONTENDERS[title].build);
      site.requests.length = 0;
      return sample(page, site, site.origin + (CONTENDERS[title].at ?? '/'));
    });
  const forAll = (sample) => Object.fromEntries(titles.map((title) => [title, sampler(title, sample)]));
  const cold = (names) => async (page, site, url) => {
    await openHost(page, url);
    const before = site.requests.length;
    return { ms: await timeClick(page, names), before };
  };

  const results = { cold: {} };
  for (const shape of Object.keys(SHAPES)) {
    say(`Cold load: ${shape}`);
    results.cold[shape] = await inTurn(rounds, forAll(cold(namesOf(shape))));
  }

  const names = namesOf('Chain of 4');
  say('A click after the pointer has rested, and a second showing');
  results.intent = await inTurn(rounds, {
    Vite: sampler('Vite', cold(names)),
    Lading: sampler('Lading, Package', async (page, site, url) => {
      await openHost(page, url);
      const { x, y } = await page.locator(`#${names[0]}`).boundingBox();
      const ms = await timeClick(page, names, async () => {
        await page.mouse.move(x + 5, y + 5);
        await sleep(REST_MS);
        site.requests.length = 0;
        await Promise.all([page.mouse.down(), page.mouse.up()]);
      });
      const requests = site.requests.length;
      await timeClick(page, namesOf('One package'));
      site.requests.length = 0;
      await page.evaluate(() => {
        window.masks = 0;
        new MutationObserver(() => window.masks++).observe(document.body, { subtree: true, attributeFilter: ['inert'] });
      });
      const again = await timeClick(page, names);
      return { ms, requests, again, againRequests: site.requests.length, againMasks: await page.evaluate(() => window.masks) };
    }),
  });

  say('A deep link');
  results.deepLink = await inTurn(
    rounds,
    forAll(async (page, site, url) => {
      await page.addInitScript(
        (names) => addEventListener('readystatechange', () => (window.shown ??= window.whenShown(names)), true),
        names,
      );
      await page.goto(`${url}#/${names[0]}`);
      return { ms: await page.evaluate(() => window.shown), trips: roundTrips(site.requests) };
    }),
  );
  return results;
}
