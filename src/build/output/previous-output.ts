import { existsSync, readFileSync } from 'node:fs';
import { decodeText } from '../../manifest/decode.ts';
import { liveManifest } from '../../manifest/meta/per-host.ts';
import { readManifest } from '../../manifest/read.ts';
import type { Manifest, ManifestEntry } from '../../manifest/schema.ts';
import { shown } from '../errors.ts';
import { filesNamedBy, urlsOf } from './named-files.ts';
import { folderOf, manifestFileOf, packagesFolderOf, readRecord, type OutputRecord } from './output-record.ts';

/** What lies in an output folder, and whose it is. */
export interface PreviousOutput {
  readonly manifest: Manifest;
  readonly record: OutputRecord;
  /** The entries that somebody else wrote. */
  readonly foreign: ReadonlyMap<string, ManifestEntry>;
}

/** Throws if the manifest cannot be written again without loss. `names` are the packages of the project. */
export function readPrevious(outDir: string, names: readonly string[]): PreviousOutput {
  // In this order, because a build that runs now records an entry before it lists it.
  const { manifest, isGenerated } = readManifestFile(manifestFileOf(outDir));
  const stored = readRecord(outDir);
  const record: OutputRecord = stored ?? { packages: new Map(), fixed: new Set() };
  // Lading 1.0 kept no record.
  const isUnrecordedBuild = !stored && isGenerated;
  const inProject = new Set(names);
  const foreign = new Map<string, ManifestEntry>();
  for (const [name, entry] of Object.entries(manifest.packages)) {
    const urls = urlsOf(entry);
    const isBundle = entry.type === 'bundle';
    // A disabled or included package has no files. Any other entry under a recorded name has been put in its place.
    if (record.packages.has(name) && (isBundle || !urls.length)) continue;
    const isBuiltHere = isBundle && urls.every((url) => url.startsWith(`${folderOf(name)}/`));
    const isOurs = isBuiltHere ? isUnrecordedBuild || inProject.has(name) : isUnrecordedBuild && !urls.length;
    if (isOurs) record.packages.set(name, filesNamedBy(entry, packagesFolderOf(outDir)));
    else foreign.set(name, entry);
  }
  return { manifest, record, foreign };
}

function readManifestFile(file: string): { manifest: Manifest; isGenerated: boolean } {
  try {
    const text = existsSync(file) ? decodeText(readFileSync(file)) : '';
    if (!text.trim()) return { manifest: { packages: {} }, isGenerated: false };
    // Strict JSON, since comments would not survive a merge.
    const manifest = JSON.parse(text) as Manifest;
    readManifest(manifest, 'file:///');
    // A site's manifest, which may have been copied here, ends in whitespace and also has entries for earlier hosts.
    return {
      manifest: liveManifest(manifest),
      isGenerated: manifest.format === 1 && text.trimEnd() === JSON.stringify(manifest),
    };
  } catch (cause) {
    throw new Error(
      `${shown(file)} is not a manifest that this build can update: it has comments, is damaged, or is of another kind. Move it, or choose another --out-dir.`,
      { cause },
    );
  }
}
