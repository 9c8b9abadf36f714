import * as z from 'zod/mini';
import {
  entrySchema,
  headShape,
  type contributionShape,
  type entryShape,
  type exportShape,
  type fileShape,
  type variantShape,
} from '../../manifest/schema.ts';

type Descriptions<Shape> = Record<keyof Shape, string>;

const FILES = 'A URL, { url, integrity, size }, or a list of them.';

const head: Descriptions<typeof headShape> = {
  $schema: 'Where editors find this schema.',
  format: 'The version of the manifest format. Only 1 exists.',
  base: "The folder that relative URLs resolve against. Default: the manifest's own.",
  packages: 'The packages, by name.',
};

const entry: Descriptions<typeof entryShape> = {
  version: 'Checked against the ranges in other packages\' "requires".',
  type: '"module" (plain ES module, the default), "script" (classic) or "bundle" (what Lading\'s build emits).',
  js: `The scripts, run in order. The last one's exports are the package's. ${FILES}`,
  css: `The stylesheets, applied in order before any controller starts. ${FILES}`,
  global: 'For "script" packages: where the exports are, such as "Acme.Users".',
  requires: 'The packages to load first: a list of names, or a map from name to version range. A name may hold one "*".',
  uses: 'Packages that are wanted later. They are prefetched when the browser is idle, and never waited for.',
  shared: "The version ranges that the host's shared libraries must lie in.",
  routes: 'Route patterns that show the Main view, or a map from pattern to view name.',
  variants: 'Extra files, fetched only where "when" matches the loader\'s conditions.',
  exports: 'Further entries, by keys such as "./api". They are loaded and imported as "Name/api".',
  slots: 'What it contributes to each slot: one contribution, or a list.',
  when: 'The conditions that must all match, such as { "flag": "billing" }. Otherwise it counts as disabled.',
  enabled: 'With false, the package is not listed or routed, and loading it fails.',
  included: "With true, the package is already in the host's bundle, and counts as loaded.",
  meta: "The host's own data, such as a title or an icon. It is readable before the load.",
};

const variant: Descriptions<typeof variantShape> = {
  when: 'The conditions that must all match, such as { "profile": "phone" }.',
  js: `Scripts that run after the package's own. ${FILES}`,
  css: `Stylesheets that apply after the package's own. ${FILES}`,
};

const exported: Descriptions<typeof exportShape> = {
  js: `The export's scripts. The last one's exports are its own. ${FILES}`,
  css: `Stylesheets that apply after the package's own. ${FILES}`,
  requires: 'The packages and exports that it needs beyond those of its package.',
};

const contribution: Descriptions<typeof contributionShape> = {
  view: 'The view that the slot shows. Without one, the contribution is only data.',
  order: 'Lower comes first. Default: 0.',
  when: 'The conditions that must all match, such as { "role": "accountant" }.',
  meta: "The slot's own data, such as a title and a link.",
};

const file: Descriptions<typeof fileShape> = {
  url: 'An http(s) URL, or one relative to "base".',
  integrity: 'A Subresource Integrity hash, such as "sha256-…". A file that differs is refused.',
  size: 'The size in bytes, for the prefetch budget and for reports.',
};

/** The content of `manifest.schema.json`. */
export function manifestJsonSchema(): object {
  const root = z.strictObject({ ...headShape, packages: z.record(z.string(), entrySchema) });
  const schema = JSON.parse(JSON.stringify(z.toJSONSchema(root, { io: 'input', target: 'draft-7' }))) as object;
  describe(schema);
  return { title: 'Lading manifest', ...schema };
}

// Keys share their zod schemas, so descriptions are added to the result, where each object is known by its keys.
function describe(node: unknown): void {
  if (!node || typeof node !== 'object') return;
  const { properties = {} } = node as { properties?: Record<string, object> };
  const texts = [head, entry, variant, exported, contribution, file].find(
    (candidate) => Object.keys(candidate).join() === Object.keys(properties).join(),
  );
  for (const [key, description] of Object.entries(texts ?? {})) properties[key] = { description, ...properties[key] };
  Object.values(node).forEach(describe);
}
