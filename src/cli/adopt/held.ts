// How much of a feature stays in the host, and which imports hold it there.
import { statSync } from 'node:fs';
import { memo } from '../../base/memo.ts';
import { shown } from '../../build/errors.ts';
import { fileOf, type Hold, type Split } from '../../build/split/plan.ts';
import { counted, formatSize } from '../terminal.ts';

interface Amount {
  readonly files: number;
  /** Of source. */
  readonly bytes: number;
}

export interface Held extends Amount {
  /** The whole feature. */
  readonly of: Amount;
  /** The imports that hold the most come first. */
  readonly by: readonly (Amount & Hold)[];
}

const MAX_LISTED = 5;

const REASONS: Record<Hold['reason'], string> = {
  'first page': 'is part of the first page',
  'shared module': 'is a module of the host that a package uses',
  cycle: 'is imported by that file in turn',
  'not a script': 'needs it in a form that a package cannot export',
};

const amountOf = (files: readonly string[]): Amount => ({
  files: files.length,
  bytes: files.reduce((sum, file) => sum + (statSync(file, { throwIfNoEntry: false })?.size ?? 0), 0),
});

/** `ids` are the modules of one feature. */
export function heldIn(ids: readonly string[], { held }: Split): Held {
  const files = [...new Set(ids.map(fileOf))];
  const byHold = new Map<Hold, string[]>();
  for (const file of files) if (held.has(file)) memo(byHold, held.get(file)!, () => []).push(file);
  const by = [...byHold].map(([{ importer, imported, reason }, own]) => ({
    importer: shown(fileOf(importer.replace('\0', ''))),
    imported: shown(fileOf(imported)),
    reason,
    ...amountOf(own),
  }));
  return { ...amountOf([...byHold.values()].flat()), of: amountOf(files), by: by.sort((one, other) => other.bytes - one.bytes) };
}

export function describeHeld({ files, bytes, of, by }: Held): string[] {
  if (!files) return [];
  const lines = by
    .slice(0, MAX_LISTED)
    .map((one) => `    ${one.importer} imports ${one.imported}, and ${REASONS[one.reason]} (${counted(one.files, 'file')}).`);
  if (by.length > MAX_LISTED) lines.push(`    There are ${by.length - MAX_LISTED} more such imports, which --json lists.`);
  return [
    `  Stays in the host: ${files} of ${counted(of.files, 'file')}, ${formatSize(bytes)} of ${formatSize(of.bytes)}.`,
    ...lines,
  ];
}
