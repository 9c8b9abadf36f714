// `.lading/build.json`, in which a build tells `lading publish` what it wrote. `docs/formats.md` specifies it.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import * as z from 'zod/mini';
import { shown } from '../errors.ts';
import { isPlainPath, STATE_FOLDER } from '../output/output-record.ts';

const names = z.readonly(z.array(z.string()));
/** A file by its path from the output folder. */
const key = z.string().check(z.refine(isPlainPath));
const keys = z.array(key);
const needs = z.readonly(z.array(z.readonly(z.tuple([z.string(), names, z.optional(z.union([names, z.literal(true)]))]))));

const part = {
  /** Named by their content. */
  hashed: keys,
  fixed: keys,
  /** Source maps that were built as 'hidden'. */
  withheld: keys,
  origin: z.object({
    source: z.optional(z.string()),
    commit: z.optional(z.object({ id: z.string(), time: z.string(), isModified: z.optional(z.boolean()) })),
  }),
};

const packageSchema = z.object({
  name: z.string(),
  /** The digest of its manifest entry. The rest is true only for as long as that fits. */
  entry: z.string(),
  ...part,
  contract: z.object({
    exports: z.record(z.string(), names),
    imports: z.readonly(z.array(z.readonly(z.tuple([z.string(), names])))),
    lazy: names,
    needs,
    needsByPart: z.optional(z.record(z.string(), needs)),
    libraries: z.optional(z.record(z.string(), z.string())),
    scripts: z.optional(names),
    builtFor: z.optional(z.string()),
    cargo: z.optional(z.object({ id: z.string(), provides: needs, needs, state: z.record(z.string(), names) })),
    classes: z.optional(names),
  }),
});

const hostSchema = z.object({
  ...part,
  pages: keys,
  /** The hashed scripts that its pages name. The rest is true only for as long as they do. */
  scripts: keys,
  sources: z.record(z.string(), z.string()),
  /** The files of packages that its service worker lists. It cannot be installed without them, so they are the host's too. */
  stored: z.optional(keys),
  /** What earlier builds of the host have left in the folder, with the digest of each file. */
  leftovers: z.array(z.tuple([key, z.string()])),
});

const schema = z.object({
  format: z.literal(1),
  /** Whether the last build was the host's, and the packages that it was asked for by name. */
  last: z.object({ isHost: z.boolean(), named: names }),
  /** Set if the folder holds the project's root. */
  holdsSources: z.optional(z.boolean()),
  packages: z.array(packageSchema),
  host: z.optional(hostSchema),
});

export type BuildRecord = z.infer<typeof schema>;
export type PackageRecord = z.infer<typeof packageSchema>;
export type HostRecord = z.infer<typeof hostSchema>;

export const buildRecordFileOf = (outDir: string): string => path.join(outDir, STATE_FOLDER, 'build.json');

export function readBuildRecord(outDir: string): BuildRecord | undefined {
  const file = buildRecordFileOf(outDir);
  if (!existsSync(file)) return undefined;
  try {
    return schema.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch (cause) {
    throw new Error(`${shown(file)} is damaged, or was written by a later Lading. Build again, or upgrade Lading.`, { cause });
  }
}
