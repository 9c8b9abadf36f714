import path from 'node:path';
import { test as base, expect } from '@playwright/test';
import { ROOT } from '../../scripts/run.js';
import { createProject } from './project.js';
import { startServer } from './server.js';

export { expect };

/**
 * Closes a page that its dev server may reload at any moment. Chromium drops a request to close that meets a reload,
 * and Playwright asks only once, so this asks until the page is gone.
 */
export async function closePage(page) {
  if (page.isClosed()) return;
  const context = page.context();
  const { targetInfo } = await (await context.newCDPSession(page)).send('Target.getTargetInfo');
  const browser = await context.browser().newBrowserCDPSession();
  const isClosed = async () => {
    await browser.send('Target.closeTarget', { targetId: targetInfo.targetId }).catch((error) => {
      if (!/No target with given id/.test(error.message)) throw error;
    });
    return page.isClosed();
  };
  await expect.poll(isClosed, { message: 'the page is closed', intervals: [20, 100, 1000] }).toBe(true);
  await browser.detach();
}

export const test = base.extend({
  /** An uncaught error or rejection in the page fails the test, unless the test takes it out of this list. */
  pageErrors: [
    async ({ page }, use) => {
      const errors = [];
      page.on('pageerror', (error) => errors.push(error.message));
      await use(errors);
      expect(errors, 'uncaught errors in the page').toEqual([]);
    },
    { auto: true },
  ],

  /** Starts one more server, which ends with the test. */
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
  async serve({}, use) {
    const sites = [];
    await use(async () => {
      sites.push(await startServer());
      return sites.at(-1);
    });
    await Promise.all(sites.map((site) => site.close()));
  },

  /** The test's server, with dist/ under `/lading/`. */
  async site({ serve }, use) {
    const site = await serve();
    site.mount('/lading/', path.join(ROOT, 'dist'));
    await use(site);
  },

  /**
   * Opens a page that has `body` and the global build. In it, Lading's exports are globals, `log` is an empty list,
   * and `outcome(promise)` gives 'ok' or the error's fields.
   */
  async open({ page, site }, use) {
    await use(async (body = '', at = '/') => {
      site.put({
        '/index.html': `<!doctype html><html lang="en"><title>Host</title><link rel="icon" href="data:,">
          <script src="/lading/lading.global.js"></script><script src="/host.js"></script><body>${body}`,
        '/host.js': `Object.assign(window, Lading, {
          log: [],
          outcome: (promise) => promise.then(() => 'ok', (error) => ({ ...error, name: error.name, message: error.message, cause: error.cause && String(error.cause) })),
        });`,
      });
      await page.goto(site.origin + at);
    });
  },

  /** Makes a Vite project from files, which is removed after the test. */
  async project({ page }, use) {
    const projects = [];
    await use((files) => {
      projects.push(createProject(files));
      return projects.at(-1);
    });
    // A page that lost its dev server would reload.
    await closePage(page);
    for (const project of projects) await project.remove();
  },
});
