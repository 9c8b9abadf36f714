import { randomUUID } from 'node:crypto';
import { lstat, mkdir, readdir, readFile, realpath, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { digest } from '../../build/digest.ts';
import { shown } from '../../build/errors.ts';
import { LOCK_FOLDER, withLock } from '../../build/output/output-lock.ts';
import { STATE_FOLDER } from '../../build/output/output-record.ts';
import { whenFree } from '../../build/output/replace-file.ts';
import type { Store, Stored, Upload } from '../store.ts';
import { checkKey, checkPrefix } from './keys.ts';

const WRITE_DRAFT = '.lading-draft-';
const REPLACE_DRAFT = '.lading-next-';
/** Both of those, and `.lading/draft-…` of earlier releases. */
const DRAFT = /(^\.lading\/draft|(^|\/)\.lading-(draft|next))-[\da-f-]{36}$/;
/** How often a write starts again because another command has removed its folder or its draft. */
const ATTEMPTS = 20;

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? '';
const removeFile = (file: string): Promise<void> => whenFree(() => rm(file, { force: true }));

/** A folder is no file, and nothing lies under a file. */
function unlessAbsent(error: unknown): undefined {
  if (!['ENOENT', 'ENOTDIR', 'EISDIR'].includes(codeOf(error))) throw error;
  return undefined;
}

/** A site in a folder. Commands take turns at `replace` by a lock. */
export function openFolder(root: string): Store {
  const label = shown(root);
  const fileOf = (key: string): string => path.join(root, checkKey(key, label));
  const lossMessage = `This command lost its lock on ${label} to another, and stopped writing. Check whether its machine was paused or cut off from the folder.`;

  async function read(key: string): Promise<Stored | undefined> {
    const bytes = await whenFree(() => readFile(fileOf(key))).catch(unlessAbsent);
    return bytes && { bytes, version: digest(bytes) };
  }

  const has = async (key: string): Promise<boolean> => !!(await stat(fileOf(key)).catch(unlessAbsent))?.isFile();

  function replace(upload: Upload, before: Stored | undefined): Promise<boolean> {
    const file = fileOf(upload.key);
    return withLock(
      root,
      (keepLock) =>
        writeByDraft(file, upload.bytes, REPLACE_DRAFT, async (draft) => {
          await keepLock();
          await removeRivalsOf(draft);
          return (await read(upload.key))?.version === before?.version;
        }),
      lossMessage,
    );
  }

  async function remove(key: string): Promise<void> {
    if (!(await has(key))) return;
    await removeFile(fileOf(key));
    for (let folder = path.posix.dirname(key); !['.', STATE_FOLDER].includes(folder); folder = path.posix.dirname(folder))
      if (!(await removeIfEmpty(fileOf(folder)))) break;
  }

  async function sweep(olderThanMs: number, dryRun?: boolean): Promise<string[]> {
    const swept: string[] = [];
    for (const key of (await keysUnder(root, '')).filter((one) => DRAFT.test(one))) {
      const stats = await stat(fileOf(key)).catch(unlessAbsent);
      // A wrong clock does no harm here: a writer whose draft is taken writes another.
      if (!stats || Date.now() - Math.floor(stats.mtimeMs) < olderThanMs) continue;
      if (!dryRun) await remove(key);
      swept.push(key);
    }
    return swept;
  }

  async function list(prefix: string): Promise<string[]> {
    const keys = await keysUnder(root, checkPrefix(prefix, label));
    return keys.filter((key) => !DRAFT.test(key) && !key.startsWith(`${LOCK_FOLDER}/`));
  }

  async function explained<T>(action: string, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      if (!codeOf(cause)) throw cause;
      throw new Error(`Could not ${action} in ${label}: ${(cause as Error).message}. ${adviceFor(codeOf(cause))}`, { cause });
    }
  }

  return {
    label,
    read: (key) => explained(`read ${key}`, () => read(key)),
    has: (key) => explained(`look for ${key}`, () => has(key)),
    write: ({ key, bytes }) => explained(`write ${key}`, async () => void (await writeByDraft(fileOf(key), bytes, WRITE_DRAFT))),
    replace: (upload, before) => explained(`write ${upload.key}`, () => replace(upload, before)),
    remove: (key) => explained(`remove ${key}`, () => remove(key)),
    list: (prefix) => explained(`list ${prefix || 'the files'}`, () => list(prefix)),
    sweep: (olderThanMs, dryRun) => explained('remove old drafts', () => sweep(olderThanMs, dryRun)),
  };
}

/**
 * Writes a draft, and renames it if `mayRename` agrees. The draft lies beside the file, since a rename cannot leave
 * its volume. Each writer has its own, since several may bring the same file.
 */
async function writeByDraft(
  file: string,
  bytes: Buffer,
  draftPrefix: string,
  mayRename?: (draft: string) => Promise<boolean>,
): Promise<boolean> {
  for (let attempt = 1; ; attempt++) {
    const draft = path.join(path.dirname(file), draftPrefix + randomUUID());
    try {
      await mkdir(path.dirname(file), { recursive: true });
      await writeFile(draft, bytes);
      if (mayRename && !(await mayRename(draft))) return false;
      await whenFree(() => rename(draft, file));
      return true;
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' || attempt === ATTEMPTS) throw error;
    } finally {
      // A draft that stays is swept later, and must not hide how the write ended.
      await rm(draft, { force: true }).catch(() => {});
    }
  }
}

/**
 * An earlier holder of the lock may have stalled just before its rename. Without its draft that rename fails, so it
 * cannot overwrite what this holder is about to compare and write.
 */
async function removeRivalsOf(draft: string): Promise<void> {
  const folder = path.dirname(draft);
  for (const name of await readdir(folder))
    if (name.startsWith(REPLACE_DRAFT) && name !== path.basename(draft)) await removeFile(path.join(folder, name));
}

/** `rmdir` refuses a folder that a writer has just put something in. On Windows it would remove a link, hence the check. */
async function removeIfEmpty(folder: string): Promise<boolean> {
  try {
    if (!(await lstat(folder)).isDirectory()) return false;
    await rmdir(folder);
    return true;
  } catch {
    return false;
  }
}

/** Links are followed, since that is how a part of a site is put on another volume. */
async function keysUnder(root: string, prefix: string, above: readonly string[] = []): Promise<string[]> {
  const folder = await realpath(path.join(root, prefix)).catch(unlessAbsent);
  if (!folder || above.includes(folder)) return [];
  const keys: string[][] = [];
  for (const entry of (await readdir(folder, { withFileTypes: true }).catch(unlessAbsent)) ?? []) {
    const kind = entry.isSymbolicLink() ? await stat(path.join(folder, entry.name)).catch(unlessAbsent) : entry;
    if (kind?.isDirectory()) keys.push(await keysUnder(root, `${prefix}${entry.name}/`, [...above, folder]));
    else if (kind?.isFile()) keys.push([prefix + entry.name]);
  }
  return keys.flat().sort();
}

function adviceFor(code: string): string {
  if (['EPERM', 'EACCES', 'EBUSY', 'EROFS'].includes(code))
    return 'Check that this user may read and write there, and that no program holds the file open.';
  if (['ENOSPC', 'EDQUOT'].includes(code)) return 'Free some space on that volume.';
  if (['EISDIR', 'ENOTDIR', 'EEXIST', 'ENOTEMPTY'].includes(code))
    return 'The site has a file where a folder is needed, or a folder where a file is. Move it out of the way.';
  return 'Check that the folder can be reached.';
}
