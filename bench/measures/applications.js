// The two applications of e2e/real, as one build and split, on a slow network and processor.
import { rmSync } from 'node:fs';
import path from 'node:path';
import { APPLICATIONS } from '../../e2e/real/applications.js';
import { copyApplication, follow } from '../../e2e/real/support.js';
import { inFreshPage } from '../browser.js';
import { serve } from '../server.js';
import { inTurn } from '../statistics.js';

const BYTES_PER_SECOND = 10e6 / 8;
const SLOWDOWN = 4;

/** Two screens of each, with a text that shows only when their code has run and their data has come. */
const SCREENS = {
  React: {
    first: { at: '/', text: '10.742,75', folder: 'src/features/overview', view: './index.tsx' },
    feature: { at: '/orders', text: '17. Mai 2026', folder: 'src/features/orders', view: './index.tsx' },
  },
  Vue: {
    first: { at: '/', text: 'Hinges', folder: 'src/views/dashboard', view: './index.vue' },
    feature: { at: '/stock', text: '20. Oktober', folder: 'src/views/stock', view: './List.vue' },
  },
};

export async function measureApplications({ browser, rounds, say, cleanUps }) {
  const results = {};
  for (const [title, screens] of Object.entries(SCREENS)) {
    say(`Building the ${title} application`);
    const name = title.toLowerCase();
    const apps = { Vite: await copyApplication(name), Lading: await split(name), inline: await split(name, screens) };
    cleanUps.push(...Object.values(apps).map((app) => app.remove));
    const builds = await inTurn(Math.min(rounds, 5), { Vite: () => timeBuild(apps.Vite), Lading: () => timeBuild(apps.Lading) });
    await timeBuild(apps.inline);

    say(`Visiting the ${title} application`);
    const samplers = {};
    for (const [contender, app] of Object.entries(apps)) {
      const site = await serve(path.join(app.root, 'dist'));
      cleanUps.push(site.close);
      samplers[contender] = () => visit(browser, site, screens);
    }
    results[title] = { builds, visits: await inTurn(rounds, samplers) };
  }
  return results;
}

async function succeeds(running) {
  const { code, stdout, stderr } = await running;
  if (code) throw new Error(stdout + stderr);
  return stdout;
}

/** With `screens`, it has `inline`, and their routes stand in the descriptors. */
async function split(name, screens) {
  const { config, folders } = APPLICATIONS[name];
  const app = await copyApplication(name);
  // The router's plugin writes a file that the sources import.
  await succeeds(app.vite('build'));
  follow(app, config, JSON.parse(await succeeds(app.lading('adopt', folders, '--json'))));
  if (screens) app.edit(config, 'autoShare: true', 'autoShare: true, inline: true');
  for (const { at, folder, view } of Object.values(screens ?? {})) {
    const descriptor = JSON.parse(app.read(`${folder}/package.json`));
    app.write({ [`${folder}/package.json`]: { ...descriptor, lading: { ...descriptor.lading, routes: { [at]: view } } } });
  }
  return app;
}

async function timeBuild(app) {
  for (const folder of ['dist', 'node_modules/.vite', 'node_modules/.cache'])
    rmSync(path.join(app.root, folder), { recursive: true, force: true });
  const began = performance.now();
  await succeeds(app.vite('build', '--logLevel', 'warn'));
  return { ms: performance.now() - began };
}

async function visit(browser, site, { first, feature }) {
  const start = await inSlowPage(browser, async (page) => {
    const ms = await open(page, site.origin + first.at, first.text);
    await page.evaluate(() => new Promise((resolve) => setTimeout(() => requestIdleCallback(resolve), 500)));
    const opening = await page.evaluate(async ({ at, text }) => {
      const shown = window.whenSeen(text);
      document.querySelector(`a[href="${at}"]`).click();
      return (await shown) - window.clickedAt;
    }, feature);
    return { first: ms, feature: opening };
  });
  return { ...start, deepLink: await inSlowPage(browser, (page) => open(page, site.origin + feature.at, feature.text)) };
}

const inSlowPage = (browser, use) =>
  inFreshPage(browser, async (page) => {
    const session = await page.context().newCDPSession(page);
    const speed = { downloadThroughput: BYTES_PER_SECOND, uploadThroughput: BYTES_PER_SECOND };
    await session.send('Network.enable');
    await session.send('Network.emulateNetworkConditions', { offline: false, latency: 0, ...speed });
    await session.send('Emulation.setCPUThrottlingRate', { rate: SLOWDOWN });
    return use(page);
  });

/** Milliseconds from the start of navigation until the page shows a text. */
async function open(page, url, text) {
  await page.addInitScript((text) => {
    window.whenSeen = (wanted) =>
      new Promise((resolve) => {
        const observer = new MutationObserver(() => {
          if (!document.body?.textContent.includes(wanted)) return;
          resolve(performance.now());
          observer.disconnect();
        });
        observer.observe(document, { subtree: true, childList: true, characterData: true });
      });
    window.seen = window.whenSeen(text);
  }, text);
  await page.goto(url, { waitUntil: 'commit' });
  return page.evaluate(() => window.seen);
}
