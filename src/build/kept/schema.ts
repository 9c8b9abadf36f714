// What `host.json` says of all that the host's bundler has kept. `docs/formats.md` specifies it.
import * as z from 'zod/mini';

const names = z.array(z.string());
const place = [z.optional(z.union([z.string(), z.number()])), z.optional(z.enum(['cell', 'require']))] as const;
const need = z.readonly(z.tuple([z.string(), z.readonly(names), z.optional(z.union([z.readonly(names), z.literal(true)]))]));

export const keptSchema = z.object({
  /** Paths from the site's root. */
  files: names,
  /** The scripts that every page with the loader has run. */
  present: names,
  /** For each chunk, its script or -1, and then the other files that the first page lacks. */
  chunks: z.array(z.array(z.number())),
  /** For each source and name, the chunk and the place in it. The name `''` stands for the module's side effects. */
  slots: z.record(z.string(), z.record(z.string(), z.tuple([z.number(), ...place]))),
  /** Each module that has code in the host, by its exact source. */
  modules: z.record(
    z.string(),
    z.object({
      /** The local names that were shaken out, if an export is among them. */
      shaken: z.optional(names),
    }),
  ),
  /** The digest of each of the application's own modules, by its source. */
  digests: z.record(z.string(), z.string()),
  /** The versions of each library that it has code of. */
  versions: z.record(z.string(), names),
  /** The index, and then the groups that it has made for the packages that it knew. */
  groups: z.array(z.object({ needs: z.readonly(z.array(need)), files: z.array(z.number()) })),
  parts: z.record(z.string(), z.readonly(z.array(z.number()))),
});

export type Kept = z.infer<typeof keptSchema>;
export type Slot = Kept['slots'][string][string];

/** Where the host's build found each package, and how it split that folder. Files are keys such as `./List.vue`. */
export const splitSchema = z.record(
  z.string(),
  z.object({
    folder: z.string(),
    exports: names,
    loose: names,
    /** The digest of each file that stays in the host. */
    held: z.record(z.string(), z.string()),
    /** The digest of each other file that the package's build did not read. */
    unread: z.record(z.string(), z.string()),
  }),
);
