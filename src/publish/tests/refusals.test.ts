import { describe, expect, test } from 'vitest';
import { remove } from '../remove.ts';
import { rollBack } from '../rollback.ts';
import { HOST } from '../state/ledger.ts';
import { MODEL, MODULES, SHELL, USERS } from './shipments.fake.ts';
import { hostIdOn, liveSite, memoryStore, messagesOf, ship, versionsOf } from './site.fake.ts';

describe('a refusal names who needs what, and changes nothing', () => {
  const vue4 = { ...MODULES, vue: { ...MODULES.vue, version: '4.0.0' } };
  test.each([
    ['"Users" imports "format" from "Model"', { Model: { gives: ['default'] } }],
    ['The host imports "default" from "Model"', { Model: { gives: ['format'] } }],
    ['"Users" needs "Model" ^1, but 2.0.0', { Model: { ...MODEL, version: '2.0.0' } }],
    ['"Users" needs "Model", which would be disabled', { Model: { ...MODEL, enabled: false } }],
    ['Model → Users → Model', { Model: { ...MODEL, requires: ['Users'] } }],
    ['"New" imports "Group" from "Model"', { New: { requires: ['Model'], takes: { Model: ['Group'] } } }],
    ['"Model/api", which "Model" would not export', { New: { requires: ['Model'], takes: { 'Model/api': [] } } }],
    ['"New" needs "Absent"', { New: { requires: ['Absent'] } }],
    ['"Users" and "New" both claim', { New: { routes: ['/users/:key'] } }],
    ['"New" needs "reset" from "store.js"', { New: { needs: [['host:store.js', ['reset']]] } }],
    ['"Users" needs "count" from "store.js"', {}, { modules: { vue: MODULES.vue } }],
    ['"Users" needs "h" from "vue"', {}, { modules: { 'host:store.js': MODULES['host:store.js'] } }],
    ['"Users" needs "vue" ^3, but the host would have 4.0.0', {}, { modules: vue4 }],
    ['The host imports "Group" from "Model"', {}, { ...SHELL, expects: { Model: ['Group'] } }],
  ])('%s', async (text, packages, host?) => {
    const store = await liveSite();
    const before = new Map(store.files);
    const result = await ship(store, packages, host);
    expect([result.ok, messagesOf(result)]).toEqual([false, expect.stringContaining(text)]);
    expect(store.files).toEqual(before);
  });
});

test('packages that must change together are published, and rolled back, together', async () => {
  const store = await liveSite();
  const next = {
    Model: { gives: ['show', 'default'], version: '2.0.0' },
    Users: { version: '2.0.0', requires: { Model: '^2' }, takes: { Model: ['show'] } },
  };
  expect(await ship(store, next)).toMatchObject({ ok: true, written: { length: 2 } });
  expect(await rollBack(store, ['Model'])).toMatchObject({ ok: false });
  store.requests.length = 0;
  expect(await rollBack(store, ['Model', 'Users'])).toMatchObject({ ok: true });
  expect(await versionsOf(store)).toEqual({ Model: '1.0.0', Users: '1.0.0' });
  expect(store.requests.filter((request) => request.startsWith('write'))).toEqual([]);
  await expect(rollBack(store, ['Users'])).rejects.toThrow('"Users": it has no previous release');
});

test('what was forced onto the site does not hold up other changes', async () => {
  const store = await liveSite();
  await ship(store, { Broken: { requires: ['Absent'] } }, undefined, { force: true });
  expect(await ship(store, { Users: { ...USERS, version: '1.1.0' } })).toMatchObject({ ok: true, problems: [] });
});

test('a package cannot be removed while another, or the host, uses it', async () => {
  const store = await liveSite();
  expect(messagesOf(await remove(store, ['Model']))).toMatch(/"Users" needs "Model"[^]*The host needs "Model"/);
  expect(await remove(store, ['Users'])).toMatchObject({ ok: true });
  expect(await versionsOf(store)).toEqual({ Model: '1.0.0' });
});

describe.each([
  ['a major version', 'money', '1.4.0', '2.0.0', '^1.0.0', '^2.0.0'],
  ['a minor version below 1', 'money', '0.3.1', '0.4.0', '^0.3.0', '^0.4.0'],
  ['a scoped library, taken by a sub-path', '@acme/money/format', '1.4.0', '2.0.0', '^1.0.0', '^2.0.0'],
])('an upgrade across %s', (_, source, old, next, oldRange, nextRange) => {
  const library = source.replace('/format', '');
  const hostWith = (version) => ({ edit: version, modules: { [source]: { names: ['format'], version } } });
  const billing = (version, range) => ({ version, needs: [[source, ['format']]], libraries: { [library]: range } });
  const [before, after] = [billing('1.0.0', oldRange), billing('2.0.0', nextRange)];
  async function oldSite() {
    const store = memoryStore();
    await ship(store, { Billing: before }, hostWith(old));
    return store;
  }

  test('is refused for the package alone, and for the host alone', async () => {
    const store = await oldSite();
    expect(messagesOf(await ship(store, { Billing: after }))).toContain(
      `"${library}" ${nextRange}, but the host would have ${old}`,
    );
    expect(messagesOf(await ship(store, {}, hostWith(next)))).toContain(
      `"${library}" ${oldRange}, but the host would have ${next}`,
    );
    expect(await versionsOf(store)).toEqual({ Billing: '1.0.0' });
  });

  test('is made, and taken back, only by both together', async () => {
    const store = await oldSite();
    const oldHost = await hostIdOn(store);
    expect(await ship(store, { Billing: after }, hostWith(next))).toMatchObject({ ok: true });
    const newHost = await hostIdOn(store);
    expect(await versionsOf(store, oldHost)).toEqual({ Billing: '1.0.0' });
    for (const name of ['Billing', HOST]) expect(await rollBack(store, [name])).toMatchObject({ ok: false });
    expect(await rollBack(store, ['Billing', HOST])).toMatchObject({ ok: true });
    expect([await hostIdOn(store), await versionsOf(store)]).toEqual([oldHost, { Billing: '1.0.0' }]);
    expect(await versionsOf(store, newHost)).toEqual({ Billing: '2.0.0' });
  });

  test('is refused where an older build recorded no range', async () => {
    const store = memoryStore();
    await ship(store, { Billing: { ...before, libraries: undefined } }, hostWith(old));
    expect(messagesOf(await ship(store, {}, hostWith(next)))).toContain(`but the host would have ${next}`);
  });

  test('keeps one release for both hosts where the code is the same', async () => {
    const store = await oldSite();
    expect(await ship(store, { Billing: billing('1.0.0', nextRange) }, hostWith(next))).toMatchObject({ ok: true });
    expect(await rollBack(store, [HOST])).toMatchObject({ ok: true });
  });
});

test('a newer version of a library within the range needs no new package', async () => {
  const store = await liveSite();
  const modules = { ...MODULES, vue: { ...MODULES.vue, version: '3.9.0' } };
  expect(await ship(store, {}, { ...SHELL, modules })).toMatchObject({ ok: true, hostRelease: { status: 'changed' } });
});
