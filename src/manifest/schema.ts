import * as z from 'zod/mini';

// Descriptions for editors are attached in `build/json-schema.ts`, so that they cost a browser nothing.

const text = z.optional(z.string());
const flag = z.optional(z.boolean());
const count = z.optional(z.number());
const names = z.array(z.string());
// `z.record` would add 0.6 KB to every host.
const mapOf = <T extends z.core.SomeType>(value: T) => z.catchall(z.object({}), value);
const textMap = mapOf(z.string());

export const fileShape = { url: z.string(), integrity: text, size: count };
const file = z.union([z.string(), z.strictObject(fileShape)]);
const files = () => z.optional(z.union([file, z.array(file)]));

export const variantShape = { when: textMap, js: files(), css: files() };

export const exportShape = { js: files(), css: files(), requires: z.optional(names) };

const when = z.optional(mapOf(z.union([z.string(), names])));

export const contributionShape = { view: text, order: count, when, meta: z.optional(z.object({})) };
const contribution = z.strictObject(contributionShape);

export const entryShape = {
  version: text,
  type: z.optional(z.enum(['module', 'script', 'bundle'])),
  js: files(),
  css: files(),
  global: text,
  requires: z.optional(z.union([names, textMap])),
  uses: z.optional(names),
  shared: z.optional(textMap),
  routes: z.optional(z.union([names, textMap])),
  variants: z.optional(z.array(z.strictObject(variantShape))),
  exports: z.optional(mapOf(z.strictObject(exportShape))),
  slots: z.optional(mapOf(z.union([contribution, z.array(contribution)]))),
  when,
  enabled: flag,
  included: flag,
  meta: z.optional(z.object({})),
};
export const entrySchema = z.strictObject(entryShape);

/** Entries are checked one by one, on first use, so that a bad one spoils no other. */
export const headShape = { $schema: text, format: count, base: text, packages: z.object({}) };
export const headSchema = z.strictObject(headShape);

/** One package in a manifest. */
export type ManifestEntry = Omit<z.input<typeof entrySchema>, 'meta' | 'slots'> & {
  meta?: Record<string, unknown>;
  slots?: Record<string, ListedContribution | ListedContribution[]>;
};

/** What a package puts into a slot, as its manifest has it. */
export type ListedContribution = Omit<z.input<typeof contribution>, 'meta'> & { meta?: Record<string, unknown> };

/** The list of packages, in format 1. */
export type Manifest = Omit<z.input<typeof headSchema>, 'packages'> & { packages: Record<string, ManifestEntry> };

export type ManifestFile = z.input<typeof file>;
