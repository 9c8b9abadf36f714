import { describe, expect, test } from 'vitest';
import { remove } from '../remove.ts';
import { rollBack } from '../rollback.ts';
import { emptyLedger, HOST } from '../state/ledger.ts';
import { applyMove } from '../state/lines.ts';
import { commitAt, hostScriptOf } from '../tests/shipments.fake.ts';
import { memoryStore, messagesOf, pageScriptOf, ship, versionsOf } from '../tests/site.fake.ts';
import { objectionTo } from './admit.ts';

/** Release n is built from the sources `sn` at commit n. Histories are lists of such numbers, `back` and `removed`. */
function ledgerOf(name, history, { isModified }) {
  const ledger = emptyLedger();
  for (const step of history) {
    const origin = { source: `s${step}`, commit: step > 0 ? { ...commitAt(step), isModified } : undefined };
    const release = { name, files: [], origin, entry: name ? { version: `1.${step}.0` } : undefined };
    const moves = { back: { id: ledger.lines.get(name)?.stack.at(-2), isRollback: true }, removed: { id: null } };
    applyMove(ledger, { name, ...(moves[step] ?? { id: `r${step}`, release }) }, '2026-01-01T00:00:00.000Z');
  }
  return ledger;
}

const OLDER = /its commit 1c+ is older than 2c+, which is live/;
const HELD = /has been rolled back/;
const EARLIER = /an earlier release/;

// Each row has a history, an offer, and the objection to it. `order` is what git says of the offer's commit.
describe.each([
  [
    'a package that comes along',
    { name: 'A', intent: 'along' },
    [
      ['is new to the site', [], {}],
      ['has new sources, and there is no git', [1, 2], {}],
      ['has a newer commit', [1, 2], { commit: 3, order: 'newer' }],
      ['has changes on top of the live commit', [1, 2], { commit: 2 }],
      ['was removed', [1, 'removed'], { commit: 3, order: 'newer' }, /removed from the site/],
      ['is the release that was rolled back', [1, 2, 'back'], { id: 'r2' }, HELD],
      ['has the sources that were rolled back', [1, 2, 'back'], { source: 's2', commit: 3, order: 'newer' }, HELD],
      ['has those of the first of two rollbacks', [1, 2, 3, 'back', 'back'], { source: 's3' }, HELD],
      ['has changed since its rollback', [1, 2, 'back'], { commit: 3, order: 'newer' }],
      ['was rolled back, and has since been mended', [1, 2, 'back', 3], { id: 'r2' }, EARLIER],
      ['has an older commit, by git', [2], { commit: 1, order: 'older' }, OLDER],
      ['has an older commit, by its time alone', [2], { commit: 1 }, OLDER],
      ['has a newer commit with an earlier time', [2], { commit: 1, order: 'newer' }],
      ['has an older commit with a later time', [2], { commit: 3, order: 'older' }, /is older than/],
      ['is an earlier release', [1, 2], { id: 'r1' }, EARLIER],
      ['is another build of earlier sources', [1, 2], { source: 's1' }, EARLIER],
      ['has earlier sources at a later commit that git cannot place', [1, 2], { source: 's1', commit: 3 }, EARLIER],
      ['is a revert', [1, 2], { id: 'r1', source: 's1', version: '1.1.0', commit: 3, order: 'newer' }],
      ['lacks a fix that was never committed', [1, 2], { source: 's1', commit: 3, order: 'newer', isModified: true }, EARLIER],
      ['is from a branch that lacks the live commit', [2], { commit: 3, order: 'diverged' }, /3c+ does not include 2c+/],
      ['is from an earlier branch', [2], { commit: 1, order: 'diverged' }, /1c+ does not include 2c+/],
      ['has the live sources on another branch', [2], { source: 's2', commit: 3, order: 'diverged' }],
      ['has a lower version', [2], { version: '1.1.9' }, /version 1.1.9 is lower than 1.2.0/],
      ['has the same version', [2], { version: '1.2.0' }],
    ],
  ],
  [
    'a package that is named',
    { name: 'A', intent: 'named' },
    [
      ['has an older commit', [2], { commit: 1, order: 'older' }, OLDER],
      ['has an older commit, by its time alone', [2], { commit: 1 }, OLDER],
      ['is from an earlier branch', [2], { commit: 1, order: 'diverged' }, /1c+ does not include 2c+/],
      ['is from a later branch', [2], { commit: 3, order: 'diverged' }],
      ['was rolled back', [1, 2, 'back'], { id: 'r2', source: 's2', commit: 2, order: 'newer' }],
      ['was removed', [1, 'removed'], { id: 'r1' }],
      ['is an earlier release, and there is no git', [1, 2], { id: 'r1', version: '1.1.0' }],
    ],
  ],
  [
    'the host of a whole build',
    { name: HOST, intent: 'built' },
    [
      ['is an earlier release', [1, 2], { id: 'r1', source: 's1', commit: 1, order: 'older' }],
      ['was rolled back', [1, 2, 'back'], { id: 'r2' }, HELD],
      ['is a new build of an older commit', [2], { commit: 1, order: 'older' }, OLDER],
      ['is a new build of earlier sources', [1, 2], { source: 's1' }, EARLIER],
      ['is from a later branch', [2], { commit: 3, order: 'diverged' }],
      ['follows none', [1, 'removed'], {}],
    ],
  ],
  ['a host that comes along', { name: HOST, intent: 'along' }, [['is an earlier release', [1, 2], { id: 'r1' }, EARLIER]]],
])('%s', (_, { name, intent }, rows) => {
  test.each(rows)('%s', (_, history, { id = 'new', source = 'new', version, commit, order, isModified }, objection?) => {
    const offer = { name, intent, id, version, origin: { source, commit: commit && commitAt(commit) } };
    const found = objectionTo(ledgerOf(name, history, { isModified }), offer, () => order);
    expect(found).toEqual(objection && expect.stringMatching(objection));
  });
});

