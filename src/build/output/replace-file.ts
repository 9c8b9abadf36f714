import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';

export type Content = string | Uint8Array;

/** The name is fixed, so that the next build finds what a killed one has left. Callers hold the folder's lock. */
const draftOf = (file: string): string => `${file}.lading-draft`;

export const holds = (file: string, content: Content): boolean =>
  existsSync(file) && readFileSync(file).equals(Buffer.from(content));

/** Replaces a file in one step: a reader finds all of the old one, or all of the new. */
export function replaceFile(file: string, content: Content): void {
  remove(draftOf(file));
  // An unchanged file keeps its date, for tools that deploy by it.
  if (holds(file, content)) return;
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(draftOf(file), content);
  whenFreeSync(() => renameSync(draftOf(file), file));
}

export function removeFile(file: string): void {
  remove(draftOf(file));
  remove(file);
}

const remove = (file: string): void => whenFreeSync(() => rmSync(file, { force: true }));

/** Windows, and its shares on any system, refuse to rename or remove a file while a server or a virus scanner has it open. */
const isBusy = (error: unknown): boolean => ['EPERM', 'EBUSY', 'EACCES'].includes((error as NodeJS.ErrnoException).code!);

/** Together they are well under the time after which a lock counts as stale. */
const BUSY_PAUSES_MS = [10, 20, 40, 80, 160, 320, 640, 1280];

/** Runs a file operation, and repeats it for a while if the file is busy. */
export async function whenFree<T>(operation: () => Promise<T>): Promise<T> {
  for (const pause of BUSY_PAUSES_MS) {
    try {
      return await operation();
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
    await setTimeout(pause);
  }
  return operation();
}

/** Like `whenFree`, but blocks the thread while it waits. */
export function whenFreeSync<T>(operation: () => T): T {
  for (const pause of BUSY_PAUSES_MS) {
    try {
      return operation();
    } catch (error) {
      if (!isBusy(error)) throw error;
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  }
  return operation();
}
