import { randomUUID } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import * as fs from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { openFolder } from './folder-store.ts';

vi.mock('node:fs/promises', async (original) => {
  const actual = await original();
  return { ...actual, ...Object.fromEntries(['rename', 'rm', 'writeFile'].map((name) => [name, vi.fn(actual[name])])) };
});
vi.mock('node:timers/promises', async (original) => {
  const actual = await original();
  return { ...actual, setTimeout: () => actual.setImmediate() };
});
const real = await vi.importActual('node:fs/promises');

let top, root, store;
beforeEach(() => {
  top = mkdtempSync(path.join(tmpdir(), 'lading-store-'));
  root = path.join(top, 'site');
  store = openFolder(root);
});
afterEach(() => {
  vi.resetAllMocks();
  rmSync(top, { recursive: true });
});

const KEY = 'packages/manifest.json';
const upload = (text, key = KEY) => ({ key, bytes: Buffer.from(text) });
const textOf = async (key = KEY) => (await store.read(key))?.bytes.toString();
const failure = (code) => Object.assign(new Error(`${code}: no`), { code });
const dropLock = () => rmSync(path.join(root, '.lading/lock'), { recursive: true });

function plant(key, date?) {
  mkdirSync(path.dirname(path.join(root, key)), { recursive: true });
  writeFileSync(path.join(root, key), '');
  if (date) utimesSync(path.join(root, key), date, date);
  return key;
}

/** Makes `packages/` a link to a folder that no rename can enter or leave. */
function movePackagesToAnotherVolume() {
  for (const folder of [root, path.join(top, 'volume')]) mkdirSync(folder);
  symlinkSync(path.join(top, 'volume'), path.join(root, 'packages'), 'junction');
  const isOnIt = (file) => file.startsWith(path.join(root, 'packages'));
  fs.rename.mockImplementation((from, to) =>
    isOnIt(from) === isOnIt(to) ? real.rename(from, to) : Promise.reject(failure('EXDEV')),
  );
}

describe('replace', () => {
  test('writes only over what was read', async () => {
    expect(await store.replace(upload('1'), undefined)).toBe(true);
    expect(await store.replace(upload('2'), undefined)).toBe(false);
    const read = await store.read(KEY);
    expect(await store.replace(upload('3'), read)).toBe(true);
    expect(await store.replace(upload('4'), read)).toBe(false);
    expect(await textOf()).toBe('3');
    expect(readdirSync(path.join(root, 'packages'))).toEqual(['manifest.json']);
  });

  test('stops when it has lost its lock', async () => {
    await store.write(upload('before'));
    fs.writeFile.mockImplementationOnce((...args) => (dropLock(), real.writeFile(...args)));
    await expect(store.replace(upload('late'), await store.read(KEY))).rejects.toThrow(/lost its lock on .*site to another/);
    expect(await textOf()).toBe('before');
  });

  test('that stalls at its last step cannot overwrite the next holder of the lock', async () => {
    await store.write(upload('before'));
    const read = await store.read(KEY);
    let isTheirsWritten;
    fs.rename.mockImplementationOnce(async (...args) => {
      dropLock();
      isTheirsWritten = await openFolder(root).replace(upload('theirs'), read);
      return real.rename(...args);
    });
    await expect(store.replace(upload('late'), read)).rejects.toThrow('lost its lock');
    expect([isTheirsWritten, await textOf()]).toEqual([true, 'theirs']);
  });
});

