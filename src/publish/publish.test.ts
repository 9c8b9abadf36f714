import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { run } from '../cli/run.ts';
import { keysOf } from './contract.ts';
import { openFolder } from './stores/folder-store.ts';
import { prune } from './prune.ts';
import { publish } from './publish.ts';
import { rollBack } from './rollback.ts';
import { readShipment } from './read-build.ts';
import { readSite } from './state/site.ts';

const ROOT = mkdtempSync(path.join(tmpdir(), 'lading publish-'));
const newFolder = () => mkdtempSync(path.join(ROOT, 'folder-'));
afterAll(() => rmSync(ROOT, { recursive: true }));
afterEach(() => void vi.useRealTimers());

/** An output folder. A package is its entry, with the names that it `gives`, and those that it `takes` by source. */
function build(packages, host?) {
  const dist = newFolder();
  function write(name, content) {
    mkdirSync(path.dirname(path.join(dist, name)), { recursive: true });
    writeFileSync(path.join(dist, name), content);
  }
  const entries = Object.entries(packages).map(([name, { gives = [], takes = {}, needs, version = '1.0.0', ...rest }]) => {
    const body = [
      ...gives.map((key) => `give("${key}", () => "${version}");`),
      ...Object.entries(takes).map(([source, names]) => `await take("${source}", ${JSON.stringify(names)});`),
    ];
    const code = `export const format=1,id="./index.js";export default async function (take, later, give) { ${body.join('')} }
// ${version}${needs ? `\nexport const needs=${JSON.stringify(needs)}` : ''}`;
    const hash = createHash('sha256').update(code).digest();
    const url = `${name}/index-${hash.toString('hex').slice(0, 8)}.js`;
    write(`packages/${url}`, code);
    return [name, { version, type: 'bundle', js: [{ url, integrity: `sha256-${hash.toString('base64')}` }], ...rest }];
  });
  write('packages/manifest.json', JSON.stringify({ format: 1, packages: Object.fromEntries(entries) }));
  if (host) {
    const { mark = '11111111', ...description } = host;
    write('index.html', `assets/main-${mark}.js`);
    write(`assets/main-${mark}.js`, mark);
    const hashed = [`assets/main-${mark}.js`];
    const files = { hashed, scripts: hashed, fixed: ['index.html'], pages: ['index.html'], withheld: [], leftovers: [] };
    const record = { format: 1, last: { isHost: true, named: [] }, packages: [], host: { ...files, origin: {}, sources: {} } };
    write('.lading/build.json', JSON.stringify(record));
    write('packages/host.json', JSON.stringify({ format: 1, modules: {}, expects: {}, ...description }));
  }
  return dist;
}

/** A site in memory, which logs its requests, and stops answering after `limit` writes. */
function memoryStore() {
  const files = new Map();
  let versions = 0;
  function change(verb, key, action) {
    if (store.limit-- <= 0) throw new Error('killed');
    store.requests.push(`${verb} ${key}`);
    return action();
  }
  const put = ({ key, bytes }) => !!files.set(key, { bytes, version: `${++versions}` });
  const store = {
    label: 'memory',
    files,
    limit: Infinity,
    requests: [],
    read: async (key) => (store.requests.push(`read ${key}`), files.get(key)),
    has: async (key) => (store.requests.push(`has ${key}`), files.has(key)),
    write: async (upload) => void change('write', upload.key, () => put(upload)),
    replace: async (upload, read) =>
      change('replace', upload.key, () => files.get(upload.key)?.version === read?.version && put(upload)),
    list: async (prefix) => [...files.keys()].filter((key) => key.startsWith(prefix)).sort(),
    remove: async (key) => void change('remove', key, () => files.delete(key)),
  };
  return store;
}

const ship = async (store, packages, host?) => publish(store, await readShipment(build(packages, host)));
const versionsOf = async (store) =>
  Object.fromEntries(Object.entries((await readSite(store)).manifest.packages).map(([name, { version }]) => [name, version]));

async function expectWhole(store) {
  const named = Object.values((await readSite(store)).manifest.packages).flatMap(keysOf);
  for (const key of [...named, `${(await store.read('index.html')).bytes}`]) expect(await store.has(key), key).toBe(true);
}

const MODEL = { gives: ['User', 'format', 'default'] };
const USERS = {
  requires: { Model: '^1' },
  takes: { Model: ['format'], vue: ['h'] },
  shared: { vue: '^3' },
  routes: ['/users/:id'],
  needs: [['host:store.js', ['count']]],
};
const MODULES = { vue: { names: [], whole: true, version: '3.5.0' }, 'host:store.js': { names: ['count'] } };
const HOST = { modules: MODULES, expects: { Model: ['default'] } };

