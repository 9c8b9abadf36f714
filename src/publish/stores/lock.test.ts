// The lock and the file operations that a folder store shares with a build's output folder.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import lockfile from 'proper-lockfile';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { withLock } from '../../build/output/output-lock.ts';
import { writeOutput } from '../../build/output/output.ts';
import { removeFile, replaceFile } from '../../build/output/replace-file.ts';

vi.mock('node:fs', async (original) => {
  const actual = await original();
  return { ...actual, renameSync: vi.fn(actual.renameSync), rmSync: vi.fn(actual.rmSync) };
});
vi.mock('node:timers/promises', async (original) => ({ ...(await original()), setTimeout: vi.fn() }));
const real = await vi.importActual('node:fs');

let folder, lock;
beforeEach(() => {
  folder = fs.mkdtempSync(path.join(tmpdir(), 'lading-lock-'));
  lock = path.join(folder, '.lading/lock');
  // Time passes only while somebody waits for the lock.
  vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval'] });
  setTimeout.mockImplementation((ms) => (vi.advanceTimersByTime(ms), setImmediate()));
});
afterEach(() => {
  vi.useRealTimers();
  vi.resetAllMocks();
  fs.rmSync(folder, { recursive: true });
});

const HOUR = 3_600_000;

test.each([-HOUR, -6000, 6000, HOUR])('a lock that a machine renews with a clock %i ms off is waited for', async (offset) => {
  fs.mkdirSync(lock, { recursive: true });
  const renew = () => fs.utimesSync(lock, new Date(), new Date(Date.now() + offset));
  renew();
  const start = Date.now();
  const holder = setInterval(() => (Date.now() - start < 20_000 ? renew() : (clearInterval(holder), fs.rmdirSync(lock))), 1000);
  expect(await withLock(folder, async () => Date.now() - start)).toBeGreaterThanOrEqual(20_000);
});

test.each([-HOUR, HOUR])("a killed holder's lock, dated %i ms off, is taken after five seconds", async (offset) => {
  fs.mkdirSync(lock, { recursive: true });
  fs.writeFileSync(path.join(lock, 'killed'), '');
  fs.utimesSync(lock, new Date(), new Date(Date.now() + offset));
  const start = Date.now();
  expect(Math.round((await withLock(folder, async () => Date.now() - start)) / 1000)).toBe(5);
  expect(fs.existsSync(lock)).toBe(false);
});

test('a holder that works for long keeps its lock', async () => {
  const order = [];
  let waiter;
  await withLock(folder, async (keepLock) => {
    const start = Date.now();
    waiter = withLock(folder, async () => order.push('waiter'));
    while (Date.now() - start < 20_000 && !order.length) await keepLock();
    order.push('holder');
  });
  await waiter;
  expect(order).toEqual(['holder', 'waiter']);
});

test('earlier releases, which lock with proper-lockfile, take turns with this one', async () => {
  const lockAsBefore = () => lockfile.lock(path.dirname(lock), { lockfilePath: lock, stale: 5000 });
  await withLock(folder, () => expect(lockAsBefore()).rejects.toMatchObject({ code: 'ELOCKED' }));
  const release = await lockAsBefore();
  const order = [];
  setTimeout.mockImplementationOnce(() => (order.push('earlier'), release()));
  await withLock(folder, async () => order.push('current'));
  expect(order).toEqual(['earlier', 'current']);
});

test("a build that has lost its lock writes no more, and leaves the new holder's lock", async () => {
  const files = new Map(['A/1.js', 'A/2.js'].map((name) => [name, name]));
  const output = { order: ['A'], built: [{ name: 'A', entry: { js: 'A/1.js' }, files }] };
  fs.renameSync.mockImplementation((from, to) => {
    real.renameSync(from, to);
    if (!to.endsWith('1.js')) return;
    fs.rmSync(lock, { recursive: true });
    fs.mkdirSync(lock);
  });
  await expect(writeOutput(folder, output)).rejects.toThrow('This build has lost its lock');
  expect(fs.readdirSync(path.join(folder, 'packages'), { recursive: true })).toEqual(['A', path.join('A', '1.js')]);
  expect(fs.existsSync(lock)).toBe(true);
});

test.each(['EPERM', 'EBUSY', 'EACCES'])("a build's file that is busy with %s is tried again", (code) => {
  const file = path.join(folder, 'a.js');
  const busy = () => {
    throw Object.assign(new Error(code), { code });
  };
  fs.renameSync.mockImplementationOnce(busy);
  replaceFile(file, 'new');
  expect(fs.readFileSync(file, 'utf8')).toBe('new');
  fs.rmSync.mockImplementationOnce(real.rmSync).mockImplementationOnce(busy);
  removeFile(file);
  expect(fs.existsSync(file)).toBe(false);
});
