// Teams upgrade at different times, so today's commands and the first release's meet on one site.
import { cpSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../../scripts/run.js';
import { expect } from '../support/test.js';
import { lading, runNode } from '../tools/harness.js';
import {
  billing,
  changedBy,
  commandsFor,
  filesOf,
  FIXTURE,
  host,
  newNameText,
  orders,
  ordersWithNewName,
  pageOf,
  shop,
  shown,
  shownAfterUpdate,
  statusesOf,
  test as base,
} from './shop.js';

const STORED = path.join(FIXTURE, 'site');
const OLD_PAGE = pageOf(STORED);
const [OLD_WHOLE_BUILD, OLD_BILLING_BUILD] = ['built/whole', 'built/billing'].map((name) => path.join(FIXTURE, name));

/** Ids from the stored ledger. */
const [BILLING_1, BILLING_2, ORDERS_2] = ['7e0e127462a2ae1e', 'b7d613d6c6a5c33f', '439b6eb93f25b576'];

/** Orders 1 is older than the name that gives the initial. */
const ORDERS_1_TEXT = 'orders 1 for Ada: 12.00 EUR';

async function oldLading(cwd, ...args) {
  const { code, stdout } = await runNode(path.relative(ROOT, path.join(FIXTURE, 'commands.js')), cwd, [...args, '--json']);
  return { code, ...JSON.parse(stdout) };
}

async function expectOldCommandsToRefuse(live) {
  const { refuse } = commandsFor(live, oldLading);
  await refuse(ROOT, 'prune', '--days', '0');
  await refuse(ROOT, 'rollback', 'orders', '--force');
  await refuse(ROOT, 'publish', OLD_WHOLE_BUILD, '--force');
  await refuse(ROOT, 'releases');
}

const test = base.extend({
  /** Copies the stored site to `live`. It runs a command there, after a dry run that has to foretell it and change nothing. */
  async change({ app, live }, use) {
    cpSync(STORED, live, { recursive: true });
    const { run } = commandsFor(live);
    const outcomeOf = ({ packages, hostRelease, removed }) => [
      packages && statusesOf({ packages }),
      hostRelease?.status,
      removed,
    ];
    await use(async (...args) => {
      const before = filesOf(live);
      const foretold = await run(app.root, ...args, '--dry-run');
      expect(foretold.dryRun).toBe(true);
      expect(filesOf(live), `the site after "${args.join(' ')} --dry-run"`).toEqual(before);
      const result = await run(app.root, ...args);
      expect(outcomeOf(result)).toEqual(outcomeOf(foretold));
      return result;
    });
  },
});

test("the stored site runs, and the first release's commands work on it", async ({ live, visit }) => {
  cpSync(STORED, live, { recursive: true });
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 2));
  const { run } = commandsFor(live, oldLading);
  await run(ROOT, 'publish', OLD_BILLING_BUILD);
  await run(ROOT, 'rollback', 'orders');
  expect((await run(ROOT, 'releases')).releases).toHaveLength(7);
  expect((await run(ROOT, 'prune', '--days', '0')).removed).toContain('assets/index-BfJ_EGc7.js');
  expect(await shown(await visit(live))).toEqual({ ...shop(2, 2, 4), orders: ORDERS_1_TEXT });
});

test('releases lists the stored history under the same ids, with both hosts, and writes nothing', async ({ live }) => {
  cpSync(STORED, live, { recursive: true });
  const before = await commandsFor(live, oldLading).run(ROOT, 'releases');
  for (const more of [[], ['--dry-run']]) {
    const { releases, hosts } = await commandsFor(live).run(ROOT, 'releases', ...more);
    expect(releases).toMatchObject(before.releases);
    expect(hosts.map((release) => release.live)).toEqual([true, false]);
  }
  expect(filesOf(live)).toEqual(filesOf(STORED));
});

test('a package ships by name onto the old host, and reaches a tab that is open', async ({ app, change, live, visit }) => {
  const tab = await visit(live);
  expect(await shown(tab)).toEqual(shop(2, 2, 2));
  app.write({ ...billing(5), ...orders(5) });
  expect(changedBy(await change('ship', 'billing'))).toEqual(['billing']);
  await expectOldCommandsToRefuse(live);
  expect(pageOf(live)).toBe(OLD_PAGE);
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 5));
  expect(await shownAfterUpdate(tab)).toEqual(shop(2, 2, 5));
});

test('ship with no names ships an edited package, and leaves the old host', async ({ app, change, live, visit }) => {
  app.write(orders(3));
  expect(changedBy(await change('ship'))).toContain('orders');
  await expectOldCommandsToRefuse(live);
  expect(pageOf(live)).toBe(OLD_PAGE);
  expect(await shown(await visit(live))).toEqual(shop(2, 3, 2));
});

test('ship with no names does not undo a rollback that the first release made', async ({ app, change, live, visit }) => {
  app.write(billing(3));
  expect(statusesOf(await change('ship')).billing).toBe('skipped');
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 2));
});

test('a new host ships alone under the old packages, and is rolled back to the old one', async ({ app, change, live, visit }) => {
  // This checkout's `orders` no longer takes `initial`, which the live one does.
  app.write({ ...host(3), ...ordersWithNewName(3) });
  const shipped = await change('ship', '--host-only');
  expect([changedBy(shipped), shipped.hostRelease.status]).toEqual([[], 'changed']);
  await expectOldCommandsToRefuse(live);
  expect(await shown(await visit(live))).toEqual(shop(3, 2, 2));
  expect(await shown(await visit(live, OLD_PAGE))).toEqual(shop(2, 2, 2));

  const newPage = pageOf(live);
  expect((await change('rollback', '--host-only')).hostRelease.status).toBe('changed');
  await expectOldCommandsToRefuse(live);
  expect(pageOf(live)).toBe(OLD_PAGE);
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 2));
  expect(await shown(await visit(live, newPage))).toEqual(shop(3, 2, 2));
});

