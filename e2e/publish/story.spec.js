/* global Package, take -- the page has them */
// What teams do from day to day, with Lading installed from its archive.
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, rmSync } from 'node:fs';
import { devNull } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { pack } from '../../scripts/pack.js';
import { packageFiles, temporaryFolder, writeFiles } from '../support/project.js';
import { expect } from '../support/test.js';
import { userEnv } from '../support/user-env.js';
import { configWith, contentsOf } from '../tools/harness.js';
import { awsEnv } from './seaweed.js';
import {
  billing,
  changedBy,
  commandsFor,
  filesOf,
  FIXTURE,
  host,
  orders,
  shop,
  shown,
  shownAfterUpdate,
  statusesOf,
  test,
} from './shop.js';

// Neither this machine's git settings nor those of the CI that runs the test may say who publishes what.
const env = {
  ...Object.fromEntries(Object.entries(userEnv).filter(([key]) => !/^(GIT|CI$|CI_)/.test(key))),
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: '1',
};

const attempt = (cwd, [command, ...args], more) =>
  new Promise((resolve) =>
    execFile(command, args, { cwd, env: { ...env, ...more } }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    ),
  );

async function run(cwd, ...command) {
  const { code, stdout, stderr } = await attempt(cwd, command);
  expect(code, `${command.join(' ')}\n${stderr}`).toBe(0);
  return stdout;
}

const LADING = 'node_modules/.bin/lading';

async function installedLading(cwd, ...args) {
  const { code, stdout } = await attempt(cwd, [LADING, ...args, '--json']);
  return { code, ...JSON.parse(stdout) };
}

let folder;

test.beforeAll(async () => {
  test.setTimeout(600_000);
  folder = temporaryFolder('lading-story-');
  const installed = path.join(folder, 'installed');
  writeFiles(installed, { 'package.json': { private: true } });
  await run(
    installed,
    'npm',
    'install',
    '--prefer-offline',
    '--no-audit',
    '--no-fund',
    pack(path.join(folder, 'copy')),
    'vite@8',
  );
  cpSync(path.join(FIXTURE, 'source/money'), path.join(installed, 'node_modules/money'), { recursive: true });
});

test.afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** Does what `npm ci` would, in less time. */
async function install(root) {
  mkdirSync(root, { recursive: true });
  await run(folder, 'cp', '-al', 'installed/node_modules', root);
  return root;
}

async function workAs(root, name) {
  await run(root, 'git', 'config', 'user.name', name);
  await run(root, 'git', 'config', 'user.email', `${name.toLowerCase()}@shop.example`);
}

