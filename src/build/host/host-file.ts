import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import * as z from 'zod/mini';
import { own } from '../../base/records.ts';
import { decodeText, parseJson } from '../../manifest/decode.ts';
import { exportOf } from '../../manifest/entry.ts';
import { keptSchema, splitSchema } from '../kept/schema.ts';
import { digest } from '../digest.ts';
import { shown } from '../errors.ts';
import { isHostFile } from '../project/host-project.ts';
import { installedVersion } from '../project/libraries.ts';
import { namesIn, type Need } from '../format/needs.ts';
import { packagesFolderOf } from '../output/output-record.ts';

/** Its name beside the manifest. */
export const HOST_FILE = 'host.json';

const names = z.array(z.string());
const schema = z.object({
  format: z.literal(1),
  /** By this the host's loader knows which of the manifest's entries are for it. */
  id: z.optional(z.string()),
  /** With `whole`, every export is there, and `names` has those that were used. */
  modules: z.record(z.string(), z.object({ names, whole: z.optional(z.boolean()), version: z.optional(z.string()) })),
  /** The entries and exports that the host imports, each with the names that it mentions. */
  expects: z.record(z.string(), names),
  /** The host's utility stylesheets, and the classes in them. */
  utilities: z.optional(
    z.object({
      sheets: names,
      classes: names,
      /** The custom properties and animations that those sheets define. */
      defined: z.optional(names),
      /** For UnoCSS, whose rules are in no layer: the text of the stylesheet that they are part of. */
      css: z.optional(z.string()),
      /** The text of each Tailwind sheet, for packages in another repository. */
      sources: z.optional(z.record(z.string(), z.string())),
    }),
  ),
  /** By package, its files that stay in the host. */
  held: z.optional(z.record(z.string(), names)),
  /** The cargoes and the sets of classes, of releases that were built for other hosts, that this one can run. */
  accepts: z.optional(names),
  kept: z.optional(keptSchema),
  split: z.optional(splitSchema),
  /** What a path such as `@/` stands for, from the host's root. */
  aliases: z.optional(z.record(z.string(), z.string())),
  /** The files of its public folder. */
  public: z.optional(names),
});

/** What a host's build provides to packages, and expects of them. `docs/formats.md` specifies it. */
export type HostFile = z.infer<typeof schema>;

/** Lists the modules that meet these needs. */
export function modulesFor(needs: readonly Need[], root: string): HostFile['modules'] {
  const modules = new Map<string, HostFile['modules'][string]>();
  for (const need of needs.toSorted(([one], [other]) => (one < other ? -1 : 1))) {
    const [source, taken] = need;
    const before = modules.get(source);
    modules.set(source, {
      names: [...new Set([...(before?.names ?? []), ...(namesIn(need) ?? taken)])].sort(),
      whole: before?.whole || !namesIn(need) || undefined,
      version: before ? before.version : isHostFile(source) ? undefined : installedVersion(root, source),
    });
  }
  return Object.fromEntries(modules);
}

/** What decides which packages fit a host. */
export type HostInterface = Pick<HostFile, 'modules' | 'expects'>;

export const HOST_ID_LENGTH = 16;

/** Hosts that offer and expect the same, and have the same packages `included`, have the same id. */
export const hostIdOf = ({ modules, expects }: HostInterface, included: readonly string[] = []): string =>
  digest(JSON.stringify([modules, expects, included.toSorted()]), 'hex').slice(0, HOST_ID_LENGTH);

/** Stands for a package's utility classes in `accepts`. */
export const idOfClasses = (classes: readonly string[]): string => digest(classes.join(' '), 'hex').slice(0, HOST_ID_LENGTH);

/** The file that the host's build has left in an output folder, if it has. */
export function readHostFile(outDir: string): HostFile | undefined {
  const file = path.join(packagesFolderOf(outDir), HOST_FILE);
  return existsSync(file) ? parseHostFile(readFileSync(file), shown(file)) : undefined;
}

export function parseHostFile(content: string | Uint8Array, label: string): HostFile {
  try {
    return schema.parse(parseJson(typeof content === 'string' ? content : decodeText(content)));
  } catch (cause) {
    throw new Error(`${label} is damaged, or was written by a newer Lading. Build the host again.`, { cause });
  }
}

/** What a host with these modules lacks of a need, in words. */
export function lackOf(modules: HostFile['modules'], need: Need): string | string[] {
  const provided = own(modules, need[0]);
  const module = `"${need[0].replace(/^host:/, '')}"`;
  if (provided?.whole) return [];
  const missing = namesIn(need)?.filter((one) => !provided?.names.some((has) => has === one || has === exportOf(one)));
  if (!missing) return `all exports of ${module}`;
  return missing.length ? missing.map((one) => `"${one}" from ${module}`) : provided ? [] : module;
}
