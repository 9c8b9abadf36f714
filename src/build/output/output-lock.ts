import { randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { shown } from '../errors.ts';
import { STATE_FOLDER } from './output-record.ts';
import { whenFreeSync } from './replace-file.ts';

/**
 * The lock is a folder with one file in it, whose name tells the holder that the lock is still its own. Earlier
 * releases take the same folder and leave it empty.
 */
export const LOCK_FOLDER = `${STATE_FOLDER}/lock`;

/** A lock that a waiter has watched for this long, and seen no renewal of, belongs to a process that was killed. */
const STALE_MS = 5000;
const RENEWAL_MS = 1000;
const POLL_MS = 100;

/** Long work awaits this often. It lets the lock be renewed, and throws if another process has taken it. */
export type KeepLock = () => Promise<void>;

/** Runs `work` while no other process writes to `outDir`. */
export async function withLock<T>(
  outDir: string,
  work: (keepLock: KeepLock) => Promise<T>,
  lossMessage = `This build has lost its lock on ${shown(outDir)}, and stopped writing. Run it again.`,
): Promise<T> {
  const lock = path.join(outDir, LOCK_FOLDER);
  const owner = randomUUID();
  const isHeld = (): boolean => existsSync(path.join(lock, owner));
  await acquire(lock, owner);
  const renewal = setInterval(() => isHeld() && renew(lock), RENEWAL_MS).unref();
  try {
    return await work(async () => {
      await setImmediate();
      if (!isHeld()) throw new Error(lossMessage);
    });
  } finally {
    clearInterval(renewal);
    if (isHeld()) release(lock, [owner]);
  }
}

/** The lock's date is only ever compared with its earlier date: it may come from a machine whose clock is not ours. */
async function acquire(lock: string, owner: string): Promise<void> {
  let seen: string | undefined;
  let unchangedMs = 0;
  while (!take(lock, owner)) {
    const state = unless(['ENOENT'], () => ({ owners: readdirSync(lock), date: statSync(lock).mtimeMs }));
    if (JSON.stringify(state) !== seen) unchangedMs = 0;
    seen = JSON.stringify(state);
    if (state && unchangedMs >= STALE_MS) release(lock, state.owners);
    // At random, so that waiters do not all try at once.
    const pause = POLL_MS * (0.5 + Math.random());
    await setTimeout(pause);
    unchangedMs += pause;
  }
}

function take(lock: string, owner: string): boolean {
  mkdirSync(path.dirname(lock), { recursive: true });
  // While the folder is still empty, another process may remove it, and a third may make it anew.
  const owners = unless(['EEXIST', 'ENOENT'], () => {
    whenFreeSync(() => mkdirSync(lock));
    writeFileSync(path.join(lock, owner), '');
    return readdirSync(lock);
  });
  if (owners && owners.length > 1) release(lock, [owner]);
  return owners?.length === 1 && owners[0] === owner;
}

function renew(lock: string): void {
  try {
    utimesSync(lock, new Date(), new Date());
  } catch {
    // The next renewal may succeed. If the lock is taken before that, `keepLock` says so.
  }
}

/** The folder stays if it has another owner by now, so two waiters that break one stale lock do not break each other's. */
function release(lock: string, owners: readonly string[]): void {
  for (const owner of owners) whenFreeSync(() => rmSync(path.join(lock, owner), { force: true, recursive: true }));
  unless(['ENOENT', 'ENOTEMPTY', 'EEXIST'], () => whenFreeSync(() => rmdirSync(lock)));
}

function unless<T>(codes: readonly string[], action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (!codes.includes((error as NodeJS.ErrnoException).code!)) throw error;
    return undefined;
  }
}
