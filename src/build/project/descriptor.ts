import { existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import * as z from 'zod/mini';
import { isRecord, listOf } from '../../base/records.ts';
import { suggest } from '../../base/suggest.ts';
import { decodeText, forwardSlashes, MAX_DEPTH, NestingError, parseJson } from '../../manifest/decode.ts';
import { exportName, pairsOf } from '../../manifest/entry.ts';
import { describeIssues } from '../../manifest/problems.ts';
import { contributionShape, entryShape, variantShape, type ManifestEntry } from '../../manifest/schema.ts';
import { BuildError, shown } from '../errors.ts';
import { lineFinder, repeatedKeys, syntaxFault } from './json-places.ts';
import { slashed } from '../paths.ts';

const { requires, uses, routes, slots, when, enabled, included, meta } = entryShape;
const sourceVariantShape = { when: variantShape.when, entry: z.string() };

/** The `lading` key of a package's package.json. */
const descriptorShape = {
  entry: z.optional(z.string()),
  exports: z.optional(z.record(z.string(), z.string())),
  variants: z.optional(z.array(z.strictObject(sourceVariantShape))),
  shared: z.optional(z.record(z.string(), z.union([z.string(), z.literal(false)]))),
  isolate: z.optional(z.boolean()),
  requires,
  uses,
  routes,
  slots,
  when,
  enabled,
  included,
  meta,
};
const packageJsonSchema = z.object({
  name: z.string(),
  version: z.optional(z.string()),
  lading: z.optional(z.strictObject(descriptorShape)),
});
type PackageJson = z.input<typeof packageJsonSchema> & Partial<Record<'dependencies' | 'peerDependencies', object>>;

const DEFAULT_ENTRIES = ['ts', 'tsx', 'js', 'jsx'].map((extension) => `src/index.${extension}`);

/** A package's sources, as its package.json describes them. Paths are absolute, with forward slashes. */
export interface Descriptor {
  readonly name: string;
  readonly file: string;
  readonly folder: string;
  /** A package that has `exports` needs none. */
  readonly entry?: string;
  /** The file of each further entry, by its key, such as `./api`. */
  readonly exports: Readonly<Record<string, string>>;
  readonly variants: readonly { readonly when: Record<string, string>; readonly entry: string }[];
  /** Whether its CSS is confined to its own views. */
  readonly isolate: boolean;
  /** The libraries that it bundles although the host shares them. */
  readonly ownLibraries: readonly string[];
  /** Its npm `dependencies` and `peerDependencies`. */
  readonly dependencies: Readonly<Record<string, unknown>>;
  /** The names in its `dependencies` alone. */
  readonly ownDependencies: readonly string[];
  /** The keys that go into the manifest as they are. */
  readonly listed: ManifestEntry;
  /** `file:line` of a key, for messages. */
  placeOf(...keys: PropertyKey[]): string;
}

/** The files of a package's own entry, its variants and its exports. */
export const entriesOf = ({ entry, variants, exports }: Descriptor): string[] => [
  ...listOf(entry),
  ...variants.map((variant) => variant.entry),
  ...Object.values(exports),
];

/** The file of each name by which a package can be imported: `Orders`, `Orders/api`. */
export const importNamesOf = ({ name, entry, exports }: Descriptor): [name: string, file: string][] => [
  ...listOf(entry).map((file): [string, string] => [name, file]),
  ...Object.entries(exports).map(([key, file]): [string, string] => [exportName(name, key), file]),
];

/** Why a package cannot have this name, if it cannot. */
export const nameFault = (name: string): string | undefined =>
  /^[^*:\s./][^*:]*(?<!\s)$/.test(name) && name !== 'lading'
    ? undefined
    : 'a name cannot be "lading", be empty, start with "." or "/", start or end with a space, or hold "*" or ":".';

/** Whether a project's root is itself a package: it has a `lading` key, or an entry and no page. */
export function isPackageFolder(folder: string): boolean {
  const has = (name: string): boolean => existsSync(path.join(folder, name));
  if (!has('package.json')) return false;
  const { data } = readJson(path.join(folder, 'package.json'), path.basename(folder));
  return isRecord(data) && ('lading' in data || ('name' in data && !has('index.html') && DEFAULT_ENTRIES.some(has)));
}

/** Reads and checks a package.json, however it was saved. */
export function readDescriptor(file: string): Descriptor {
  const folder = path.dirname(file);
  const { text, data } = readJson(file, path.basename(folder));
  const lineOf = lineFinder(text);
  const placeOf = (...keys: PropertyKey[]): string => `${shown(file)}:${lineOf(keys)}`;
  const name = isRecord(data) && typeof data.name === 'string' ? data.name : path.basename(folder);
  const refuse = (keys: PropertyKey[], reason: string): never => {
    throw new BuildError(name, placeOf(...keys), reason);
  };

  checkKeys(data, text, refuse);
  const { version, lading = {}, dependencies, peerDependencies } = data as PackageJson;
  if (nameFault(name)) refuse(['name'], `${nameFault(name)} Rename it.`);

  function find(candidates: readonly string[]): string | undefined {
    const found = candidates
      .map((candidate) => path.resolve(folder, forwardSlashes(candidate.trim())))
      .find((candidate) => statSync(candidate, { throwIfNoEntry: false })?.isFile());
    // Vite knows modules by their real paths.
    return found && slashed(realpathSync.native(found));
  }

  const source = (candidates: readonly string[], ...keys: PropertyKey[]): string =>
    find(candidates) ??
    refuse(['lading', ...keys], `its entry "${candidates[0]}" is not a file. Create it, or name another in "entry".`);

  function exported([key, target]: [string, string]): [string, string] {
    const keys = ['lading', 'exports', key];
    if (!/^\.(\/(?!\.\.?(\/|$))[^/*:#?]+)+$/.test(key)) {
      const advice = key === '.' ? 'Name the main entry in "entry".' : 'Write one such as "./api", with no "*", ":", "#" or "?".';
      refuse(keys, `"${key}" cannot be the key of an export. ${advice}`);
    }
    return [key, find([target]) ?? refuse(keys, `its export "${key}" names "${target}", which is not a file. Correct the path.`)];
  }

  const { entry, exports = {}, variants = [], isolate = false, shared = {}, ...listed } = lading;
  // A route's view may be a file, which is then an export.
  const screens = pairsOf(listed.routes, '').flatMap(([pattern, view]) => {
    if (!view.startsWith('./') || Object.hasOwn(exports, view)) return [];
    if (!find([view]))
      refuse(['lading', 'routes', pattern], `its route "${pattern}" names "${view}", which is not a file. Correct the path.`);
    return [[view, view] as [string, string]];
  });
  const needsNoEntry = entry === undefined && (lading.exports !== undefined || screens.length > 0);
  const ranges = Object.entries(shared).filter(([, range]) => range !== false);
  return {
    name,
    file: slashed(file),
    folder: slashed(folder),
    entry: needsNoEntry ? find(DEFAULT_ENTRIES) : source(entry === undefined ? DEFAULT_ENTRIES : [entry], 'entry'),
    exports: Object.fromEntries([...Object.entries(exports), ...screens].map(exported)),
    variants: variants.map((variant, index) => ({
      when: variant.when,
      entry: source([variant.entry], 'variants', index, 'entry'),
    })),
    isolate,
    ownLibraries: Object.keys(shared).filter((library) => shared[library] === false),
    dependencies: { ...dependencies, ...peerDependencies },
    ownDependencies: Object.keys(dependencies ?? {}),
    listed: {
      ...(version !== undefined && { version }),
      ...(listed as ManifestEntry),
      ...(ranges.length > 0 && { shared: Object.fromEntries(ranges) as Record<string, string> }),
    },
    placeOf,
  };
}

function checkKeys(data: unknown, text: string, refuse: (keys: PropertyKey[], reason: string) => never): void {
  const issues = packageJsonSchema.safeParse(data).error?.issues.flatMap(withInnerKeys) ?? [];
  // A misspelt key is also a missing one, and the spelling is the more useful thing to hear of.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue?.code === 'unrecognized_keys') {
    const known = Object.keys(
      issue.path[1] === 'slots' ? contributionShape : issue.path[1] ? sourceVariantShape : descriptorShape,
    );
    const key = issue.keys[0]!;
    // Two swapped letters, as in "veiw", are too much of a short word for `suggest`.
    const unswapped = known.find((one) => [...one].sort().join() === [...key].sort().join());
    const hint = suggest(unswapped ?? key, known) || ` Its keys are ${known.join(', ')}.`;
    refuse([...issue.path, key], `${issue.path.join('.')} has an unknown key "${key}".${hint}`);
  }
  if (issue) refuse(issue.path, `${describeIssues([issue], []).join(' ')} Correct the file.`);

  // The top level belongs to npm and other tools too, so only what is plainly meant for Lading is refused there.
  const keys = Object.keys(data as object);
  for (const key of keys) {
    const missed = ['lading', 'version'].filter((known) => !keys.includes(known));
    const hint = suggest(key, missed);
    if (hint) refuse([key], `it has a key "${key}".${hint}`);
    if (['requires', 'uses', 'routes', 'variants', 'slots', 'when'].includes(key))
      refuse([key], `"${key}" has no effect here. Move it into "lading".`);
  }
  const repeated = repeatedKeys(text).find(([key]) => key === 'lading' || key === 'name' || key === 'version');
  if (repeated) refuse(repeated, `${repeated.join('.')} is there twice. Remove one.`);
}

/** An issue, and the unknown keys that it hides where a value has several forms, as a slot's has. */
function withInnerKeys(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const inner = issue.code === 'invalid_union' ? issue.errors.flat().filter(({ code }) => code === 'unrecognized_keys') : [];
  return [issue, ...inner.map((one) => ({ ...one, path: [...issue.path, ...one.path] }))];
}

function readJson(file: string, name: string): { text: string; data: unknown } {
  const bytes = readFileSync(file);
  let text;
  try {
    text = decodeText(bytes);
  } catch (cause) {
    throw new BuildError(name, shown(file), 'the file is neither UTF-8 nor UTF-16. Save it as UTF-8.', cause);
  }
  try {
    // In the manifest, its keys lie one level deeper.
    return { text, data: parseJson(text, MAX_DEPTH - 1) };
  } catch (cause) {
    if (cause instanceof NestingError) throw new BuildError(name, shown(file), `the file ${cause.message}. Flatten it.`);
    const { line, reason } = syntaxFault(text);
    throw new BuildError(name, `${shown(file)}:${line}`, `it is not JSON (${reason}). Correct the file.`, cause);
  }
}
