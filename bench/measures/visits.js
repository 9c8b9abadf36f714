// Deep links with `inline`, for a first and a returning visitor.
import { closureOf } from '../../demo/generator/sources.js';
import { inFreshPage } from '../browser.js';
import { buildAdopting, buildLading } from '../contenders/lading.js';
import { buildVite } from '../contenders/vite.js';
import { roundTrips, serve } from '../server.js';
import { inTurn } from '../statistics.js';

const LATENCY_MS = 150;

/** Sixty packages, in chains of four. */
export const packages = Array.from({ length: 60 }, (_, index) => ({
  name: `Part${index + 1}`,
  requires: (index + 1) % 4 ? [`Part${index + 2}`] : [],
  columns: 190,
  routes: [`/Part${index + 1}`],
}));
const names = closureOf(packages, 'Part1');

const CONTENDERS = {
  Vite: () => buildVite(packages, ['Part1']),
  adopting: () => buildAdopting(packages, ['Part1'], { inline: true }),
  Package: () => buildLading(packages, ['Part1'], { inline: true }),
};

export async function measureVisits({ browser, rounds, say, cleanUps }) {
  const samplers = {};
  for (const [title, build] of Object.entries(CONTENDERS)) {
    say(`Building ${title} for deep links`);
    const project = await build();
    const site = Object.assign(await serve(project.dist), { latency: LATENCY_MS });
    cleanUps.push(project.remove, site.close);
    samplers[title] = () => inFreshPage(browser, (page) => visitTwice(page, site));
  }
  say('Deep links, first and returning');
  return inTurn(rounds, samplers);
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
