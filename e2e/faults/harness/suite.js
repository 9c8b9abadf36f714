import { readFileSync } from 'node:fs';
import path from 'node:path';
import { test as base, expect } from '@playwright/test';
import { build } from 'vite';
import { ROOT } from '../../../scripts/run.js';
import { RUNS_ALL, SLOW_ENGINES } from '../../../scripts/slow.js';
import { startServer } from '../../support/server.js';
import { startDriver } from './driver.js';
import { ENGINES } from './engines.js';

export { expect };

export const HOST = readFileSync(new URL('host.js', import.meta.url), 'utf8');
// A browser lives through many cases, and would remember the cache of a port that comes up again.
const usedOrigins = new Set();

/** Skips the running test, by name, for want of a program. With LADING_REQUIRE_ALL, fails it. */
export function need(missing) {
  if (missing && process.env.LADING_REQUIRE_ALL) throw new Error(`${missing} is not installed, and LADING_REQUIRE_ALL is set.`);
  if (missing && !need.told.has(missing)) console.warn(`Skipping the tests that need ${missing}: it is not installed.`);
  need.told.add(missing);
  base.skip(!!missing, `${missing} is not installed`);
}
need.told = new Set();

let kernelHost;

async function buildKernelHost() {
  const lib = { entry: path.join(ROOT, 'e2e/faults/harness/kernel-host.js'), name: 'host', formats: ['iife'] };
  const [{ output }] = await build({ configFile: false, logLevel: 'warn', build: { write: false, target: 'es2022', lib } });
  return output[0].code;
}

const test = base.extend({
  engine: ['chromium', { option: true }],
  /** Whether the page has the kernel alone, in place of all of Lading. */
  isBare: [false, { option: true }],

  drivers: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const drivers = {};
      await use(drivers);
      for (const driver of Object.values(drivers)) await driver.close();
    },
    { scope: 'worker' },
  ],

  /** Starts one more server, on an origin that no engine has seen. */
  async serve({ engine }, use) {
    need(ENGINES[engine].missing);
    const sites = [];
    await use(async () => {
      do sites.push(await startServer());
      while (usedOrigins.has(sites.at(-1).origin));
      usedOrigins.add(sites.at(-1).origin);
      return sites.at(-1);
    });
    await Promise.all(sites.map((site) => site.close()));
  },

  /** The page's server. */
  async site({ serve, isBare }, use) {
    const site = await serve();
    site.mount('/lading/', path.join(ROOT, 'dist'));
    site.put({ '/host.js': HOST });
    if (isBare) site.put({ '/lading/lading.global.js': await (kernelHost ??= buildKernelHost()) });
    // For a page that another server serves.
    site.fail(/^\/steps\//, { headers: { 'access-control-allow-origin': '*' } });
    await use(site);
  },

  /** The case's frame. See host.js for what a function finds there. */
  async tab({ site, engine, drivers }, use) {
    const driver = (drivers[engine] ??= await startDriver(ENGINES[engine]));
    let steps = 0;
    const tab = {
      async open({ head = '', body = '', at = '/', origin = site.origin } = {}) {
        site.put({ '/index.html': pageOf(head, body) });
        await driver.send({ url: origin + at });
      },
      /** Opens the page, and configures `Package`. */
      async start(options, page) {
        await tab.open(page);
        await tab.run((options) => start(options), options);
      },
      /** Runs a function in the page. Its arguments and result pass as JSON. */
      run(action, ...args) {
        const step = `/steps/${++steps}.js`;
        site.put({ [step]: `export default () => (${action})(...${JSON.stringify(args)});` });
        return driver.send({ step: site.origin + step });
      },
      /** Loads a package, and tells how that went and how the page is left. */
      load: (name) =>
        tab.run(
          async (name) => ({
            result: await outcome(Package.load(name)),
            log,
            styled: styled(),
            retries: events.filter((event) => event.type === 'retry').length,
            masked: !!$('[data-lading-mask],[inert],[aria-busy]'),
          }),
          name,
        ),
    };
    await use(tab);
    if (steps) expect(await tab.run(() => new Promise((resolve) => setTimeout(resolve, 0, problems)))).toEqual([]);
  },
});

export const pageOf = (head = '', body = '') => `<!doctype html><html lang="en"><title>Host</title>${head}
  <script nonce="abc123" src="/lading/lading.global.js"></script><script nonce="abc123" src="/host.js"></script>
  <body><main id="app"></main>${body}`;

/** Declares the same cases once for each engine of this run. */
export function onEveryEngine(declare) {
  for (const engine of Object.keys(ENGINES)) {
    if (!RUNS_ALL && SLOW_ENGINES.includes(engine)) continue;
    test.describe(engine, () => {
      test.use({ engine });
      declare(test);
    });
  }
}

/** Declares a case for `Package`, and again for the kernel alone. It may use only what kernel-host.js has. */
export function onBothLoaders(title, body) {
  test(title, body);
  test.describe('the kernel alone', () => {
    test.use({ isBare: true });
    test(title, body);
  });
}

/** What declares a case for this kind of package. The kernel alone loads only bundles. */
export const declarerFor = (kind) => (kind.endsWith('bundle') ? onBothLoaders : test);
