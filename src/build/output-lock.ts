import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { shown } from './errors.ts';
import { STATE_FOLDER } from './output-record.ts';

/** A lock that has not been renewed for this long belongs to a build that was killed. */
const STALE_MS = 5000;
const RENEWAL_MS = 1000;
const POLL_MS = 100;

/** Long work awaits this often. It lets the lock be renewed, and throws if another build has taken it. */
export type KeepLock = () => Promise<void>;

/** Runs `work` while no other build writes to `outDir`. */
export async function withLock<T>(outDir: string, work: (keepLock: KeepLock) => Promise<T>): Promise<T> {
  let lost: Error | undefined;
  const release = await acquire(path.join(outDir, STATE_FOLDER), (cause) => {
    lost = new Error(`This build has lost its lock on ${shown(outDir)}, and stopped writing. Run it again.`, { cause });
  });
  try {
    return await work(async () => {
      await setImmediate();
      if (lost) throw lost;
    });
  } finally {
    if (!lost) await release();
  }
}

async function acquire(folder: string, onCompromised: (cause: Error) => void): Promise<() => Promise<void>> {
  // Importing it installs signal handlers, which the dev server has no use for.
  const { default: lockfile } = await import('proper-lockfile');
  const options = { lockfilePath: path.join(folder, 'lock'), stale: STALE_MS, update: RENEWAL_MS, onCompromised };
  for (;;) {
    mkdirSync(folder, { recursive: true });
    try {
      return await lockfile.lock(folder, options);
    } catch (error) {
      // The library's own retries would also wait out a folder that cannot be written.
      if ((error as NodeJS.ErrnoException).code !== 'ELOCKED') throw error;
    }
    // At random, so that waiting builds do not all break a stale lock at once.
    await setTimeout(POLL_MS * (0.5 + Math.random()));
  }
}
