import { randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { digest } from '../../build/digest.ts';
import { shown } from '../../build/errors.ts';
import { withLock } from '../../build/output-lock.ts';
import { STATE_FOLDER } from '../../build/output-record.ts';
import type { Store, Stored, Upload } from '../store.ts';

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
  };
}
