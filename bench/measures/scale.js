// Start-up with 600 packages, and how the work grows at 6,000.
import { createHash } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { createProject } from '../../e2e/support/project.js';
import { inFreshPage, timeClick } from '../browser.js';
import { MODULE_SCRIPT, pageOf } from '../contenders/host.js';
import { describeApp } from '../../demo/generator/generate.js';
import { serve } from '../server.js';
import { allFilesOf, closureOf } from '../../demo/generator/sources.js';
import { inTurn } from '../statistics.js';

const MANIFEST = '/packages/manifest.json';
const MATCHES = 2000;

const packages = describeApp(600);
const target = packages.at(-1);

/** It starts at a path that nothing claims, so start-up ends when all routes are indexed. */
const MAIN = `
import { Application, createRouter, Package } from 'lading';
const began = performance.now();
const application = new Application();
Package.configure({ manifest: '${MANIFEST}', application });
application.launch();
const router = createRouter({ outlet: '#panel', mode: 'hash', guard: () => !window.refusing });
router.current$.subscribe(() => (window.startUp ??= performance.now() - began));
addEventListener('click', () => router.navigate('${target.routes[0].replace('/*', '')}'));
Object.assign(window, { router, Package });`;

/** The built manifest, after nine copies of it under other names, routes and hashes. */
function tenfold(manifest) {
  const digest = (text) => createHash('sha256').update(text).digest('base64');
  const text = JSON.stringify(manifest.packages);
  const copies = Array.from({ length: 9 }, (_, copy) =>
    JSON.parse(
      text
        .replace(/"(Core|[A-Z]\w+\.[A-Z]\w+)(["/])/g, `"C${copy}$1$2`)
        .replace(/"\/(?=[a-z])/g, `"/c${copy}`)
        .replace(/sha256-[^"]+/g, (hash) => `sha256-${digest(copy + hash)}`),
    ),
  );
  const all = Object.assign({}, ...copies, manifest.packages);
  if (Object.keys(all).length !== 6000) throw new Error('The copies of the manifest share names.');
  return JSON.stringify({ ...manifest, packages: all });
}

/** The built manifest, in which each package contributes a link to a menu. */
function withMenu(manifest) {
  const entries = Object.entries(manifest.packages).map(([name, entry], index) => [
    name,
    { ...entry, slots: { menu: { order: index % 7, meta: { title: name, href: `/${name}` } } } },
  ]);
  return JSON.stringify({ ...manifest, packages: Object.fromEntries(entries) });
}

/** The built manifest as a busy site would serve it: five previews of two packages, and three earlier hosts that each get five older releases. */
function withSiteChoices(manifest) {
  const hex = (text, length) => createHash('sha256').update(text).digest('hex').slice(0, length);
  // Each build has hashes of its own.
  const rebuilt = (entry) =>
    JSON.parse(
      JSON.stringify(entry).replace(/(?<=-)[\w-]{8}(?=\.(js|css)")|(?<=sha256-)[^"]+|(?<=lading:release":")\w+/g, (text) =>
        createHash('sha256').update(text).digest('base64').slice(0, text.length),
      ),
    );
  const badge = { url: `preview-${hex('badge', 12)}.js`, integrity: `sha256-${hex('badge', 44)}` };
  const choices = [
    ...Array.from({ length: 10 }, (_, index) => ({ preview: { name: `pr-${index >> 1}`, id: hex(`${index >> 1}`, 8), badge } })),
    ...Array.from({ length: 15 }, (_, index) => ({ hosts: [hex(`host ${index % 3}`, 16)] })),
  ];
  const entries = Object.entries(manifest.packages).map(([name, entry], index) => {
    const choice = index % 20 ? undefined : choices[index / 20];
    return [name, choice ? { ...entry, meta: { ...entry.meta, 'lading:hosts': [{ ...choice, entry: rebuilt(entry) }] } } : entry];
  });
  return JSON.stringify({ ...manifest, packages: Object.fromEntries(entries) });
}

const listMenu = (browser, site) => () =>
  inFreshPage(browser, async (page) => {
    await start(page, site);
    site.requests.length = 0;
    const [ms, count] = await page.evaluate(() => {
      const began = performance.now();
      const { length } = window.Package.slot('menu');
      return [performance.now() - began, length];
    });
    if (count !== packages.length) throw new Error(`The menu has ${count} links.`);
    await page.waitForLoadState('networkidle');
    return { ms, requests: site.requests.length };
  });

async function start(page, site) {
  await page.goto(site.origin);
  return (await page.waitForFunction(() => window.startUp)).jsonValue();
}

const sample = (browser, site) => () =>
  inFreshPage(browser, async (page) => {
    const startUp = await start(page, site);
    const longest = await page.evaluate(
      () => new Promise((resolve) => setTimeout(() => resolve(Math.max(0, ...window.longTasks)), 200)),
    );
    const client = await page.context().newCDPSession(page);
    await client.send('HeapProfiler.collectGarbage');
    const heap = (await client.send('Runtime.getHeapUsage')).usedSize;
    const load = await timeClick(page, closureOf(packages, target.name));
    // A navigation that the guard refuses is a match and nothing more.
    const match = await page.evaluate(
      async ([paths, times]) => {
        window.refusing = true;
        const began = performance.now();
        for (let index = 0; index < times; index++) await window.router.navigate(paths[index % paths.length]);
        return (performance.now() - began) / times;
      },
      [packages.flatMap(({ routes = [] }) => routes), MATCHES],
    );
    return { startUp, longest, heap, load, match };
  });

export async function measureScale({ browser, rounds, say, cleanUps }) {
  say('Building 600 packages');
  const project = createProject({ ...allFilesOf(packages), 'index.html': pageOf([target.name], MODULE_SCRIPT), 'main.js': MAIN });
  await project.build();
  const [small, large, menu] = [await serve(project.dist), await serve(project.dist), await serve(project.dist)];
  cleanUps.push(project.remove, small.close, large.close, menu.close);
  menu.put(MANIFEST, withMenu(JSON.parse(project.read(`dist${MANIFEST}`))));
  large.put(MANIFEST, tenfold(JSON.parse(project.read(`dist${MANIFEST}`))));

  const paintsFirst = await inFreshPage(browser, async (page) => {
    small.gates[MANIFEST] = new Promise(() => {});
    await page.goto(small.origin, { waitUntil: 'commit' });
    const painted = page.waitForFunction(() => window.router && performance.getEntriesByName('first-contentful-paint').length);
    return painted.then(
      () => true,
      () => false,
    );
  });
  small.gates = {};

  say('600 against 6,000 packages');
  // Added latency would hide the growth that this looks for.
  small.latency = large.latency = 0;
  return {
    paintsFirst,
    manifestBytes: small.sizeOf(MANIFEST),
    busyManifestBytes: gzipSync(withSiteChoices(JSON.parse(project.read(`dist${MANIFEST}`)))).length,
    ...(await inTurn(rounds, { small: sample(browser, small), large: sample(browser, large), menu: listMenu(browser, menu) })),
  };
}
