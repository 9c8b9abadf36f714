import { afterEach, expect, test, vi } from 'vitest';

const listing = (...previews) => ({
  Orders: {
    meta: { 'lading:hosts': previews.map((preview) => ({ preview: { id: `id-${preview.name}`, ...preview }, entry: {} })) },
  },
});

/** Opens a page in a browser that has stored `items`. Gives the names of the previews that it gets. */
async function visit(items, packages, query = '', ...rest) {
  vi.resetModules();
  vi.stubGlobal('location', `https://erp.example/${query}`);
  vi.stubGlobal('localStorage', { getItem: (key) => items.get(key) ?? null, setItem: (key, value) => items.set(key, value) });
  const { choosePreviews } = await import('./choose.ts');
  return choosePreviews(packages, ...rest)[0].map(({ name }) => name);
}

afterEach(() => void vi.unstubAllGlobals());

test('a preview lasts until it is switched off or ends, and a later one of its name is another', async () => {
  const [items, packages] = [new Map(), listing({ name: 'a' }, { name: 'b' })];
  expect(await visit(items, packages)).toEqual([]);
  expect(items.size).toBe(0);
  expect(await visit(items, packages, '?x=1&lading-preview=a')).toEqual(['a']);
  expect(await visit(items, packages)).toEqual(['a']);
  expect(await visit(items, listing({ name: 'a', id: 'later' }))).toEqual([]);
  expect(await visit(items, packages, '#/orders?lading-preview=b')).toEqual(['b']);
  expect(await visit(items, packages, '?lading-preview=off')).toEqual([]);
  expect(await visit(items, packages)).toEqual([]);
});

test('the name only chooses among the previews of the manifest, and is not even stored', async () => {
  const items = new Map();
  for (const name of ['//other.example/a', '../a', 'id-a', '', 'a%00', '__proto__'])
    expect(await visit(items, listing({ name: 'a' }), `?lading-preview=${name}`)).toEqual([]);
  expect([...items.values()]).toEqual(['']);
});

test('a preview that was asked for goes with no rollout, and not with a host that it does not fit', async () => {
  const packages = listing({ name: 'a', except: ['old'] }, { name: 'b', percent: 99.9999 });
  expect(await visit(new Map(), packages, '?lading-preview=a', 'live', 'seed')).toEqual(['a']);
  expect(await visit(new Map(), packages, '?lading-preview=a', 'old', 'seed')).toEqual(['b']);
});

test('where storage throws, the browser is in no rollout', async () => {
  const refuse = () => {
    throw new Error('forbidden');
  };
  const packages = listing({ name: 'a', percent: 99.9999 });
  expect(await visit({ get: refuse, set: refuse }, packages)).toEqual([]);
  expect(await visit({ get: () => undefined, set: refuse }, packages)).toEqual([]);
});

test('rollouts get their shares, each on its own, and a browser keeps its side as a share grows', async () => {
  const { choosePreviews } = await import('./choose.ts');
  const seeds = Array.from({ length: 20_000 }, (_, index) => `${index}`);
  const inside = (id, percent) =>
    new Set(seeds.filter((seed) => choosePreviews(listing({ name: id, id, percent }), '', seed)[0][0]));
  const [few, many, others] = [inside('0a1b2c3d', 10), inside('0a1b2c3d', 50), inside('0a1b2c3e', 50)];
  expect(few.size / seeds.length).toBeCloseTo(0.1, 1.7);
  expect(many.size / seeds.length).toBeCloseTo(0.5, 1.6);
  expect([...few].every((seed) => many.has(seed))).toBe(true);
  expect([...many].filter((seed) => others.has(seed)).length / seeds.length).toBeCloseTo(0.25, 1.6);
  expect(inside('0a1b2c3d', 0).size).toBe(0);
});
