import { describe, expect, test, vi } from 'vitest';
import { remove } from '../remove.ts';
import { rollBack } from '../rollback.ts';
import { MANIFEST_KEY } from '../store.ts';
import { memoryStore, messagesOf, ship } from './site.fake.ts';

/** Every check looks entries up through a catalog, so these lookups measure its work. */
const work = vi.hoisted(() => ({ lookups: 0 }));
vi.mock('../../manifest/catalog.ts', async (original) => {
  const { createCatalog } = await original();
  const counted = ([name, method]) => [name, (...args) => (work.lookups++, method(...args))];
  return { createCatalog: (...args) => Object.fromEntries(Object.entries(createCatalog(...args)).map(counted)) };
});

const packagesOf = (count, specOf = (_index) => ({})) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`P${index}`, specOf(index)]));

describe('the requests for one package do not grow', () => {
  const hostAt = (edit) => ({ edit, modules: { 'host:a.js': { names: Array.from({ length: edit + 1 }, (_, n) => `n${n}`) } } });
  const GROWTH = {
    'with the site': (store, size) => ship(store, packagesOf(size * 20)),
    'with a site that was deployed by hand': (store, size) => {
      const packages = packagesOf(size * 20, (index) => ({ type: 'bundle', js: `P${index}/index-12345678.js` }));
      store.put(MANIFEST_KEY, JSON.stringify({ packages }));
    },
    'with its history': async (store, size) => {
      for (let edit = 0; edit < size; edit++) await ship(store, { P0: { edit }, P1: { edit } });
    },
    'with the number of hosts, each of which gets another release': async (store, size) => {
      for (let edit = 0; edit < size; edit++) await ship(store, { P1: { needs: [['host:a.js', [`n${edit}`]]] } }, hostAt(edit));
    },
  };

  test.each(Object.keys(GROWTH))('%s', async (way) => {
    const requests = [];
    for (const size of [2, 40]) {
      const { files } = await (async (store) => (await GROWTH[way](store, size), store))(memoryStore());
      const store = memoryStore(files);
      const results = [await ship(store, { P1: { edit: 'new' } }), await remove(store, ['P1']), await rollBack(store, ['P1'])];
      expect(results.map(({ ok }) => ok)).toEqual([true, true, true]);
      requests.push(store.requests.length);
    }
    expect(requests[1]).toBe(requests[0]);
  });

  test('and no file is uploaded twice', async () => {
    const store = memoryStore();
    await ship(store, { A: { asset: 'logo' } });
    expect(await ship(store, { A: { asset: 'logo' } })).toMatchObject({ written: [], packages: [{ status: 'unchanged' }] });
    expect(await ship(store, { A: { asset: 'logo', edit: 2 } })).toMatchObject({ written: { length: 1 } });
  });
});

describe('the work on a chain of "requires" is linear', () => {
  const forwards = (size) => packagesOf(size, (index) => (index < size - 1 ? { requires: [`P${index + 1}`] } : {}));
  const backwards = (size) => packagesOf(size, (index) => (index ? { requires: [`P${index - 1}`] } : {}));
  const CASES = {
    'published from its top': async (size) => expect(await ship(memoryStore(), forwards(size))).toMatchObject({ ok: true }),
    'published from its root': async (size) => expect(await ship(memoryStore(), backwards(size))).toMatchObject({ ok: true }),
    'closed to a cycle': async (size) => {
      const result = await ship(memoryStore(), { ...backwards(size), P0: { requires: [`P${size - 1}`] } });
      expect(result.problems).toHaveLength(1);
      expect(messagesOf(result).length).toBeLessThan(1000);
    },
    'that hangs from a cycle': async (size) => {
      const result = await ship(memoryStore(), { ...backwards(size), P0: { requires: ['P1'] } });
      expect(result.problems).toHaveLength(1);
    },
    'whose root is missing': async (size) => {
      const result = await ship(memoryStore(), { ...backwards(size), P0: { requires: ['Absent'] } });
      expect(messagesOf(result)).toBe('Package "P0" needs "Absent", which the site would not have.');
    },
    'whose root is removed': async (size) => {
      const store = memoryStore();
      await ship(store, backwards(size));
      expect(messagesOf(await remove(store, ['P0']))).toBe('Package "P1" needs "P0", which the site would not have.');
    },
    'whose root does not fit an earlier host': async (size) => {
      const store = memoryStore();
      await ship(store, {}, {});
      const packages = { ...backwards(size), P0: { needs: [['host:a.js', ['a']]] } };
      expect(await ship(store, packages, { modules: { 'host:a.js': { names: ['a'] } } })).toMatchObject({ ok: true });
    },
  };

  test.each(Object.keys(CASES))('%s', async (way) => {
    const lookups = [];
    for (const size of [50, 500, 5000]) {
      work.lookups = 0;
      await CASES[way](size);
      lookups.push(work.lookups / size);
      expect(lookups.at(-1), `lookups for each of ${size} packages`).toBeLessThan(lookups[0] * 1.2);
    }
  });
});
