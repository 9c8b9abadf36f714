import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import * as z from 'zod/mini';
import { digest } from '../digest.ts';
import { shown } from '../errors.ts';
import { replaceFile } from './replace-file.ts';

/** Holds the record and the lock. They are not in the manifest, whose readers reject unknown keys. */
export const STATE_FOLDER = '.lading';

export const packagesFolderOf = (outDir: string): string => path.join(outDir, 'packages');
export const manifestFileOf = (outDir: string): string => path.join(packagesFolderOf(outDir), 'manifest.json');
const recordFileOf = (outDir: string): string => path.join(outDir, STATE_FOLDER, 'record.json');

/** A package's folder in the output. A name may hold anything, and a folder that is also a URL may not. */
export function folderOf(name: string): string {
  const plain = name.replace(/[^\w.-]+/g, '-').replace(/^[.-]+|[.-]+$/g, '');
  return plain === name && name !== 'manifest.json' && name !== 'host.json'
    ? name
    : `${plain || 'package'}-${digest(name, 'hex').slice(0, 6)}`;
}

/** What Lading has written to an output folder, or was about to. Paths start at the manifest's folder. */
export interface OutputRecord {
  /** The manifest entries that are Lading's, each with the files of all its builds. */
  readonly packages: Map<string, readonly string[]>;
  /** Files with fixed names that belong to no package. */
  readonly fixed: Set<string>;
}

/** Whether a path stays under the folder that it starts at. */
export const isPlainPath = (name: string): boolean => name.split(/[/\\]/).every((part) => !['', '.', '..'].includes(part));

const pathsSchema = z.array(z.string().check(z.refine(isPlainPath)));
const recordSchema = z.object({
  format: z.literal(1),
  packages: z.array(z.tuple([z.string(), pathsSchema])),
  fixed: pathsSchema,
});

export function readRecord(outDir: string): OutputRecord | undefined {
  const file = recordFileOf(outDir);
  if (!existsSync(file)) return undefined;
  try {
    const { packages, fixed } = recordSchema.parse(JSON.parse(readFileSync(file, 'utf8')));
    return { packages: new Map(packages), fixed: new Set(fixed) };
  } catch (cause) {
    throw new Error(`${shown(file)} is damaged, or was written by a later Lading. Remove it, and build again.`, { cause });
  }
}

export function writeRecord(outDir: string, { packages, fixed }: OutputRecord): void {
  // Sorted, so that equal builds give equal folders.
  const sorted = [...packages.keys()].sort().map((name) => [name, [...new Set(packages.get(name))].sort()]);
  replaceFile(recordFileOf(outDir), JSON.stringify({ format: 1, packages: sorted, fixed: [...fixed].sort() }));
}

export const filesIn = ({ packages, fixed }: OutputRecord): string[] => [...[...packages.values()].flat(), ...fixed];