/** Commits these edits on a day of January 2020, so that their order does not depend on the clock. Gives the commit's id. */
async function commit(root, day, files) {
  const date = new Date(Date.UTC(2020, 0, day)).toISOString();
  writeFiles(root, files);
  await run(root, 'git', 'add', '--all');
  const dates = { GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
  expect(await attempt(root, ['git', 'commit', '--message', `Day ${day}`], dates)).toMatchObject({ code: 0 });
  return (await run(root, 'git', 'rev-parse', 'HEAD')).trim();
}

test("two teams and the host's team ship and roll back from checkouts of different ages, under one open tab", async ({
  live,
  visit,
}) => {
  test.setTimeout(600_000);
  const { run: lading, refuse } = commandsFor(live, installedLading);
  const repository = path.join(folder, 'repository');
  const commits = {};
  let checkouts = 0;

  /** A shallow clone of the main branch as it is now. */
  async function clone(person) {
    const root = path.join(folder, `checkout-${++checkouts}`);
    await run(folder, 'git', 'clone', '--depth', '1', pathToFileURL(repository).href, root);
    await workAs(root, person);
    return install(root);
  }

  cpSync(path.join(FIXTURE, 'source'), repository, { recursive: true });
  await run(repository, 'git', 'init', '--initial-branch', 'main');
  await workAs(repository, 'Hana');
  commits.first = await commit(repository, 1, { '.gitignore': 'node_modules\ndist\n', ...host(1), ...orders(1), ...billing(1) });
  // These three never pull. Billing's team works on the main branch, and ships from fresh clones.
  const [hostTeam, ordersTeam, forgotten] = [await clone('Hana'), await clone('Omar'), await clone('Bea')];
  await workAs(repository, 'Bea');

  const tab = await test.step('the first ship on an empty site ships everything', async () => {
    const result = await lading(hostTeam, 'ship');
    expect([statusesOf(result), result.hostRelease.status]).toEqual([{ billing: 'added', orders: 'added' }, 'added']);
    return visit(live);
  });
  await tab.getByRole('textbox').fill('unsaved work');
  expect(await shown(tab)).toEqual(shop(1, 1, 1));

  /** A new visitor gets these releases, and so does the tab, which keeps its first host. */
  async function expectLive(hostNumber, ...numbers) {
    expect(await shown(await visit(live))).toEqual(shop(hostNumber, ...numbers));
    expect(await shownAfterUpdate(tab)).toEqual(shop(1, ...numbers));
  }

  await test.step('another checkout of the same commit has nothing to ship', async () => {
    const before = contentsOf(live);
    expect(statusesOf(await lading(ordersTeam, 'ship'))).toEqual({ billing: 'unchanged', orders: 'unchanged' });
    expect(contentsOf(live)).toEqual(before);
  });

  await test.step('billing ships a hotfix', async () => {
    commits.hotfix = await commit(repository, 3, billing(2));
    expect(changedBy(await lading(await clone('Bea'), 'ship', 'billing'))).toEqual(['billing']);
    await expectLive(1, 1, 2);
  });

  await test.step('orders ships from later commits that lack the hotfix, by name and with no names', async () => {
    commits.orders = await commit(ordersTeam, 4, orders(2));
    expect(changedBy(await lading(ordersTeam, 'ship', 'orders'))).toEqual(['orders']);
    await expectLive(1, 2, 2);

    await commit(ordersTeam, 5, orders(3));
    const { packages } = await lading(ordersTeam, 'ship');
    expect(statusesOf({ packages })).toEqual({ orders: 'changed', billing: 'skipped' });
    expect(packages.find(({ name }) => name === 'billing').reason).toMatch(/\w/);
    await expectLive(1, 3, 2);
  });

  await test.step('orders rolls back', async () => {
    expect(changedBy(await lading(ordersTeam, 'rollback', 'orders'))).toEqual(['orders']);
    await expectLive(1, 2, 2);
  });

  await test.step("the host's team ships from a checkout that has neither team's work, and rolls back", async () => {
    commits.host = await commit(hostTeam, 6, host(2));
    expect(changedBy(await lading(hostTeam, 'ship', '--host-only'))).toEqual([]);
    await expectLive(2, 2, 2);
    expect(changedBy(await lading(hostTeam, 'rollback', '--host-only'))).toEqual([]);
    await expectLive(1, 2, 2);
  });

  await test.step('a release that was rolled back is held until its source changes', async () => {
    await commit(repository, 7, billing(3));
    const bad = await clone('Bea');
    expect(changedBy(await lading(bad, 'ship'))).toEqual(['billing']);
    await expectLive(1, 2, 3);
    await lading(bad, 'rollback', 'billing');

    await commit(repository, 8, { 'NOTES.md': 'Billing was rolled back.' });
    expect(statusesOf(await lading(await clone('Bea'), 'ship'))).toEqual({ orders: 'skipped', billing: 'skipped' });
    await expectLive(1, 2, 2);

    commits.mended = await commit(repository, 9, billing(4));
    expect(changedBy(await lading(await clone('Bea'), 'ship'))).toEqual(['billing']);
    await expectLive(1, 2, 4);
  });

  await test.step('a release from an older commit is refused by name and skipped without, unless it is forced', async () => {
    await commit(forgotten, 2, billing(99));
    await refuse(forgotten, 'ship', 'billing');
    expect(statusesOf(await lading(forgotten, 'ship')).billing).toBe('skipped');
    expect(changedBy(await lading(forgotten, 'ship', 'billing', '--force', '--dry-run'))).toEqual(['billing']);
    await expectLive(1, 2, 4);
  });

  await test.step('a checkout without git ships its own change, and takes back no other', async () => {
    const exported = path.join(folder, 'exported');
    await run(hostTeam, 'git', 'checkout-index', '--all', `--prefix=${exported}/`);
    writeFiles(await install(exported), orders(4));
    expect(statusesOf(await lading(exported, 'ship'))).toEqual({ orders: 'changed', billing: 'skipped' });
    await expectLive(1, 4, 4);
  });

  await test.step('releases can be told apart, and the site holds no e-mail address', async () => {
    const { releases, hosts } = await lading(hostTeam, 'releases');
    const all = [...releases, ...hosts];
    expect([releases.length, hosts.length, new Set(all.map(({ id }) => id)).size]).toEqual([8, 2, 10]);
    const from = (list, id) => list.filter((release) => release.commit?.id === id);
    expect(from(releases, commits.hotfix)).toMatchObject([{ name: 'billing', publisher: 'Bea', live: false }]);
    expect(from(releases, commits.mended)).toMatchObject([{ name: 'billing', publisher: 'Bea', live: true }]);
    expect(from(releases, commits.orders)).toMatchObject([{ name: 'orders', publisher: 'Omar', live: false }]);
    expect(from(hosts, commits.first)).toMatchObject([{ publisher: 'Hana', live: true }]);
    expect(from(hosts, commits.host)).toMatchObject([{ publisher: 'Hana', live: false }]);
    expect(all.filter((release) => !release.commit)).toMatchObject([{ name: 'orders', live: true }]);

    const lines = (await run(hostTeam, LADING, 'releases', '--to', live)).split('\n');
    for (const { id, commit, publisher = '', publishedAt } of all) {
      expect(Date.parse(publishedAt)).not.toBeNaN();
      const line = lines.find((text) => text.includes(id.slice(0, 8)));
      expect(line).toMatch(/\d{4}-\d\d-\d\d/);
      for (const part of [commit?.id.slice(0, 7) ?? '', publisher]) expect(line).toContain(part);
    }
    expect(Object.entries(filesOf(live)).filter(([, content]) => content.includes('shop.example'))).toEqual([]);
  });

  await test.step('a prune of all that is not live leaves the page and the tab working', async () => {
    const { removed } = await lading(hostTeam, 'prune', '--days', '0');
    for (const part of [/^assets\//, /^packages\/billing\//, /^packages\/orders\//])
      expect(removed).toContainEqual(expect.stringMatching(part));
    await run(hostTeam, LADING, 'check', live);
    await expectLive(1, 4, 4);
    await expect(tab.getByRole('textbox')).toHaveValue('unsaved work');
  });
});

const rates = (version, name = 'rate') =>
  packageFiles(
    'Rates',
    { version },
    {
      'index.js': `export const ${name} = 'rate ${version}'; export const history = () => import('./history.js');`,
      'history.js': `export const text = 'history ${version}';`,
    },
  );

const invoices = (version) =>
  packageFiles(
    'Billing',
    { version, requires: ['Rates'] },
    { 'index.js': `import { rate } from 'Rates'; export const bill = 'bill ${version} at ' + rate;` },
  );

test('three repositories ship to one site, and a tab outlives a publish, a refusal, a rollback and a prune', async ({
  page,
  site,
}) => {
  test.setTimeout(600_000);
  const [shell, ratesTeam, billingTeam, live] = ['shell', 'rates', 'billing', 'site'].map((name) => path.join(folder, name));
  const onSite = async (cwd, ...args) => JSON.parse(await run(cwd, LADING, ...args, '--to', live, '--json'));
  async function build(cwd, files) {
    writeFiles(cwd, files);
    await run(cwd, LADING, 'build');
  }
  async function ship(cwd, files) {
    await build(cwd, files);
    await onSite(cwd, 'publish');
  }
  const freshBill = () =>
    page.evaluate(async () => {
      for (const name of await Package.refresh()) await Package.unload(name, { cascade: true });
      return (await take('Billing')).bill;
    });

  for (const root of [shell, ratesTeam, billingTeam])
    writeFiles(await install(root), { 'package.json': { private: true, type: 'module' }, 'vite.config.js': configWith({}) });

  await test.step('the host is published, and a tab opens before there is any package', async () => {
    writeFiles(shell, {
      'index.html': '<!doctype html><link rel="icon" href="data:,"><input><script type="module" src="/main.js"></script>',
      'main.js': `import { Package } from 'lading';
          Package.configure({ manifest: '/packages/manifest.json' });
          Object.assign(window, { Package, take: (name) => Package.load(name) });`,
      ...packageFiles('Home', {}, { 'index.js': `export const title = 'Home';` }),
    });
    await run(shell, 'node_modules/.bin/vite', 'build');
    await onSite(shell, 'publish');
    site.mount('/', live);
    await page.goto(site.origin);
    await page.getByRole('textbox').fill('unsaved work');
    expect(await page.evaluate(async () => (await take('Home')).title)).toBe('Home');
  });

  await test.step('two teams publish', async () => {
    await ship(ratesTeam, rates('1.0.0'));
    await ship(billingTeam, invoices('1.0.0'));
    expect(await page.evaluate(async () => (await take('Billing')).bill)).toBe('bill 1.0.0 at rate 1.0.0');
  });

  await test.step('the release that the tab runs keeps its lazy chunk through a publish and a default prune', async () => {
    await ship(ratesTeam, rates('1.1.0'));
    expect((await onSite(shell, 'prune')).removed).toEqual([]);
    expect(await page.evaluate(async () => (await (await take('Rates')).history()).text)).toBe('history 1.0.0');
    expect(await freshBill()).toBe('bill 1.0.0 at rate 1.1.0');
  });

  await test.step("a release without a name that another team's package imports is refused", async () => {
    const before = contentsOf(live);
    await build(ratesTeam, rates('1.2.0', 'price'));
    expect(await attempt(ratesTeam, [LADING, 'publish', '--to', live])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Package "Billing" imports "rate" from "Rates", which would not export it.'),
    });
    expect(contentsOf(live)).toEqual(before);
    expect(await freshBill()).toBe('bill 1.0.0 at rate 1.1.0');
  });

  await test.step('a rollback, and a prune of the release that was taken back', async () => {
    await onSite(ratesTeam, 'rollback', 'Rates');
    expect(await freshBill()).toBe('bill 1.0.0 at rate 1.0.0');
    const { removed } = await onSite(shell, 'prune', '--days', '0');
    expect(removed).toEqual([expect.stringMatching(/Rates\/history-/), expect.stringMatching(/Rates\/index-/)]);
    await run(shell, LADING, 'check', live);
    expect(await page.evaluate(async () => (await (await take('Rates')).history()).text)).toBe('history 1.0.0');
    await expect(page.getByRole('textbox')).toHaveValue('unsaved work');
  });

  await test.step('the AWS client is not installed with Lading, and an s3:// target says how to get it', async () => {
    expect(await attempt(shell, [LADING, 'publish', '--to', 's3://sites/shop'], awsEnv(site.origin))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('npm install --save-dev @aws-sdk/client-s3'),
    });
  });
});
