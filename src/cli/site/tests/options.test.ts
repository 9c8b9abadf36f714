import { existsSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { hostScriptOf, MODEL, scriptOf, SHELL, USERS } from '../../../publish/tests/shipments.fake.ts';
import { pageScriptOf, versionsOf } from '../../../publish/tests/site.fake.ts';
import { buildOf, lading, newFolder, siteAt } from './commands.fake.ts';

const all = (version) => ({ A: { version }, B: { version }, C: { version } });

/** A site on which the host and each package have had two releases. */
async function siteWithHistory() {
  const site = await siteAt();
  for (const edit of [1, 2]) await site.publish(all(`${edit}.0.0`), { edit });
  return site;
}

/** The numbers of the live releases: the host's, and those of A, B and C. */
async function numbersOn({ store }) {
  const [script, versions] = [await pageScriptOf(store), await versionsOf(store)];
  return `${[1, 2, 3].find((edit) => hostScriptOf(edit) === script)} ${['A', 'B', 'C'].map((name) => versions[name]?.[0] ?? '-').join('')}`;
}

const argvOf = async (line) =>
  Promise.all(line.split(' ').map((word) => (word === 'BUILD' ? buildOf(all('3.0.0'), { edit: 3 }) : word)));

describe.each([
  ['publish BUILD', '3 333'],
  ['publish BUILD --only A', '2 322'],
  ['publish BUILD --only A --only C --only A', '2 323'],
  ['publish BUILD --host-only', '3 222'],
  ['publish BUILD --with-host', '3 333'],
  ['publish BUILD --only B --with-host', '3 232'],
  ['publish BUILD --remove C', '3 33-'],
  ['publish BUILD --host-only --remove A --remove B', '3 --2'],
  ['rollback A', '2 122'],
  ['rollback A C A', '2 121'],
  ['rollback --host-only', '1 222'],
  ['rollback B --with-host', '1 212'],
  ['remove A', '2 -22'],
  ['remove A B C', '2 ---'],
])('%s', (line, expected) => {
  test(`leaves ${expected}, as its dry run said it would`, async () => {
    const [site, argv] = [await siteWithHistory(), await argvOf(line)];
    const before = await site.contents();
    const dry = await site.json(...argv, '--dry-run');
    expect(await site.succeed(...argv, '--dry-run')).toContain('Nothing was changed.');
    expect(await site.contents()).toEqual(before);
    const real = await site.json(...argv);
    expect(await numbersOn(site)).toBe(expected);
    expect([dry, real]).toMatchObject([true, false].map((dryRun) => ({ code: 0, ok: true, dryRun, problems: [] })));
    expect([dry.packages, dry.hostRelease]).toEqual([real.packages, real.hostRelease]);
    expect(real.host).toBe(!expected.startsWith('2'));
  });
});

test.each([
  ['publish BUILD --only a', 2, 'has no package "a". Did you mean "A"?'],
  ['publish BUILD --only A --host-only', 2, 'use --with-host'],
  ['publish BUILD --host-only --with-host', 2, 'either --host-only or --with-host'],
  ['publish BUILD --only A --remove A', 2, '"A" is named both'],
  ['publish BUILD other', 2, 'one argument too many'],
  ['publish BUILD --remove Z', 1, 'Package "Z": the site does not have it'],
  ['publish BUILD --acl public-read', 1, 'only a bucket has ACLs'],
  ['publish no-such-folder', 1, 'Build first'],
  ['rollback', 2, 'name the packages to roll back'],
  ['rollback Z', 1, 'Package "Z": the site does not have it'],
  ['rollback A --host-only', 2, 'use --with-host'],
  ['rollback A --release 0123456789', 1, 'there is no release "0123456789"'],
  ['remove', 2, 'name the packages to remove'],
  ['remove A Z', 1, 'Package "Z": the site does not have it'],
  ['remove A --host-only', 2, '--host-only'],
  ['releases a', 1, 'Package "a": the site does not have it. Did you mean "A"?'],
  ['prune --days few', 2, '"few"'],
  ['prune --days=-1', 2, '"-1"'],
])('%s is refused, in text and as JSON', async (line, code, message) => {
  const [site, argv] = [await siteWithHistory(), await argvOf(line)];
  const before = await site.contents();
  expect(await site.run(...argv)).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(message) });
  expect(await site.json(...argv)).toMatchObject({ code, ok: false, error: { message: expect.stringContaining(message) } });
  expect(await site.contents()).toEqual(before);
});

test.each(['ship', 'publish', 'rollback A', 'remove A', 'releases', 'prune'])('%s needs a site', async (line) => {
  expect(await lading(...line.split(' '))).toMatchObject({ code: 2, stderr: expect.stringContaining('--to') });
});

