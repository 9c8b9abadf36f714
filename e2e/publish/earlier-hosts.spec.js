// A browser may still have an earlier host: in a tab that stayed open, or from a cache that serves a stale page.
import { expect } from '../support/test.js';
import { configWith, lading, library } from '../tools/harness.js';
import {
  billing,
  changedBy,
  commandsFor,
  host,
  newNameText,
  orders,
  ordersWithNewName,
  pageOf,
  shop,
  shown,
  shownAfterUpdate,
  test,
} from './shop.js';

for (const inline of [false, true]) {
  test(`each host gets the newest release that fits it, ${inline ? 'with' : 'without'} inline`, async ({ app, live, visit }) => {
    const { run, refuse } = commandsFor(live);
    app.write({ 'vite.config.js': configWith({ packages: 'src/features/*', autoShare: true, inline }) });
    await run(app.root, 'ship');
    const stalePage = pageOf(live);
    expect(stalePage.includes('orders/screen-'), 'the page holds the manifest').toBe(inline);
    const [usedTab, idleTab] = [await visit(live), await visit(live)];
    expect(await shown(usedTab)).toEqual(shop(2, 2, 2));

    await test.step('a release that fits the first host, which is newer than its page', async () => {
      app.write(orders(3));
      await run(app.root, 'ship', 'orders');
    });

    await test.step('a release that takes a new name is refused alone, and ships with the host', async () => {
      app.write({ ...host(3), ...ordersWithNewName(4) });
      await refuse(app.root, 'ship', 'orders');
      const result = await run(app.root, 'ship', 'orders', '--with-host');
      expect([changedBy(result), result.hostRelease.status]).toEqual([['orders'], 'changed']);
      expect((await lading(app.root, 'check', live)).code).toBe(0);
    });

    const newTab = await visit(live);
    await test.step('only the new page gets it', async () => {
      expect(await shown(newTab)).toEqual({ ...shop(3, 4, 2), orders: newNameText(4) });
      expect(await shown(await visit(live, stalePage))).toEqual(shop(2, 3, 2));
      expect(await shownAfterUpdate(usedTab)).toEqual(shop(2, 3, 2));
      // It has loaded nothing yet, and may or may not have read the manifest.
      expect([shop(2, 2, 2), shop(2, 3, 2)]).toContainEqual(await shown(idleTab));
    });

    await test.step('a prune keeps what the stale page needs', async () => {
      await run(app.root, 'prune');
      expect(await shown(await visit(live, stalePage))).toEqual(shop(2, 3, 2));
    });

    await test.step('later releases that fit both hosts reach both', async () => {
      app.write({ ...orders(5), ...billing(5) });
      expect(changedBy(await run(app.root, 'ship'))).toEqual(['billing', 'orders']);
      expect(await shown(await visit(live))).toEqual(shop(3, 5, 5));
      expect(await shown(await visit(live, stalePage))).toEqual(shop(2, 5, 5));
      expect(await shownAfterUpdate(newTab)).toEqual(shop(3, 5, 5));
      expect(await shownAfterUpdate(usedTab)).toEqual(shop(2, 5, 5));
    });
  });
}

/** Version 2 of the library takes an object. Called in the other version's way, either gives "NaN EUR". */
const WITH_MONEY_2 = {
  'package.json': { name: 'shop', private: true, type: 'module', dependencies: { money: '^2.0.0' } },
  ...library('', 'money', '2.0.0', 'export const format = ({ cents }) => `${(cents / 100).toFixed(2)} EUR`;'),
};

test('no package meets a host with another major version of a library, by shipping or by a rollback', async ({
  app,
  live,
  visit,
}) => {
  const { run, refuse } = commandsFor(live);
  const expectToName = (refusal) => expect(JSON.stringify(refusal.problems ?? refusal.error)).toContain('money');
  await run(app.root, 'ship');
  const stalePage = pageOf(live);

  app.write({ ...WITH_MONEY_2, ...host(3), ...orders(3), ...billing(3) });
  for (const file of ['src/main.js', 'src/features/orders/screen.js', 'src/features/billing/total.js'])
    app.write({ [file]: app.read(file).replace(/format\((\d+)\)/, 'format({ cents: $1 })') });

  await test.step('the upgrade is refused for one package, for the host, and for both without the other package', async () => {
    expectToName(await refuse(app.root, 'ship', 'orders'));
    expectToName(await refuse(app.root, 'ship', '--host-only'));
    expectToName(await refuse(app.root, 'ship', 'orders', '--with-host'));
  });

  await test.step('it ships as a whole, and the stale page keeps the releases for its version', async () => {
    await run(app.root, 'ship', 'orders', 'billing', '--with-host');
    expect(await shown(await visit(live))).toEqual(shop(3, 3, 3));
    expect(await shown(await visit(live, stalePage))).toEqual(shop(2, 2, 2));
  });

  await test.step('a rollback across the upgrade is refused', async () => {
    expectToName(await refuse(app.root, 'rollback', 'orders'));
    expectToName(await refuse(app.root, 'rollback', '--host-only'));
  });
});
