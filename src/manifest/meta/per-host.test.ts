import fc from 'fast-check';
import { expect, test } from 'vitest';
import { entryForHosts, unnamedManifest } from './per-host-entry.ts';
import { liveManifest, manifestFor } from './per-host.ts';
import { entrySchema } from '../schema.ts';

const one = { version: '1.0.0', js: 'one.js' };
const two = { version: '2.0.0', meta: { team: 'billing' }, js: 'two.js' };
const holding = (choices, entry = one) => ({ packages: { A: { ...entry, meta: { 'lading:hosts': choices } } } });

test('a host takes the choice with its id, or else the live one, or else the entry itself', () => {
  const manifest = holding([{ entry: two }, { hosts: ['gone'], entry: null }, { hosts: ['old'] }]);
  expect(manifestFor(manifest, 'old').packages).toEqual({ A: one });
  expect(manifestFor(manifest, 'gone').packages).toEqual({});
  expect(manifestFor(manifest, 'other').packages).toEqual({ A: two });
  expect(liveManifest(manifest).packages).toEqual({ A: two });
  expect(liveManifest(holding([{ hosts: ['old'], entry: two }])).packages).toEqual({ A: one });
});

test.each([null, 'text', {}, [null], [7], [{ hosts: 'old', entry: two }], [{ entry: 'two' }], [{ entry: [] }]].map((x) => [x]))(
  'malformed choices are passed over: %j',
  (choices) => expect(manifestFor(holding(choices), 'old').packages).toEqual({ A: one }),
);

test('other entries stay as they are, for the reader to judge', () => {
  const text = '{"base":"x/","packages":{"A":null,"B":7,"__proto__":{"meta":{}},"C":{"meta":[]}}}';
  expect(JSON.stringify(manifestFor(JSON.parse(text), 'old'))).toBe(text);
});

test('an entry says no more than it must', () => {
  const byId = new Map(Object.entries({ b: one, a: one, c: two }));
  expect(entryForHosts({ live: two, unnamed: one, byId })).toEqual(holding([{ hosts: ['a', 'b'] }, { entry: two }]).packages.A);
  expect(entryForHosts({ live: two, unnamed: undefined, byId: new Map() })).toEqual(
    holding([{ entry: two }], { enabled: false }).packages.A,
  );
  expect(entryForHosts({ live: one, unnamed: { ...one }, byId: new Map([['a', one]]) })).toBe(one);
  expect(entryForHosts({ live: undefined, unnamed: undefined, byId: new Map([['a', undefined]]) })).toBeUndefined();
});

test('each host reads back its own entry, with its keys in order', () => {
  const entry = fc.constantFrom(
    undefined,
    one,
    two,
    { js: 'one.js', version: '1.0.0' },
    { meta: {}, ...one },
    { enabled: false },
  );
  const ids = fc.dictionary(fc.constantFrom('a', 'b', 'c', 'd'), entry);
  fc.assert(
    fc.property(entry, entry, ids, (live, unnamed, others) => {
      const written = entryForHosts({ live, unnamed, byId: new Map(Object.entries(others)) });
      const manifest = JSON.parse(JSON.stringify({ packages: { A: written } }));
      const expectEntry = (view, wanted) => expect(JSON.stringify(view.packages)).toBe(JSON.stringify({ A: wanted }));
      expectEntry(liveManifest(manifest), live);
      expectEntry(manifestFor(manifest, 'unknown'), live);
      expectEntry(unnamedManifest(manifest), unnamed);
      for (const [id, wanted] of Object.entries(others)) expectEntry(manifestFor(manifest, id), wanted);
      // What a reader that knows nothing of choices makes of it.
      expect(entrySchema.safeParse(written ?? {}).success).toBe(true);
      if (written) expect(written).toMatchObject(unnamed ?? { enabled: false });
    }),
    { seed: 1, numRuns: 1000 },
  );
});
