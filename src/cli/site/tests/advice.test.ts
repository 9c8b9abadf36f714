// Each test follows the advice that a command gives.
import { describe, expect, test } from 'vitest';
import { refusal } from '../../../publish/stores/s3.fake.ts';
import { hostScriptOf, MODEL, USERS } from '../../../publish/tests/shipments.fake.ts';
import { pageScriptOf, versionsOf } from '../../../publish/tests/site.fake.ts';
import { advisedIn, buildOf, lading, siteAt, useBucket } from './commands.fake.ts';

describe('a command fails at each of its writes in turn', () => {
  /** Calls `recover` with the site and the failed command's message. The failing write is refused, or is stored first. */
  async function atEachWrite(argv, recover) {
    let fault;
    const bucket = await useBucket((request, serve) => {
      if (!fault || request.method !== 'PUT' || request.key.includes('/probe-') || fault.left-- > 0) return serve();
      if (fault.isStored && fault.left === -1) serve();
      return refusal(503, 'SlowDown');
    });
    const site = await siteAt('s3://sites/erp');
    for (const edit of [1, 2, 3]) await site.publish({ A: { version: `${edit}.0.0` } }, { edit });
    const start = new Map(bucket.objects);
    let failures = 0;
    for (const isStored of [false, true])
      for (let left = 0; ; left++, failures++) {
        bucket.objects.clear();
        for (const [key, object] of start) bucket.objects.set(key, object);
        fault = { left, isStored };
        const { code, stderr } = await site.run(...argv);
        fault = undefined;
        if (!code) break;
        await recover(site, stderr);
      }
    expect(failures).toBeGreaterThan(4);
  }

  test.each([
    [['rollback', 'A'], '2.0.0', 3],
    [['rollback', '--host-only'], '3.0.0', 2],
    [['rollback', 'A', '--with-host'], '2.0.0', 2],
  ])('%j goes back one release, however often its advice is followed', async (argv, version, host) => {
    await atEachWrite(argv, async (site, message) => {
      const [, options] = /run the same command with (.*)\n/.exec(message);
      for (let times = 0; times < 2; times++) await site.succeed(...argv, ...options.split(' '));
      expect([await versionsOf(site.store), await pageScriptOf(site.store)]).toEqual([{ A: version }, hostScriptOf(host)]);
    });
  });

  test('a removal is finished by running it again', async () => {
    await atEachWrite(['remove', 'A'], async (site, message) => {
      expect(message).toContain('Run the same command again');
      await site.succeed('remove', 'A');
      expect(await versionsOf(site.store)).toEqual({});
      await site.succeed('rollback', 'A');
      expect(await versionsOf(site.store)).toEqual({ A: '3.0.0' });
    });
  });

  test('a publish is finished by running it again, and counts as one release', async () => {
    const argv = ['publish', await buildOf({ A: { version: '4.0.0' } })];
    await atEachWrite(argv, async (site, message) => {
      expect(message).toContain('Run the same command again');
      await site.succeed(...argv);
      expect(await versionsOf(site.store)).toEqual({ A: '4.0.0' });
      await site.succeed('rollback', 'A');
      expect(await versionsOf(site.store)).toEqual({ A: '3.0.0' });
    });
  });
});

/** Runs a command that is refused, and then the first such command that it suggests. */
async function followRefusal(site, command, ...args) {
  const { code, stderr } = await site.run(command, ...args);
  expect([code, stderr]).toEqual([1, expect.stringContaining('Refused: nothing was changed.')]);
  await site.succeed(...advisedIn(stderr).find(([name]) => name === command));
}

/** C takes from B, and B from A, a name that changes with each release. */
const chainAt = (n) => ({
  A: { version: `${n}.0.0`, gives: [`a${n}`] },
  B: { version: `${n}.0.0`, gives: [`b${n}`], requires: ['A'], takes: { A: [`a${n}`] } },
  C: { version: `${n}.0.0`, requires: ['B'], takes: { B: [`b${n}`] } },
});