test('a rollback of a release whose sources are unknown holds until the package is named', () => {
  const ledger = ledgerOf('A', [1, 2, 'back'], {});
  ledger.releases.get('r2').origin = undefined;
  const objection = (intent) => objectionTo(ledger, { name: 'A', intent, origin: { source: 'new' } });
  expect(objection('along')).toMatch(/rolled back, and the site cannot tell/);
  expect(objection('named')).toBeUndefined();
});

describe('in a publish', () => {
  const FIRST = { Orders: { commit: 1 }, Billing: { commit: 1 } };
  const HOTFIX = { Billing: { version: '1.0.1', commit: 2 } };
  async function fixedSite() {
    const store = memoryStore();
    await ship(store, FIRST, { commit: 1 });
    await ship(store, HOTFIX);
    return store;
  }

  test('what comes along is skipped, and the rest goes live', async () => {
    const store = await fixedSite();
    const { ok, packages } = await ship(store, FIRST, { edit: 2, commit: 1 });
    expect([ok, packages.map(({ status }) => status)]).toEqual([true, ['unchanged', 'skipped']]);
    expect([await pageScriptOf(store), await versionsOf(store)]).toMatchObject([hostScriptOf(2), { Billing: '1.0.1' }]);
  });

  test('what is named is refused, and nothing goes live', async () => {
    const store = await fixedSite();
    const before = new Map(store.files);
    const result = await ship(store, { Orders: { version: '2.0.0', commit: 1 }, Billing: FIRST.Billing });
    expect([result.ok, messagesOf(result)]).toEqual([false, expect.stringMatching(/^Package "Billing": its commit/)]);
    expect(store.files).toEqual(before);
  });

  test.each([{ commit: 1 }, undefined])('force overrides both (host: %j)', async (host) => {
    const store = await fixedSite();
    await ship(store, FIRST, host, { force: true });
    expect(await versionsOf(store)).toMatchObject({ Billing: '1.0.0' });
  });

  test('a rollback is held through any number of pushes, until the sources change', async () => {
    const store = await fixedSite();
    await rollBack(store, ['Billing']);
    for (const commit of [2, 3, 4]) {
      await ship(store, { Billing: { ...HOTFIX.Billing, commit, built: commit } }, { edit: commit, commit });
      expect(await versionsOf(store)).toMatchObject({ Billing: '1.0.0' });
    }
    await ship(store, { Billing: { version: '1.0.2', commit: 5 } }, { edit: 4, commit: 5 });
    expect(await versionsOf(store)).toMatchObject({ Billing: '1.0.2' });
  });

  test('a rollback is held although another build of the good sources is published', async () => {
    const store = await fixedSite();
    await rollBack(store, ['Billing']);
    await ship(store, { Billing: { commit: 1, built: 'again' } }, { commit: 1 });
    await ship(store, { Billing: { ...HOTFIX.Billing, commit: 3 } }, { commit: 3 }, { compareCommits: () => 'newer' });
    expect(await versionsOf(store)).toMatchObject({ Billing: '1.0.0' });
  });

  test('a removed package stays off the site until it is named', async () => {
    const store = await fixedSite();
    await remove(store, ['Billing']);
    await ship(store, HOTFIX, { commit: 2 });
    expect(await versionsOf(store)).toEqual({ Orders: '1.0.0' });
    await ship(store, HOTFIX);
    expect(await versionsOf(store)).toMatchObject({ Billing: '1.0.1' });
  });
});
