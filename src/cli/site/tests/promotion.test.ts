import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { keysOf } from '../../../publish/contract.ts';
import { commitAt, hostScriptOf, MODEL, scriptOf, SHELL, USERS } from '../../../publish/tests/shipments.fake.ts';
import { entriesOf, pageScriptOf, textOf, versionsOf } from '../../../publish/tests/site.fake.ts';
import { buildOf, newFolder, siteAt, succeed, useBucket } from './commands.fake.ts';

const FIXTURES = path.join(import.meta.dirname, '../../../../e2e/fixtures');
const PACKAGES = { Model: { ...MODEL, asset: 'logo', commit: 1 }, Users: { ...USERS, commit: 1 } };
const HOST = { ...SHELL, commit: 1, fixed: { 'robots.txt': 'none' } };

const servedBy = async (site) => new Map([...(await site.contents())].filter(([key]) => !key.startsWith('.lading/')));

async function twoSites() {
  const [staging, production] = [await siteAt(), await siteAt()];
  await staging.publish(PACKAGES, HOST);
  await production.succeed('publish', staging.target);
  return { staging, production };
}

test.each([
  [undefined, undefined],
  [undefined, 's3://sites/production'],
  ['s3://sites/staging', undefined],
  ['s3://sites/staging', 's3://sites/production'],
])('releases keep their ids, commits and bytes from %s to %s', async (from, to) => {
  await useBucket();
  const [staging, production] = [await siteAt(from), await siteAt(to)];
  await staging.publish(PACKAGES, HOST);
  const before = await staging.contents();
  await production.succeed('publish', staging.target);
  expect(await production.live()).toEqual(await staging.live());
  expect(await servedBy(production)).toEqual(await servedBy(staging));
  expect((await production.json('releases')).releases.map(({ commit }) => commit)).toEqual([commitAt(1), commitAt(1)]);
  expect(await production.json('publish', staging.target)).toMatchObject({ uploaded: 0, hostRelease: { status: 'unchanged' } });
  expect(await staging.contents()).toEqual(before);
});

test('only what is live goes over, and the other site has a history of its own', async () => {
  const { staging, production } = await twoSites();
  for (const n of [2, 3])
    await staging.publish({ Model: { ...MODEL, version: `1.${n}.0`, commit: n } }, { ...SHELL, edit: n, commit: n });
  await production.succeed('publish', staging.target);
  expect(await production.live()).toEqual(await staging.live());
  expect(await production.store.has(hostScriptOf(2))).toBe(false);
  await production.succeed('rollback', 'Model', '--with-host');
  expect([await versionsOf(production.store), await pageScriptOf(production.store)]).toMatchObject([
    { Model: '1.0.0' },
    hostScriptOf(1),
  ]);
});

test("it undoes neither the other site's hotfix nor its rollback, unless the package is named", async () => {
  const { staging, production } = await twoSites();
  await production.publish({ Users: { ...USERS, version: '1.0.1', commit: 2 } });
  await staging.publish({ Model: { ...MODEL, version: '1.1.0', commit: 3 } });
  await production.succeed('publish', staging.target);
  await production.succeed('rollback', 'Model');
  expect((await production.json('publish', staging.target)).packages).toMatchObject([
    { status: 'skipped' },
    { status: 'skipped' },
  ]);
  await production.succeed('publish', staging.target, '--only', 'Model');
  expect(await versionsOf(production.store)).toEqual({ Model: '1.1.0', Users: '1.0.1' });
});

test('a package that was removed from the first site stays on the other, and the command says so', async () => {
  const { staging, production } = await twoSites();
  await staging.succeed('remove', 'Users');
  const [, option] = /(--remove \w+)/.exec(await production.succeed('publish', staging.target));
  expect(await versionsOf(production.store)).toHaveProperty('Users');
  expect(await production.succeed('publish', staging.target, ...option.split(' '))).not.toContain('--remove');
  expect(await versionsOf(production.store)).toEqual({ Model: '1.0.0' });
});

test('a package is checked against the site that it goes to, and the advice promotes what it needs', async () => {
  const { staging, production } = await twoSites();
  const modules = { ...SHELL.modules, 'host:new.js': { names: ['a'] } };
  await staging.publish({ New: { needs: [['host:new.js', ['a']]] } }, { ...SHELL, modules, commit: 2 });
  const { code, stderr } = await production.run('publish', staging.target, '--only', 'New');
  expect([code, stderr]).toEqual([1, expect.stringContaining('"New" needs "a" from "new.js"')]);
  await production.succeed('publish', staging.target, '--only', 'New', /add (--with-host)/.exec(stderr)[1]);
  expect(await production.live()).toEqual(await staging.live());
});

test('a site that has lost a file, or has no releases, is named', async () => {
  await useBucket();
  const [staging, production] = [await siteAt(), await siteAt()];
  await staging.publish({ A: {} });
  await staging.store.remove(scriptOf('A'));
  expect((await production.run('publish', staging.target)).stderr).toContain(`${staging.store.label} has lost ${scriptOf('A')}`);
  expect((await production.run('publish', 's3://sites/typo')).stderr).toContain('s3://sites/typo has no releases');
  expect(await servedBy(production)).toEqual(new Map());
});

describe.each(['a folder', 'a bucket'])('from %s', (kind) => {
  async function copyOf(folder) {
    const copy = await siteAt(newFolder());
    cpSync(folder, copy.target, { recursive: true });
    if (kind === 'a folder') return copy;
    const bucket = await useBucket();
    for (const [key, text] of await copy.contents()) bucket.put(`staging/${key}`, Buffer.from(text, 'latin1'));
    return siteAt('s3://sites/staging');
  }

  async function withoutRecord() {
    const dist = await buildOf(PACKAGES, HOST);
    rmSync(path.join(dist, '.lading'), { recursive: true });
    return dist;
  }

  test.each([
    ['with a ledger of format 1', async () => path.join(FIXTURES, 'format-1-site/site')],
    ['that was deployed by hand with the first release', async () => path.join(FIXTURES, 'format-1/built')],
    ['that was deployed by hand', withoutRecord],
  ])('%s, the packages keep their ids and the site is whole', async (_, folderOf) => {
    const [staging, production] = [await copyOf(await folderOf()), await siteAt()];
    const before = await staging.contents();
    await production.succeed('publish', staging.target);
    expect({ ...(await production.live()), '': 'any' }).toEqual({ ...(await staging.live()), '': 'any' });
    await production.succeed('prune', '--days', '0');
    expect(await entriesOf(production.store)).toEqual(await entriesOf(staging.store));
    expect(await textOf(production.store, 'index.html')).toBe(await textOf(staging.store, 'index.html'));
    const page = (await textOf(production.store, 'index.html')) ?? '';
    const scripts = [...page.matchAll(/ src="\.?\/?([^"]+)"/g)].map(([, key]) => key);
    const named = [...scripts, ...Object.values(await entriesOf(production.store)).flatMap(keysOf)];
    expect(await production.store.list('')).toEqual(expect.arrayContaining(named));
    await succeed('check', production.target);
    expect(await production.json('publish', staging.target)).toMatchObject({ uploaded: 0 });
    expect(await staging.contents()).toEqual(before);
  });
});
