import { inFreshPage } from './browser.js';

const BYTES_PER_SECOND = 10e6 / 8;
const SLOWDOWN = 4;

/** The times of the first page, of opening a feature from there, and of a deep link to that feature. */
export async function visit(browser, site, { first, feature }, hasDeepLink) {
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
  if (!hasDeepLink) return start;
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