test.each(['rollback A', 'rollback --host-only', 'remove A', 'releases'])(
  '%s says that a mistyped site is none',
  async (line) => {
    const target = path.join(newFolder(), 'stie');
    const { code, stderr } = await lading(...line.split(' '), '--to', target);
    expect([code, stderr, existsSync(target)]).toEqual([1, expect.stringMatching(/stie .*Check --to/), false]);
  },
);

test('prune warns of a site that is none, and succeeds', async () => {
  const target = path.join(newFolder(), 'stie');
  const { code, stderr } = await lading('prune', '--to', target);
  expect([code, stderr, existsSync(target)]).toEqual([0, expect.stringMatching(/stie .*Check --to/), false]);
});

test('a dry run on a new site makes no folder', async () => {
  const target = path.join(newFolder(), 'new');
  await (await siteAt(target)).publish(all('1.0.0'), {}, '--dry-run');
  expect(existsSync(target)).toBe(false);
});

test('a build without a host, or with a damaged file, is refused', async () => {
  const [site, dist] = [await siteAt(), await buildOf({ A: {} })];
  for (const option of ['--host-only', '--with-host'])
    expect(await site.run('publish', dist, option)).toMatchObject({ code: 1, stderr: expect.stringContaining('has no host') });
  writeFileSync(path.join(dist, scriptOf('A')), 'altered');
  expect((await site.run('publish', dist)).stderr).toMatch(/^Package "A".*does not match its hash/);
  expect(await site.contents()).toEqual(new Map());
});

describe('--release', () => {
  async function siteWithIds() {
    const site = await siteAt();
    const ids = [];
    for (const edit of [1, 2, 3]) {
      await site.publish(all(`${edit}.0.0`), { edit });
      ids[edit] = await site.live();
    }
    return { site, ids };
  }

  test('leads back by several releases and forward again, by an id or by its start', async () => {
    const { site, ids } = await siteWithIds();
    await site.succeed('rollback', 'A', '--release', ids[1].A.slice(0, 8));
    expect(await numbersOn(site)).toBe('3 133');
    await site.succeed('rollback', 'A', '--release', ids[3].A);
    expect(await numbersOn(site)).toBe('3 333');
  });

  test('needs no name, takes the host too, and leaves other names to go back by one', async () => {
    const { site, ids } = await siteWithIds();
    await site.succeed('rollback', '--release', ids[1].A, '--release', ids[2]['']);
    expect(await numbersOn(site)).toBe('2 133');
    await site.succeed('rollback', 'B', 'C', '--release', ids[1].B);
    expect(await numbersOn(site)).toBe('2 112');
  });

  test("refuses another package's release, and two of one package", async () => {
    const { site, ids } = await siteWithIds();
    expect((await site.run('rollback', 'A', '--release', ids[1].B)).code).toBe(1);
    expect((await site.run('rollback', 'A', '--release', ids[1].A, '--release', ids[2].A)).stderr).toContain('Name one.');
    expect(await numbersOn(site)).toBe('3 333');
  });
});

test.each([
  ['publish', async () => [await buildOf({ Model: { gives: ['default'], version: '1.2.0' } })], '1.2.0'],
  ['rollback', async () => ['Model'], '1.0.0'],
  ['remove', async () => ['Model'], undefined],
])('%s goes ahead with --force, and warns of what breaks', async (command, argsOf, version) => {
  const site = await siteAt();
  await site.publish({ Model: { gives: ['default'] } }, SHELL);
  await site.publish({ Model: { ...MODEL, version: '1.1.0' }, Users: USERS });
  const argv = [command, ...(await argsOf())];
  const problems = expect.arrayContaining([expect.objectContaining({ package: 'Users' })]);
  for (const more of [[], ['--dry-run']])
    expect(await site.json(...argv, ...more)).toMatchObject({ code: 1, ok: false, problems });
  expect(await site.json(...argv, '--force', '--dry-run')).toMatchObject({ code: 0, ok: true, problems });
  expect(await versionsOf(site.store)).toMatchObject({ Model: '1.1.0' });
  expect(await site.run(...argv, '--force')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('warning: Package "Users"'),
  });
  expect((await versionsOf(site.store)).Model).toBe(version);
});

test('prune lists in a dry run what it then removes', async () => {
  const site = await siteWithHistory();
  const before = await site.contents();
  const dry = await site.json('prune', '--days', '0', '--dry-run');
  expect(dry).toMatchObject({ ok: true, dryRun: true, removed: expect.arrayContaining([hostScriptOf(1)]) });
  expect(await site.succeed('prune', '--days', '0', '--dry-run')).toContain(`  ${hostScriptOf(1)}\n`);
  expect(await site.json('prune')).toMatchObject({ removed: [] });
  expect([...(await site.contents()).keys()]).toEqual([...before.keys()]);
  expect(await site.json('prune', '--days', '0')).toEqual({ ...dry, dryRun: false });
  expect([...(await site.contents()).keys()]).toEqual([...before.keys()].filter((key) => !dry.removed.includes(key)));
});
