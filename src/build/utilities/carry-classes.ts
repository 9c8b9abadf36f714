// Gives packages that are built alone the utility classes which the host's sheet lacks.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'postcss';
import { build, normalizePath, type InlineConfig, type Plugin, type Rolldown } from 'vite';
import { own } from '../../base/records.ts';
import { HINTS_KEY, UTILITIES_END, type Hints } from '../../manifest/meta/supplement.ts';
import type { BuiltPackage } from '../built-package.ts';
import { isKeeping, type KeepingHost } from '../carry/supplements.ts';
import { digest } from '../digest.ts';
import { withRelease } from '../release-id.ts';
import { about, BuildError } from '../errors.ts';
import type { HostFile } from '../host/host-file.ts';
import { folderOf } from '../output/output-record.ts';
import { replaceFile } from '../output/replace-file.ts';
import { importerAt, specifierOf } from '../project/host-project.ts';
import { replay } from '../vite-internals/replay.ts';
import { classesIn, classesPlugin, UNO_SHEET } from './host-sheets.ts';
import { newRules, rulesAfter } from './new-rules.ts';
import { attributeOf } from './selectors.ts';
import { isMeantAsClass, mayUse, wordsIn } from './uses.ts';

type Utilities = NonNullable<HostFile['utilities']>;

/** Other plugins would take this build for the application's, and write its files. */
const MAKERS = /tailwind|unocss|tsconfig-paths/i;
const ENTRY = '\0lading:utilities';

const textsOf = ({ files }: BuiltPackage, extension: string): string[] =>
  [...files].flatMap(([file, content]) => (file.endsWith(extension) ? Buffer.from(content).toString() : []));

/** `others` are the classes that other packages on the site have sheets for. Throws if the host cannot take such a sheet. */
export async function carryClasses(
  host: HostFile,
  built: readonly BuiltPackage[],
  config: InlineConfig,
  others: readonly string[] = [],
): Promise<{ built: BuiltPackage[]; warnings: string[] }> {
  const utilities = host.utilities!;
  const makers = (config.plugins as Plugin[]).filter(({ name }) => MAKERS.test(name));
  if (!makers.some(({ name }) => /tailwind|unocss/i.test(name)) && !existsSync(path.join(config.root!, 'index.html'))) {
    const tool = utilities.sheets.includes(UNO_SHEET) ? "UnoCSS's plugin and the host's uno.config" : '@tailwindcss/vite';
    const text = `its utility classes were not checked, and any that the host lacks will have no style. Add ${tool} to this repository.`;
    return { built: [...built], warnings: built.map(({ name }) => about(name, undefined, text)) };
  }

  const words = new Map(built.map((one) => [one, wordsIn(textsOf(one, '.js'))]));
  // Each tool finds a package's classes in its sources, as it does in one build.
  const candidates = [...utilities.classes, ...others];
  const full = parse(await fullSheet(utilities, built, { ...config, plugins: makers }, candidates), { map: false });
  const hosts = new Set(utilities.classes);
  const fresh = classesIn(full).filter((name) => !hosts.has(name));
  const classesOf = (one: BuiltPackage): string[] => fresh.filter((name) => mayUse(words.get(one)!, name));
  if (!isKeeping(host)) return { built: [...built], warnings: built.flatMap((one) => refuseClasses(one, classesOf(one), hosts)) };

  const following = rulesAfter(parse(utilities.css ?? '', { map: false }), full);
  const defined = new Set(utilities.defined);
  return {
    warnings: [],
    built: built.map((one) => {
      const beside = built.flatMap((other) => (other === one ? [] : classesOf(other)));
      const classes = { own: new Set(classesOf(one)), hosts, others: new Set([...others, ...beside]), defined };
      const css = newRules(full, following, classes, [...textsOf(one, '.js'), ...textsOf(one, '.css')].join());
      return css ? withSheet(one, host, css, classesOf(one)) : one;
    }),
  };
}