async function liveSite() {
  const store = memoryStore();
  expect(await ship(store, { Model: MODEL, Users: USERS }, HOST)).toMatchObject({ ok: true });
  return store;
}

describe('a refusal names who needs what, and changes nothing', () => {
  test.each([
    [{ Model: { gives: ['default'] } }, undefined, '"Users" imports "format" from "Model"'],
    [{ Model: { gives: ['format'] } }, undefined, 'The host imports "default" from "Model"'],
    [{ Model: { ...MODEL, version: '2.0.0' } }, undefined, '"Users" needs "Model" ^1, but 2.0.0'],
    [{ Model: { ...MODEL, enabled: false } }, undefined, '"Users" needs "Model", which would be disabled'],
    [{ Model: { ...MODEL, requires: ['Users'] } }, undefined, 'Model → Users → Model'],
    [{ New: { requires: ['Model'], takes: { Model: ['Group'] } } }, undefined, '"New" imports "Group" from "Model"'],
    [{ New: { requires: ['Model'], takes: { 'Model/api': [] } } }, undefined, '"Model/api", which "Model" would not export'],
    [{ New: { requires: ['Absent'] } }, undefined, '"New" needs "Absent"'],
    [{ New: { routes: ['/users/:key'] } }, undefined, '"Users" and "New" both claim'],
    [{ New: { needs: [['host:store.js', ['reset']]] } }, undefined, '"New" needs "reset" from "store.js"'],
    [{}, { modules: { vue: MODULES.vue } }, '"Users" needs "count" from "store.js"'],
    [{}, { modules: { 'host:store.js': MODULES['host:store.js'] } }, '"Users" needs "h" from "vue"'],
    [
      {},
      { modules: { ...MODULES, vue: { ...MODULES.vue, version: '4.0.0' } } },
      '"Users" needs "vue" ^3, but the host would have 4.0.0',
    ],
    [{}, { ...HOST, expects: { Model: ['Group'] } }, 'The host imports "Group" from "Model"'],
  ])('%j %j', async (packages, host, text) => {
    const store = await liveSite();
    const before = new Map(store.files);
    const { ok, problems } = await ship(store, packages, host);
    expect([ok, problems.map(({ message }) => message).join()]).toEqual([false, expect.stringContaining(text)]);
    expect(store.files).toEqual(before);
  });
});

test('packages that must change together are published, and rolled back, together', async () => {
  const store = await liveSite();
  const next = {
    Model: { gives: ['show', 'default'], version: '2.0.0' },
    Users: { version: '2.0.0', requires: { Model: '^2' }, takes: { Model: ['show'] } },
  };
  expect(await ship(store, next)).toMatchObject({ ok: true, uploaded: 2 });
  expect(await rollBack(store, ['Model'])).toMatchObject({ ok: false });
  store.requests.length = 0;
  expect(await rollBack(store, ['Model', 'Users'])).toMatchObject({ ok: true });
  expect(await versionsOf(store)).toEqual({ Model: '1.0.0', Users: '1.0.0' });
  expect(store.requests.filter((request) => request.startsWith('write'))).toEqual([]);
  await expect(rollBack(store, ['Users'])).rejects.toThrow('"Users": it has no previous release');
});

test('a publisher that is killed at any step leaves the site whole, and running it again finishes', async () => {
  const shipment = await readShipment(build({ Model: { ...MODEL, version: '1.1.0' }, New: {} }, { ...HOST, mark: '22222222' }));
  let limit = 0;
  for (let isKilled = true; isKilled; limit++) {
    const store = Object.assign(await liveSite(), { limit });
    isKilled = await publish(store, shipment).then(
      () => false,
      () => true,
    );
    store.limit = Infinity;
    await prune(store, { days: 0 });
    await expectWhole(store);
    expect([
      { Model: '1.0.0', Users: '1.0.0' },
      { Model: '1.1.0', Users: '1.0.0', New: '1.0.0' },
    ]).toContainEqual(await versionsOf(store));
    await publish(store, shipment);
    await expectWhole(store);
    expect([await versionsOf(store), `${store.files.get('index.html').bytes}`]).toMatchObject([
      { Model: '1.1.0' },
      'assets/main-22222222.js',
    ]);
  }
  expect(limit).toBeGreaterThan(6);
});

test('twenty publishers at once all end up in a folder', async () => {
  const site = newFolder();
  await Promise.all(Array.from({ length: 20 }, (_, index) => ship(openFolder(site), { [`P${index}`]: {} })));
  expect(Object.keys(await versionsOf(openFolder(site)))).toHaveLength(20);
});

