import { expect, test } from 'vitest';
import { choicesIn, listingFor } from '../../manifest/meta/host-choice.ts';
import { endPreviews, rollOut } from '../preview/rollout.ts';
import { prune } from '../prune.ts';
import { publish } from '../publish.ts';
import { remove } from '../remove.ts';
import { rollBack } from '../rollback.ts';
import { MANIFEST_KEY } from '../store.ts';
import { fileOf, MODEL, MODULES, packageOf, scriptOf, SHELL, USERS } from './shipments.fake.ts';
import { hostIdOn, isChange, jsonOf, liveSite, messagesOf, ship, textOf, versionsOf } from './site.fake.ts';

const badge = Buffer.from('badge');
const preview = (store, name, packages, settings = {}) =>
  ship(store, packages, undefined, { preview: { name, badge }, ...settings });
const users = (version, more = {}) => ({ Users: { ...USERS, version, ...more } });

async function previewsOn(store) {
  const manifest = await jsonOf(store, MANIFEST_KEY);
  return {
    manifest,
    all: Object.values(manifest.packages).flatMap((entry) => choicesIn(entry).flatMap((one) => one.preview ?? [])),
  };
}

const sharesOn = async (store) =>
  Object.fromEntries((await previewsOn(store)).all.map(({ name, percent = 0 }) => [name, percent]));

async function versionsWith(store, name) {
  const { manifest, all } = await previewsOn(store);
  const { packages } = listingFor(
    manifest,
    undefined,
    all.filter((one) => one.name === name),
  );
  return Object.fromEntries(Object.entries(packages).map(([one, { version }]) => [one, version]));
}

async function expectNoChange(store, command, message) {
  const start = store.requests.length;
  expect(await command().then(messagesOf, (error) => error.message)).toMatch(message);
  expect(store.requests.slice(start).filter(isChange)).toEqual([]);
}

test('a preview changes nothing that is live, follows other releases, and is replaced under its name', async () => {
  const store = await liveSite();
  await preview(store, 'p', { ...users('2.0.0'), Fresh: {}, Model: MODEL });
  expect(await versionsOf(store)).toEqual({ Model: '1.0.0', Users: '1.0.0' });
  await ship(store, { Model: { ...MODEL, version: '1.1.0' } });
  expect(await versionsWith(store, 'p')).toEqual({ Model: '1.1.0', Users: '2.0.0', Fresh: '1.0.0' });
  await preview(store, 'p', users('2.1.0'));
  expect(await versionsWith(store, 'p')).toEqual({ Model: '1.1.0', Users: '2.1.0' });
});

test('a preview is checked as a release is', async () => {
  const store = await liveSite();
  await expectNoChange(store, () => preview(store, 'p', { Model: { gives: ['default'] } }), /"Users" imports "format"/);
  await expectNoChange(
    store,
    () => preview(store, 'p', users('2.0.0', { needs: [['host:new.js', ['x']]] })),
    /host would not provide/,
  );
});

test('at 100% it is an ordinary release, which a rollback takes back', async () => {
  const store = await liveSite();
  await preview(store, 'p', users('2.0.0'));
  await rollOut(store, 'p', 10);
  expect([await sharesOn(store), (await versionsOf(store)).Users]).toEqual([{ p: 10 }, '1.0.0']);
  for (let times = 0; times < 2; times++) expect(await rollOut(store, 'p', 100)).toMatchObject({ ok: true });
  expect([await sharesOn(store), (await versionsOf(store)).Users]).toEqual([{}, '2.0.0']);
  await rollBack(store, ['Users']);
  expect((await versionsOf(store)).Users).toBe('1.0.0');
});

test('a hotfix reaches every user, and the preview cannot undo it until it is shipped again', async () => {
  const store = await liveSite();
  await preview(store, 'p', users('2.0.0'));
  await rollOut(store, 'p', 50);
  expect((await ship(store, users('1.0.1'))).warnings).toEqual([expect.stringContaining('"p" goes back to 0%')]);
  expect(await sharesOn(store)).toEqual({ p: 0 });
  for (const percent of [10, 100]) await expectNoChange(store, () => rollOut(store, 'p', percent), /"Users".*would undo/);
  await preview(store, 'p', users('2.0.1'));
  await rollOut(store, 'p', 100);
  expect((await versionsOf(store)).Users).toBe('2.0.1');
});

test('a preview from a later commit than the hotfix may go live', async () => {
  const store = await liveSite();
  await preview(store, 'p', users('2.0.0', { commit: 3 }));
  await ship(store, users('1.0.1', { commit: 2 }));
  expect(await rollOut(store, 'p', 100, { compareCommits: () => 'diverged' })).toMatchObject({ ok: false });
  expect(await rollOut(store, 'p', 100, { compareCommits: () => 'newer' })).toMatchObject({ ok: true });
});

