import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';

export type Content = string | Uint8Array;

/** The name is fixed, so that the next build finds what a killed one has left. Callers hold the folder's lock. */
const draftOf = (file: string): string => `${file}.lading-draft`;

export const holds = (file: string, content: Content): boolean =>
  existsSync(file) && readFileSync(file).equals(Buffer.from(content));

/** Replaces a file in one step: a reader finds all of the old one, or all of the new. */
export function replaceFile(file: string, content: Content): void {
  rmSync(draftOf(file), { force: true });
  // An unchanged file keeps its date, for tools that deploy by it.
  if (holds(file, content)) return;
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(draftOf(file), content);
  renameSync(draftOf(file), file);
}

export function removeFile(file: string): void {
  rmSync(draftOf(file), { force: true });
  rmSync(file, { force: true });
}