test('the old page keeps the release that fits it, when a package needs a new host', async ({ app, change, live, visit }) => {
  const tab = await visit(live);
  app.write({ ...host(3), ...ordersWithNewName(3) });
  await change('ship', 'orders', '--with-host');
  await expectOldCommandsToRefuse(live);
  expect(await shown(await visit(live))).toEqual({ ...shop(3, 3, 2), orders: newNameText(3) });
  expect(await shown(await visit(live, OLD_PAGE))).toEqual(shop(2, 2, 2));
  expect(await shownAfterUpdate(tab)).toEqual(shop(2, 2, 2));

  await test.step('it still gets the releases that do fit it, after a prune too', async () => {
    app.write(billing(5));
    await change('ship', 'billing');
    await change('prune');
    expect(await shown(await visit(live, OLD_PAGE))).toEqual(shop(2, 2, 5));
    expect(await shownAfterUpdate(tab)).toEqual(shop(2, 2, 5));
  });

  await test.step('a prune of the old host leaves the live page whole', async () => {
    expect((await change('prune', '--days', '0')).removed).toContain('assets/index-9LVAOezi.js');
    expect(await shown(await visit(live))).toEqual({ ...shop(3, 3, 5), orders: newNameText(3) });
  });
});

test("today's whole build is published over the stored site", async ({ app, change, live, visit }) => {
  app.write({ ...host(3), ...orders(3) });
  await app.build();
  expect(await change('publish')).toMatchObject({ host: true, hostRelease: { status: 'changed' } });
  await expectOldCommandsToRefuse(live);
  expect(await shown(await visit(live))).toEqual(shop(3, 3, 2));
  expect(await shown(await visit(live, OLD_PAGE))).toEqual(shop(2, 3, 2));
});

test("the first release's build of one package is published, and its earlier whole build does not revert it", async ({
  change,
  live,
  visit,
}) => {
  expect(statusesOf(await change('publish', OLD_BILLING_BUILD))).toEqual({ billing: 'changed' });
  await expectOldCommandsToRefuse(live);
  expect(statusesOf(await change('publish', OLD_WHOLE_BUILD))).toEqual({ billing: 'skipped', orders: 'unchanged' });
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 4));
});

test("the first release's whole build is published to an empty site", async ({ live, visit }) => {
  const { run } = commandsFor(live);
  expect(statusesOf(await run(ROOT, 'publish', OLD_WHOLE_BUILD))).toEqual({ billing: 'added', orders: 'added' });
  await expectOldCommandsToRefuse(live);
  expect((await run(ROOT, 'prune', '--days', '0')).removed).toEqual([]);
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 2));
});

test('the stored site is promoted to another, with its live releases unchanged', async ({ live, visit }) => {
  const { packages } = await commandsFor(live).run(ROOT, 'publish', STORED);
  expect(packages.map(({ release }) => release).sort()).toEqual([ORDERS_2, BILLING_2]);
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 2));
});

test('packages go back to stored releases, by one step or by id', async ({ change, live, visit }) => {
  expect(changedBy(await change('rollback', 'orders'))).toEqual(['orders']);
  await expectOldCommandsToRefuse(live);
  const { packages } = await change('rollback', 'billing', '--release', BILLING_1);
  expect(packages).toMatchObject([{ name: 'billing', status: 'changed', release: BILLING_1 }]);
  expect(await shown(await visit(live))).toEqual({ ...shop(2, 1, 1), orders: ORDERS_1_TEXT });
});

test('the host cannot go back to one whose page the first release did not keep', async ({ live, visit }) => {
  cpSync(STORED, live, { recursive: true });
  await commandsFor(live).refuse(ROOT, 'rollback', '--host-only');
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 2));
});

test('a package that the old host imports is removed only by force, and a rollback brings it back', async ({
  change,
  live,
  visit,
}) => {
  await commandsFor(live).refuse(ROOT, 'remove', 'billing');
  expect(statusesOf(await change('remove', 'billing', '--force'))).toEqual({ billing: 'removed' });
  await expectOldCommandsToRefuse(live);
  expect(await shown(await visit(live))).toEqual({ ...shop(2, 2, 2), billing: expect.stringContaining('unknown-package') });

  expect((await change('rollback', 'billing')).packages).toMatchObject([{ name: 'billing', release: BILLING_2 }]);
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 2));
});

test('prune removes the replaced releases of the stored site, and nothing else', async ({ change, live, visit }) => {
  const { removed } = await change('prune', '--days', '0');
  const isServed = (name) => !name.startsWith('.lading');
  const served = (folder) => Object.keys(filesOf(folder)).filter(isServed).sort();
  expect(served(live)).toEqual(served(OLD_WHOLE_BUILD));
  expect([...served(live), ...removed.filter(isServed).map(path.normalize)].sort()).toEqual(served(STORED));
  await expectOldCommandsToRefuse(live);
  expect((await lading(ROOT, 'check', live)).code).toBe(0);
  expect(await shown(await visit(live))).toEqual(shop(2, 2, 2));
});