describe('a refused rollback names all that must go back with it', () => {
  test.each(['A', 'B', 'C'])('%s, in a chain of three', async (name) => {
    const site = await siteAt();
    for (const n of [1, 2]) await site.publish(chainAt(n));
    await followRefusal(site, 'rollback', name);
    expect(await versionsOf(site.store)).toEqual({ A: '1.0.0', B: '1.0.0', C: '1.0.0' });
  });

  const hostWith = (edit, name) => ({ edit, modules: { 'host:a.js': { names: [name] } } });
  const taking = (version, name) => ({ version, needs: [['host:a.js', [name]]] });

  test.each([['A'], ['--host-only']])('%s, where the host and two packages changed together', async (name) => {
    const site = await siteAt();
    for (const n of [1, 2])
      await site.publish({ A: taking(`${n}.0.0`, `f${n}`), B: taking(`${n}.0.0`, `f${n}`) }, hostWith(n, `f${n}`));
    await followRefusal(site, 'rollback', name);
    expect([await versionsOf(site.store), await pageScriptOf(site.store)]).toEqual([{ A: '1.0.0', B: '1.0.0' }, hostScriptOf(1)]);
  });

  test('and keeps the release that was asked for', async () => {
    const site = await siteAt();
    const ids = [];
    for (const n of [1, 2, 3]) {
      await site.publish({ A: taking(`${n}.0.0`, n < 3 ? 'old' : 'new') }, hostWith(n, n < 3 ? 'old' : 'new'));
      ids.push((await site.live()).A);
    }
    await followRefusal(site, 'rollback', 'A', '--release', ids[0]);
    expect(await versionsOf(site.store)).toEqual({ A: '1.0.0' });
  });

  test('and suggests no rollback that would be refused as well', async () => {
    const site = await siteAt();
    await site.publish({ Model: { gives: ['default'] } });
    await site.publish({ Model: { ...MODEL, version: '1.1.0' }, Users: USERS });
    const { stderr } = await site.run('rollback', 'Model');
    expect(advisedIn(stderr).filter(([name]) => name === 'rollback')).toEqual([]);
    await site.succeed(...advisedIn(stderr).find(([name]) => name === 'remove'));
    await site.succeed('rollback', 'Model');
  });
});

test('a refused removal names all that must go with it', async () => {
  const site = await siteAt();
  await site.publish({ ...chainAt(1), D: {} });
  await followRefusal(site, 'remove', 'A');
  expect(await versionsOf(site.store)).toEqual({ D: '1.0.0' });
});

describe('a host that drops what a deleted package takes', () => {
  async function refused() {
    const site = await siteAt();
    const needs = [['host:a.js', ['a']]];
    await site.publish({ Old: { needs }, Kept: {} }, { modules: { 'host:a.js': { names: ['a'] } } });
    const argv = ['publish', await buildOf({ Kept: {} }, { edit: 2 })];
    return { site, argv, ...(await site.run(...argv)) };
  }

  test('goes live with the option that the refusal names', async () => {
    const { site, argv, stderr } = await refused();
    await site.succeed(...argv, .../add (--remove \w+)/.exec(stderr)[1].split(' '));
    expect([await versionsOf(site.store), await pageScriptOf(site.store)]).toEqual([{ Kept: '1.0.0' }, hostScriptOf(2)]);
  });

  test('goes live after the command that it names', async () => {
    const { site, argv, stderr } = await refused();
    await site.succeed(...advisedIn(stderr).find(([name]) => name === 'remove'));
    await site.succeed(...argv);
  });
});

test('what was skipped goes live by the option that the command names', async () => {
  const site = await siteAt();
  for (const version of ['1.0.0', '1.0.1']) await site.publish({ A: { version } });
  const argv = ['publish', await buildOf({ A: {}, B: {} }, {})];
  await site.succeed(...argv, .../(--only \w+)/.exec(await site.succeed(...argv))[1].split(' '));
  expect(await versionsOf(site.store)).toEqual({ A: '1.0.0', B: '1.0.0' });
});

test('an older commit is refused, and goes live with --force', async () => {
  const site = await siteAt();
  await site.publish({ A: { version: '2.0.0', commit: 2 } });
  const argv = ['publish', await buildOf({ A: { commit: 1 } })];
  expect(await site.run(...argv)).toMatchObject({ code: 1, stderr: expect.stringMatching(/is older than[^]*--force/) });
  await site.succeed(...argv, '--force');
  expect(await versionsOf(site.store)).toEqual({ A: '1.0.0' });
});

test.each([
  ['a flag and a role', { flag: 'new' }, { role: 'admin' }, true],
  ['a flag and no condition', { flag: 'new' }, undefined, true],
  ['the same role', { role: 'admin' }, { role: 'admin' }, true],
  ['a language and its region', { locale: 'de' }, { locale: 'de-CH' }, true],
  ['two roles', { role: 'clerk' }, { role: 'admin' }, false],
  ['two roles and one flag', { role: 'clerk', flag: 'new' }, { role: 'admin', flag: 'new' }, false],
])('publish and check agree on a route that is claimed for %s', async (_, one, other, isClash) => {
  for (const routes of [['/billing'], ['/billing/'], { '/billing': 'Main' }]) {
    const site = await siteAt();
    await site.publish({ A: { routes: ['/billing'], when: one } });
    const dist = await buildOf({ B: { routes, when: other } });
    const published = await site.json('publish', dist);
    await site.succeed('publish', dist, '--force');
    const checked = JSON.parse((await lading('check', site.target, '--json')).stdout);
    expect([!published.ok, checked.problems.some(({ code }) => code === 'route-clash')]).toEqual([isClash, isClash]);
  }
});
