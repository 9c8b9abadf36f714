import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { digest } from '../../build/digest.ts';
import { shown } from '../../build/errors.ts';
import { withLock } from '../../build/output-lock.ts';
import { STATE_FOLDER } from '../../build/output-record.ts';
import type { Store, Stored, Upload } from '../store.ts';

const DRAFT = /(^\.lading\/|(^|\/)\.lading-)draft-[\da-f-]{36}$/;

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
  return undefined;
}

/** A site in a folder. A lock makes each `replace` one step. */
export function openFolder(root: string): Store {
  const fileOf = (key: string): string => path.join(root, key);

  async function read(key: string): Promise<Stored | undefined> {
    const bytes = await readFile(fileOf(key)).catch(unlessMissing);
    return bytes && { bytes, version: digest(bytes) };
  }

  // Each writer has a draft of its own, since several may bring the same file.
  async function write({ key, bytes }: Upload, beforeRename?: () => Promise<void>): Promise<void> {
    const draft = path.join(root, STATE_FOLDER, `draft-${randomUUID()}`);
    for (const file of [draft, fileOf(key)]) await mkdir(path.dirname(file), { recursive: true });
    try {
      await writeFile(draft, bytes);
      await beforeRename?.();
      await rename(draft, fileOf(key));
    } finally {
      await rm(draft, { force: true });
    }
  }

  /** Links are followed, since that is how a part of a site is put on another volume. */
  async function keysUnder(folder: string, above: readonly string[] = []): Promise<string[]> {
    const real = await realpath(fileOf(folder)).catch(unlessMissing);
    if (!real || above.includes(real)) return [];
    const keys: string[][] = [];
    for (const entry of (await readdir(real, { withFileTypes: true }).catch(unlessMissing)) ?? []) {
      const key = path.posix.join(folder, entry.name);
      const kind = entry.isSymbolicLink() ? await stat(fileOf(key)).catch(unlessMissing) : entry;
      if (kind?.isDirectory()) keys.push(await keysUnder(key, [...above, real]));
      else if (kind?.isFile()) keys.push([key]);
    }
    return keys.flat().sort();
  }

  return {
    label: shown(root),
    read,
    has: async (key) => !!(await stat(fileOf(key)).catch(unlessMissing)),
    write: (upload) => write(upload),
    replace: (upload, before) =>
      withLock(root, async (keepLock) => {
        if ((await read(upload.key))?.version !== before?.version) return false;
        await write(upload, keepLock);
        return true;
      }),
    remove: (key) => rm(fileOf(key), { force: true }),
    list: async (prefix) => (await keysUnder(prefix)).filter((key) => !DRAFT.test(key)),
    async sweep(olderThanMs, dryRun) {
      const swept: string[] = [];
      for (const key of (await keysUnder('')).filter((key) => DRAFT.test(key))) {
        const stats = await stat(fileOf(key)).catch(unlessMissing);
        if (!stats || Date.now() - Math.floor(stats.mtimeMs) < olderThanMs) continue;
        if (!dryRun) await rm(fileOf(key), { force: true });
        swept.push(key);
      }
      return swept;
    },
  };
}