describe('with packages/ on another volume', () => {
  beforeEach(movePackagesToAnotherVolume);

  test('files are written, listed and removed, and the link stays', async () => {
    await store.write(upload('1', 'packages/A/a.js'));
    expect(await store.replace(upload('2'), undefined)).toBe(true);
    expect(await store.list('')).toEqual(['packages/A/a.js', KEY]);
    for (const key of await store.list('packages/')) await store.remove(key);
    expect(readdirSync(path.join(root, 'packages'))).toEqual([]);
  });

  test('a sweep finds the drafts that killed commands left, and spares young ones and other files', async () => {
    // A command that is killed neither renames its draft nor removes it.
    fs.rename.mockRejectedValue(new Error('killed'));
    fs.rm.mockResolvedValue();
    await expect(store.write(upload('1', 'packages/A/a.js'))).rejects.toThrow('killed');
    await expect(store.replace(upload('1'), undefined)).rejects.toThrow('killed');
    const drafts = fs.rename.mock.calls.map(([draft]) => path.relative(root, draft).replaceAll(path.sep, '/'));
    vi.resetAllMocks();
    const longAgo = new Date('2020-01-01');
    const old = [...drafts, `.lading/draft-${randomUUID()}`].map((key) => plant(key, longAgo)).sort();
    const young = plant(`.lading-draft-${randomUUID()}`);
    const theirs = [`draft-${randomUUID()}`, 'packages/.lading-draft-notes'].map((key) => plant(key, longAgo));
    plant('.lading/lock/owner', longAgo);

    expect(await store.list('')).toEqual(theirs);
    expect(await store.sweep(3_600_000, true)).toEqual(old);
    expect(await store.sweep(3_600_000)).toEqual(old);
    expect([...old, young, ...theirs].filter((key) => existsSync(path.join(root, key)))).toEqual([young, ...theirs]);
  });
});

test('a write whose draft is swept, or whose folder is tidied away, starts again', async () => {
  await store.write(upload('old', 'packages/A/old.js'));
  fs.writeFile.mockImplementationOnce(async (...args) => (await store.remove('packages/A/old.js'), real.writeFile(...args)));
  fs.rename.mockImplementationOnce(async (...args) => (await store.sweep(-Infinity), real.rename(...args)));
  await store.write(upload('new', 'packages/A/new.js'));
  expect(await textOf('packages/A/new.js')).toBe('new');
});

test('remove tidies the folders that it empties, up to the root', async () => {
  for (const key of ['a/b/c/1', 'a/2']) plant(key);
  await store.remove('a/b/c/1');
  expect(readdirSync(path.join(root, 'a'))).toEqual(['2']);
  await store.remove('a/2');
  expect(readdirSync(root)).toEqual([]);
});

test.each(['EPERM', 'EBUSY', 'EACCES'])('a file that is busy with %s is tried again, and named if it stays so', async (code) => {
  fs.rename.mockRejectedValueOnce(failure(code)).mockRejectedValueOnce(failure(code));
  await store.write(upload('1'));
  expect(await textOf()).toBe('1');
  fs.rm.mockRejectedValueOnce(failure(code));
  await store.remove(KEY);
  expect(await store.has(KEY)).toBe(false);
  fs.rename.mockRejectedValue(failure(code));
  await expect(store.write(upload('2'))).rejects.toThrow(/Could not write packages.manifest.json in .*holds the file open/);
});

test('a folder, and a path under a file, are absent', async () => {
  plant('folder/file');
  for (const key of ['folder', 'folder/file/below', 'nothing']) {
    expect([await store.read(key), await store.has(key)], key).toEqual([undefined, false]);
    await store.remove(key);
  }
  expect([await store.list(''), await store.list('folder/file'), await store.list('fol')]).toEqual([['folder/file'], [], []]);
  await expect(store.write(upload('', 'folder/file/below'))).rejects.toThrow('a file where a folder is needed');
});

test('a link to a folder above is not listed for ever', async () => {
  plant('a/file');
  symlinkSync(root, path.join(root, 'a/up'), 'junction');
  expect(await store.list('')).toEqual(['a/file']);
});

test.each(['../theirs', 'a/../../theirs', '..\\theirs', '/theirs', '..'])('the key %s is refused', async (key) => {
  writeFileSync(path.join(top, 'theirs'), 'theirs');
  const calls = [store.read(key), store.has(key), store.remove(key), store.list(key)];
  for (const call of await Promise.allSettled([...calls, store.write(upload('', key)), store.replace(upload('', key))]))
    expect(call.reason?.message).toContain('is not a plain path inside');
  expect([readdirSync(top), readFileSync(path.join(top, 'theirs'), 'utf8')]).toEqual([['theirs'], 'theirs']);
});