test.for([
  ['a host', (store) => ship(store, {}, { ...SHELL, edit: 3 })],
  ['a package', (store) => ship(store, { Model: { gives: ['format', 'default'] } })],
  ['a removal', (store) => remove(store, ['Users'])],
])('%s that it no longer fits ends it, and is not held up', async ([, change]) => {
  const store = await liveSite();
  await ship(store, {}, { ...SHELL, edit: 2, modules: { ...MODULES, 'host:new.js': { names: ['x'] } } });
  await preview(store, 'p', users('2.0.0', { needs: [['host:new.js', ['x']]], takes: { Model: ['User'] } }));
  expect(await change(store)).toMatchObject({ ok: true, warnings: [expect.stringContaining('The preview "p" ends.')] });
  expect(await sharesOn(store)).toEqual({});
});

test('an earlier host that it does not fit does not get it', async () => {
  const store = await liveSite();
  const earlier = await hostIdOn(store);
  await ship(store, {}, { ...SHELL, edit: 2, modules: { ...MODULES, 'host:new.js': { names: ['x'] } } });
  await preview(store, 'p', users('2.0.0', { needs: [['host:new.js', ['x']]] }));
  await preview(store, 'q', users('3.0.0'));
  expect((await previewsOn(store)).all.map(({ except }) => except)).toEqual([[earlier], undefined]);
});

test('it ends when its sources are shipped as a release', async () => {
  const store = await liveSite();
  await preview(store, 'p', users('2.0.0'));
  await ship(store, users('2.0.0', { built: 'again' }));
  expect(await sharesOn(store)).toEqual({});
});

test('rollouts run side by side, unless a browser could not have both', async () => {
  const store = await liveSite();
  await preview(store, 'takes', users('2.0.0', { takes: { Model: ['User'] } }));
  await preview(store, 'drops', { Model: { gives: ['format', 'default'] } });
  await preview(store, 'same', users('3.0.0'));
  await preview(store, 'other', { Other: {} });
  await rollOut(store, 'takes', 10);
  await rollOut(store, 'other', 20);
  await expectNoChange(store, () => rollOut(store, 'drops', 5), /Together with the rollout "takes".*"User"/);
  await expectNoChange(store, () => rollOut(store, 'same', 5), /being rolled out by the preview "takes"/);
  expect(await sharesOn(store)).toEqual({ takes: 10, drops: 0, same: 0, other: 20 });
});

test('a prune spares its files until it has ended, and then for its days', async () => {
  const store = await liveSite();
  await preview(store, 'p', users('2.0.0'));
  expect(await prune(store, { days: 0 })).toEqual([]);
  await endPreviews(store, ['p']);
  expect(await prune(store, { days: 1 })).toEqual([]);
  expect(await prune(store, { days: 0 })).toEqual([
    scriptOf('Users', users('2.0.0').Users),
    expect.stringMatching(/preview-\w+\.js/),
  ]);
});

test('it adds a file with a fixed name, but replaces none that is live', async () => {
  const store = await liveSite();
  function withFiles(version, texts, settings?) {
    const one = packageOf('Users', { ...USERS, version });
    const files = Object.entries(texts).map(([key, text]) => fileOf(key, text, { isImmutable: false }));
    return publish(store, { packages: [{ ...one, files: [...one.files, ...files] }] }, settings);
  }
  await withFiles('1.1.0', { 'old.svg': 'live' });
  for (const text of ['first', 'second']) {
    await withFiles(`2.0.0-${text}`, { 'old.svg': text, 'new.svg': text }, { preview: { name: 'p', badge } });
    expect([await textOf(store, 'old.svg'), await textOf(store, 'new.svg')]).toEqual(['live', text]);
  }
  await rollOut(store, 'p', 100);
  expect(await textOf(store, 'old.svg')).toBe('second');
});

test('bad input gets a clear error and changes nothing', async () => {
  const store = await liveSite();
  await preview(store, 'pr-12', { Other: {} });
  await remove(store, ['Users']);
  await expectNoChange(store, () => rollOut(store, 'pr-13', 10), /no preview "pr-13".*Did you mean "pr-12"/);
  await expectNoChange(store, () => endPreviews(store, ['__proto__']), /no preview "__proto__"/);
  for (const percent of [101, -1, NaN]) await expectNoChange(store, () => rollOut(store, 'pr-12', percent), /Give 0 to 100/);
  await expectNoChange(store, () => preview(store, 'p', users('2.0.0')), /"Users": it has been removed/);
  const withHost = () => ship(store, {}, { ...SHELL, edit: 2 }, { preview: { name: 'p', badge } });
  await expectNoChange(store, withHost, /can hold neither the host/);
});