test('one package takes as many requests on a large site as on a small one, and no file twice', async () => {
  const counts = [];
  for (const size of [6, 6000]) {
    const store = memoryStore();
    const packages = Object.fromEntries(
      Array.from({ length: size }, (_, index) => [`P${index}`, { type: 'bundle', js: `P${index}/index-12345678.js` }]),
    );
    await store.write({ key: 'packages/manifest.json', bytes: Buffer.from(JSON.stringify({ packages })) });
    await ship(store, { P1: {} });
    counts.push(store.requests.length);
    expect(await ship(store, { P1: {} })).toMatchObject({ uploaded: 0, packages: [{ status: 'unchanged' }] });
  }
  expect(counts[1]).toBe(counts[0]);
});

test('prune keeps for 30 days what was live, and never touches what it did not publish', async () => {
  vi.useFakeTimers({ toFake: ['Date'] });
  const wait = (days) => vi.setSystemTime(Date.now() + days * 86_400_000);
  const store = await liveSite();
  await store.write({ key: 'packages/Model/own-12345678.js', bytes: Buffer.from('') });
  const [old] = keysOf((await readSite(store)).manifest.packages.Model);
  wait(100);
  await ship(store, { Model: { ...MODEL, version: '1.1.0' } }, { ...HOST, mark: '22222222' });
  wait(29);
  expect(await prune(store, { days: 30 })).toEqual([]);
  wait(2);
  store.limit = 1;
  await expect(prune(store, { days: 30 })).rejects.toThrow('killed');
  store.limit = Infinity;
  await expect(ship(store, { Model: MODEL })).rejects.toThrow('A prune is removing');
  expect(await prune(store, { days: 30 })).toEqual(['assets/main-11111111.js', old]);
  expect([store.files.has(old), store.files.has('packages/Model/own-12345678.js')]).toEqual([false, true]);
  await expectWhole(store);
  await expect(rollBack(store, ['Model'])).rejects.toThrow('has been pruned');
});

async function lading(...argv) {
  const lines: string[] = [];
  const code = await run(argv, { print: (line) => lines.push(line), warn: (line) => lines.push(line) });
  return `${code} ${lines.join('\n')}`;
}

test('a site that was deployed by hand with the first release is checked, published to and rolled back', async () => {
  const site = newFolder();
  cpSync(path.join(import.meta.dirname, '../../e2e/fixtures/format-1/built'), site, { recursive: true });
  const manifest = () => JSON.parse(readFileSync(path.join(site, 'packages/manifest.json'), 'utf8'));
  const before = manifest();
  const { version } = before.packages.Model;
  expect(await lading('publish', build({ Model: { version } }), '--to', site)).toMatch(
    /^1 Package "Users" imports "\w+" from "Model"[^]*nothing was changed/,
  );
  const dist = build({ Users: { version: '9.0.0' } });
  expect(await lading('publish', dist, '--to', site, '--dry-run')).toMatch(/^0 .*→ 9.0.0\nChecked/);
  expect(existsSync(path.join(site, '.lading'))).toBe(false);
  expect(await lading('publish', dist, '--to', site)).toContain('1 new file');
  expect(await lading('releases', 'Users', '--to', site)).toMatch(/^0 Users +9.0.0 .*live since.*\nUsers .*was live until/);
  expect(await lading('rollback', 'Users', '--to', site)).toMatch(/^0 /);
  expect(await lading('prune', '--to', site, '--days', '0')).toContain('Removed 0 files');
  expect(manifest()).toEqual(before);
});

test('a damaged build and a mistaken command are refused', async () => {
  const dist = build({ A: {} });
  const [key] = keysOf((await readShipment(dist)).packages[0].entry);
  writeFileSync(path.join(dist, key), 'altered');
  expect(await lading('publish', dist, '--to', newFolder())).toMatch(/^1 Package "A".*does not match its hash/);
  expect(await lading('publish', dist)).toMatch(/^2 .*--to/);
  expect(await lading('prune', '--to', newFolder(), '--days', 'few')).toMatch(/^2 .*"few"/);
});

test("the page's copy of the manifest follows each publish and rollback", async () => {
  const store = await liveSite();
  const page = (json) =>
    `<p>é</p><script type="application/json" data-lading-manifest="/packages/manifest.json">${json}</script>`;
  await store.write({ key: 'index.html', bytes: Buffer.from(page('{}')) });
  const expectCurrent = () =>
    expect(`${store.files.get('index.html').bytes}`).toBe(
      page(`${store.files.get('packages/manifest.json').bytes}`.replace('<', '\\u003c')),
    );
  await ship(store, { Model: { ...MODEL, version: '1.1.0', meta: { title: '</script>' } } });
  expectCurrent();
  await rollBack(store, ['Model']);
  expectCurrent();
});
