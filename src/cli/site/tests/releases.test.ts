import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { commitAt } from '../../../publish/tests/shipments.fake.ts';
import { jsonOf } from '../../../publish/tests/site.fake.ts';
import { buildOf, newFolder, siteAt } from './commands.fake.ts';

/** Makes a repository with this user the current folder, and stops the clock. */
function workAs(name) {
  const [before, folder] = [process.cwd(), newFolder()];
  for (const args of [
    ['init', '-q'],
    ['config', 'user.name', name],
    ['config', 'user.email', 'ana@example.com'],
  ])
    execFileSync('git', args, { cwd: folder });
  process.chdir(folder);
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2026-03-01T09:30:00Z') });
  onTestFinished(() => (process.chdir(before), void vi.useRealTimers()));
}

test('releases of one version are told apart by id, commit, time and publisher', async () => {
  workAs('Ana Lima');
  const site = await siteAt();
  await site.publish({ A: { commit: 1 } }, { commit: 1 });
  const first = await site.live();
  vi.setSystemTime(new Date('2026-03-02T10:00:00Z'));
  const said = await site.publish({ A: { commit: 2, edit: 2 } });
  const [host, old, live] = [first[''], first.A, (await site.live()).A].map((id) => id.slice(0, 8));

  expect(said).toContain(`A  1.0.0 (${old}) → 1.0.0 (${live}), commit 2cccccc\n`);
  expect((await site.succeed('releases')).split('\n')).toEqual([
    `(host)         ${host}  1cccccc  Ana Lima  live since 2026-03-01 09:30 UTC`,
    `A       1.0.0  ${live}  2cccccc  Ana Lima  live since 2026-03-02 10:00 UTC`,
    `A       1.0.0  ${old}  1cccccc  Ana Lima  was live until 2026-03-02 10:00 UTC`,
    '',
  ]);
  expect(await site.json('releases', 'A', '--dry-run')).toMatchObject({
    hosts: [],
    releases: [
      { name: 'A', live: true, commit: commitAt(2), publisher: 'Ana Lima', publishedAt: '2026-03-02T10:00:00.000Z' },
      { id: first.A, live: false, publishedAt: '2026-03-01T09:30:00.000Z', replacedAt: '2026-03-02T10:00:00.000Z' },
    ],
  });
});

test.each(['Ana Lima', 'ana@example.com', 'Ana <ana@example.com>'])('the site gets no e-mail address from %s', async (name) => {
  workAs(name);
  const site = await siteAt();
  await site.publish({ A: {} }, {});
  expect([...(await site.contents()).values()].join()).not.toContain('example.com');
});

test('it says what was rolled back, what was removed, and what an earlier host still gets', async () => {
  const site = await siteAt();
  await site.publish({ A: {}, B: {}, C: {} }, {});
  const C = { version: '2.0.0', needs: [['host:a.js', ['a']]] };
  await site.publish({ A: { version: '2.0.0' }, C }, { modules: { 'host:a.js': { names: ['a'] } } });
  await site.succeed('rollback', 'A');
  await site.succeed('remove', 'B');
  const text = await site.succeed('releases');
  for (const line of [/^A +2.0.0 .*, rolled back$/m, /^B .*, removed$/m, /^C +1.0.0 .*, still served to an earlier host$/m])
    expect(text).toMatch(line);
});

test('a site that was deployed by hand with the first release is listed, checked, published to and rolled back', async () => {
  const site = await siteAt();
  cpSync(path.join(import.meta.dirname, '../../../../e2e/fixtures/format-1/built'), site.target, { recursive: true });
  const before = await jsonOf(site.store, 'packages/manifest.json');
  expect(await site.succeed('releases', 'Users')).toContain('live, deployed by hand');
  const { stderr } = await site.run('publish', await buildOf({ Model: { version: before.packages.Model.version } }));
  expect(stderr).toMatch(/^Package "Users" imports "\w+" from "Model"[^]*nothing was changed/);
  expect(await site.publish({ Users: { version: '9.0.0' } })).toContain('1 new file');
  expect(await site.succeed('releases', 'Users')).toMatch(/^Users +9.0.0 .*live since.*\nUsers .*was live until/);
  await site.succeed('rollback', 'Users');
  // Any file in the folder of a release that was deployed by hand may be a part of it.
  expect((await site.json('prune', '--days', '0')).removed).toEqual([]);
  expect(await jsonOf(site.store, 'packages/manifest.json')).toEqual(before);
});
