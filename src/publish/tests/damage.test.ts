// Files of a site that people have edited, or that were cut short.
import { describe, expect, test } from 'vitest';
import { rollBack } from '../rollback.ts';
import { HOST_KEY, MANIFEST_KEY } from '../store.ts';
import { MODEL, SHELL, USERS } from './shipments.fake.ts';
import { hostIdOn, jsonOf, liveSite, memoryStore, messagesOf, ship, textOf, versionsOf } from './site.fake.ts';

const GREEDY = { New: { needs: [['host:store.js', ['reset']]] } };

/** A site without a ledger, as a plain upload of a build leaves it. */
async function siteByHand() {
  const { files } = await liveSite();
  return memoryStore(new Map([...files].filter(([key]) => !key.startsWith('.lading/'))));
}

describe('host.json', () => {
  const SAVED = {
    'with a byte-order mark': (text) => `\ufeff${text}`,
    'with indents and CRLF': (text) => JSON.stringify(JSON.parse(text), null, 2).replaceAll('\n', '\r\n'),
    'as UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'with a comment': (text) => `// Do not edit.\n${text}`,
  };
  test.each(Object.keys(SAVED))('is read when it was saved %s', async (way) => {
    const store = await siteByHand();
    store.put(HOST_KEY, SAVED[way](await textOf(store, HOST_KEY)));
    expect(messagesOf(await ship(store, GREEDY))).toContain('"reset" from "store.js"');
    expect(await ship(store, { New: {} })).toMatchObject({ ok: true });
  });

  describe.each(['{"format":1,"modu', '', 'null', '<!doctype html>', '{"format":1}'])('that reads %j', (text) => {
    test('is mended from the ledger by any publish, which is checked as before', async () => {
      const store = await liveSite();
      const id = await hostIdOn(store);
      store.put(HOST_KEY, text);
      expect(await ship(store, GREEDY)).toMatchObject({ ok: false });
      expect(await ship(store, { New: {} })).toMatchObject({ ok: true });
      expect(await hostIdOn(store)).toBe(id);
    });

    test('is mended by a new host, without force, where the ledger has no copy', async () => {
      const store = await siteByHand();
      store.put(HOST_KEY, text);
      await expect(ship(store, { New: {} })).rejects.toThrow(/memory\/packages\/host.json is damaged.* host/);
      expect(await ship(store, {}, { ...SHELL, edit: 2 })).toMatchObject({ ok: true });
      expect(await ship(store, { New: {} })).toMatchObject({ ok: true });
      expect(await jsonOf(store, HOST_KEY)).toMatchObject({ modules: SHELL.modules });
    });
  });
});

describe('the manifest', () => {
  const MB = 2 ** 20;
  test.each([
    ['two of 9 MB', 'x'.repeat(9 * MB)],
    ['two that are too large only in bytes', '€'.repeat(3 * MB)],
  ])('%s are not merged, even by force, and the site stays open', async (_, notes) => {
    const store = memoryStore();
    await ship(store, { A: { meta: { notes } } });
    const before = new Map(store.files);
    for (const settings of [{}, { force: true }, { dryRun: true }])
      await expect(ship(store, { B: { meta: { notes } } }, undefined, settings)).rejects.toThrow(
        /Browsers would reject the manifest.*16 M.*Nothing was changed/,
      );
    expect([...store.files.keys()]).toEqual([...before.keys()]);
    expect(await ship(store, { B: {} })).toMatchObject({ ok: true });
  });

  test('a rollback that would make it too large is refused too', async () => {
    const store = memoryStore();
    const large = { meta: { notes: 'x'.repeat(9 * MB) } };
    for (const packages of [{ A: large }, { A: {} }, { B: large }]) await ship(store, packages);
    await expect(rollBack(store, ['A'])).rejects.toThrow('Browsers would reject the manifest');
  });

  test.each(['// Ask Ana first.\n', '/* Ask Ana first. */'])(
    'the loss of the comment %j is said, by a dry run too',
    async (comment) => {
      const store = await liveSite();
      store.put(MANIFEST_KEY, comment + (await textOf(store, MANIFEST_KEY)));
      const lost = [expect.stringContaining('comments are lost')];
      expect(await ship(store, { Model: MODEL })).toMatchObject({ warnings: [] });
      expect(await textOf(store, MANIFEST_KEY)).toContain(comment);
      expect(await ship(store, { New: {} }, undefined, { dryRun: true })).toMatchObject({ warnings: lost });
      expect(await ship(store, { New: {} })).toMatchObject({ ok: true, warnings: lost });
      expect(await ship(store, { Next: {} })).toMatchObject({ warnings: [] });
    },
  );

  test('slashes in a string are no comment', async () => {
    const store = memoryStore();
    await ship(store, { A: { meta: { help: 'https://example.com/*' } } });
    expect(await ship(store, { B: {} })).toMatchObject({ warnings: [] });
  });

  test('what was changed in it by hand stays, and a rollback leads back to that', async () => {
    const store = await liveSite();
    const manifest = await jsonOf(store, MANIFEST_KEY);
    manifest.packages.Users.version = '1.0.1';
    manifest.packages.Legacy = { version: '0.1.0', js: 'https://example.com/legacy.js' };
    store.put(MANIFEST_KEY, JSON.stringify({ ...manifest, $schema: 'schema.json' }));
    await ship(store, { Users: { ...USERS, version: '1.1.0' } });
    await rollBack(store, ['Users']);
    expect(await versionsOf(store)).toEqual({ Model: '1.0.0', Users: '1.0.1', Legacy: '0.1.0' });
    expect(await jsonOf(store, MANIFEST_KEY)).toMatchObject({ $schema: 'schema.json' });
  });
});