/** The sheet is for this very host. A later one has the classes itself, in their places among its own new ones. */
function withSheet(built: BuiltPackage, { id }: KeepingHost, css: string, classes: readonly string[]): BuiltPackage {
  const { name, entry, files, hashed, contract } = built;
  const file = `${folderOf(name)}/${digest(css, 'hex').slice(0, 12)}${UTILITIES_END}`;
  const parts = { ...(entry.meta?.[HINTS_KEY] as Hints | undefined)?.parts };
  parts[name] = [`packages/${encodeURI(file)}`, ...(own(parts, name) ?? [])];
  return {
    ...built,
    entry: withRelease(name, { ...entry, meta: { ...entry.meta, [HINTS_KEY]: { host: id, parts } satisfies Hints } }),
    files: new Map([...files, [file, css]]),
    hashed: new Set([...hashed, file]),
    contract: { ...contract, builtFor: id, classes },
  };
}

/** For a host that was built by an earlier Lading, or without `autoShare`. Returns warnings, for words that may not be classes. */
function refuseClasses(built: BuiltPackage, fresh: readonly string[], known: ReadonlySet<string>): string[] {
  const styled = classesIn(parse(textsOf(built, '.css').join(''), { map: false }));
  // A host of Lading 1.1 lists an attribute by its value alone.
  const mayBeKnown = (name: string, value = attributeOf(name)?.[1]): boolean => value === '' || known.has(value ?? name);
  const meanings = fresh
    .filter((name) => !styled.includes(name) && !mayBeKnown(name))
    .map((name) => [name, isMeantAsClass(name, textsOf(built, '.js'), known)]);
  const listed = (meaning: string): string => meanings.flatMap(([name, is]) => (is === meaning ? `"${name}"` : [])).join(', ');
  const advice = 'Ship the host too. A host that this Lading builds under autoShare lets packages carry their classes.';
  if (listed('certainly'))
    throw new BuildError(
      built.name,
      undefined,
      `the built host's stylesheet lacks its classes ${listed('certainly')}. Nothing was written. ${advice}`,
    );
  return listed('possibly')
    ? [
        about(
          built.name,
          undefined,
          `if it means ${listed('possibly')} as a class, the built host's stylesheet lacks it. ${advice}`,
        ),
      ]
    : [];
}

/** Builds the host's sheets alone, with these classes besides those of today's sources. */
async function fullSheet(
  { sheets, sources }: Utilities,
  built: readonly BuiltPackage[],
  config: InlineConfig,
  classes: readonly string[],
): Promise<string> {
  const root = config.root!;
  const specifiers = sheets.map((sheet) => {
    const file = specifierOf(root, sheet);
    const text = own(sources, sheet);
    if (text === undefined || existsSync(file)) return file;
    // In another repository, the host's own text stands in.
    const copy = normalizePath(path.join(root, '.lading', path.basename(file)));
    replaceFile(copy, text);
    return copy;
  });
  const entry: Plugin = {
    name: 'lading:utilities',
    options: (options) => ({ ...options, input: ENTRY }),
    resolveId: {
      order: 'pre',
      handler(source, importer) {
        return source === ENTRY ? source : importer === ENTRY ? this.resolve(source, importerAt(root)) : undefined;
      },
    },
    load: (id) => (id === ENTRY ? specifiers.map((sheet) => `import ${JSON.stringify(sheet)};`).join('') : undefined),
    buildStart: {
      order: 'post',
      sequential: true,
      handler() {
        return replay(
          this,
          built.flatMap(({ sightings }) => sightings),
        );
      },
    },
  };
  const { target, cssTarget, cssMinify, minify } = config.build ?? {};
  const result = (await build({
    ...config,
    configFile: false,
    logLevel: 'silent',
    plugins: [classesPlugin(() => classes), ...(config.plugins as Plugin[]), entry],
    build: {
      target,
      cssTarget,
      cssMinify,
      minify,
      write: false,
      sourcemap: false,
      rolldownOptions: { output: { format: 'es' } },
    },
  }).catch((cause: Error) => {
    const text = `The host's stylesheet (${sheets.join(', ')}) could not be built here, so new classes cannot be given their rules. Provide what it imports, or ship the host too.`;
    throw new Error(`${text}\n${cause.message}`, { cause });
  })) as Rolldown.RolldownOutput;
  return result.output
    .flatMap((file) => (file.type === 'asset' && file.fileName.endsWith('.css') ? Buffer.from(file.source).toString() : []))
    .join('');
}
