import { build, isCSSRequest, type InlineConfig, type Plugin, type Rolldown } from 'vite';
import type { BuiltPackage } from '../built-package.ts';
import { about, BuildError } from '../errors.ts';
import type { HostFile } from './host-file.ts';
import { importerAt, sourceOfFile, specifierOf } from '../project/host-project.ts';
import { replay } from '../vite-internals/replay.ts';
import { parseSync, Visitor } from '../vite-internals/vite-8.ts';

// Tailwind and UnoCSS make one sheet from the classes of the whole application, and that sheet is the host's.

/** Other plugins would take this build for the application's, and write its files. */
const MAKERS = /tailwind|unocss|tsconfig-paths/i;

const ENTRY = '\0lading:utilities';

/** The name under which `host.json` lists a module, if it is such a sheet. `code` is its compiled CSS. */
export function utilitySheetOf(root: string, id: string, code: string): string | undefined {
  if (id.includes('/__uno')) return 'virtual:uno.css';
  return isCSSRequest(id) && !id.includes('?') && /! tailwindcss v/.test(code) ? sourceOfFile(root, id) : undefined;
}

const unescaped = (name: string): string =>
  name.replace(
    /\\(?:([\da-f]{1,6}) ?|(.))/gi,
    (_, code?: string, character?: string) => character ?? String.fromCodePoint(parseInt(code!, 16)),
  );

/** The classes that the selectors of these sheets name, and the values of UnoCSS's attributes. */
export async function classesIn(sheets: readonly (string | Uint8Array)[]): Promise<string[]> {
  const { parse } = await import('postcss');
  const found = new Set<string>();
  for (const sheet of sheets) {
    parse(Buffer.from(sheet).toString(), { map: false }).walkRules(({ selector }) => {
      for (const [, name, value] of selector.matchAll(/\.((?:\\[\da-f]{1,6} ?|\\.|[\w\u0080-\uffff-])+)|~="?((?:\\.|[^"\]])+)/gi))
        found.add(unescaped(name ?? value!));
    });
  }
  return [...found].sort();
}

/**
 * Throws if a package that is built alone uses a class which the built host's sheet lacks. Returns warnings, for words
 * that may or may not be meant as classes.
 */
export async function checkClasses(
  { sheets, classes }: NonNullable<HostFile['utilities']>,
  built: readonly BuiltPackage[],
  config: InlineConfig,
): Promise<string[]> {
  const known = new Set(classes);
  const fresh = (await classesToday(sheets, built, config)).filter((name) => !known.has(name));
  // A package that imports UnoCSS's sheet gets the host's.
  const ownSheet = sheets.includes('virtual:uno.css')
    ? "write the rule in a stylesheet of the package's own"
    : 'give the package a sheet of its own';
  const advice = `Build and deploy the host too, or ${ownSheet}.`;
  const warnings = [];
  for (const { name, files } of fresh.length ? built : []) {
    const contents = (extension: string): string[] =>
      [...files].flatMap(([file, content]) => (file.endsWith(extension) ? Buffer.from(content).toString() : []));
    const own = await classesIn(contents('.css'));
    const { certain, possible } = usesOf(
      fresh.filter((one) => !own.includes(one)),
      contents('.js'),
      known,
    );
    if (certain.length)
      throw new BuildError(
        name,
        undefined,
        `the built host's stylesheet lacks its classes ${quoted(certain)}. Nothing was written. ${advice}`,
      );
    if (possible.length)
      warnings.push(
        about(name, undefined, `if it means ${quoted(possible)} as a class, the built host's stylesheet lacks it. ${advice}`),
      );
  }
  return warnings;
}

const quoted = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(', ');

/** Builds the host's sheets alone, from today's sources. */
async function classesToday(sheets: readonly string[], built: readonly BuiltPackage[], config: InlineConfig): Promise<string[]> {
  const root = config.root!;
  const entry: Plugin = {
    name: 'lading:utilities',
    options: (options) => ({ ...options, input: ENTRY }),
    resolveId: {
      order: 'pre',
      handler(source, importer) {
        return source === ENTRY ? source : importer === ENTRY ? this.resolve(source, importerAt(root)) : undefined;
      },
    },
    load: (id) =>
      id === ENTRY ? sheets.map((sheet) => `import ${JSON.stringify(specifierOf(root, sheet))};`).join('') : undefined,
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
  const output = { format: 'es' } as const;
  const result = (await build({
    ...config,
    configFile: false,
    logLevel: 'silent',
    plugins: [...(config.plugins as Plugin[]).filter(({ name }) => MAKERS.test(name)), entry],
    build: { target: config.build?.target, write: false, sourcemap: false, rolldownOptions: { output } },
  })) as Rolldown.RolldownOutput;
  return classesIn(
    result.output.flatMap((file) => (file.type === 'asset' && file.fileName.endsWith('.css') ? [file.source] : [])),
  );
}

/** A plain word such as "table" is a class for certain only beside another class, or as the value of `class`. */
function usesOf(
  candidates: readonly string[],
  scripts: readonly string[],
  known: ReadonlySet<string>,
): { certain: string[]; possible: string[] } {
  const texts = scripts.flatMap(stringsIn).map((text) => text.split(/[\s"]+/));
  const isPlain = (word: string): boolean => /^[a-z]+$/i.test(word);
  const isCertain = (name: string): boolean =>
    !isPlain(name) ||
    texts.some((words) => words.includes(name) && words.some((word) => known.has(word) && !isPlain(word))) ||
    scripts.some((code) => new RegExp(`\\bclass(Name)?[:=]\\\\?["'\`]([^"'\`]* )?${name}[ "'\`\\\\]`).test(code));
  const used = candidates.filter((name) => texts.some((words) => words.includes(name)));
  const mayBeClasses = (name: string): boolean =>
    texts.some((words) => words.includes(name) && words.every((word) => word === name || known.has(word)));
  return { certain: used.filter(isCertain), possible: used.filter((name) => !isCertain(name) && mayBeClasses(name)) };
}

function stringsIn(code: string): string[] {
  const found: string[] = [];
  new Visitor({
    Literal: ({ value }) => void (typeof value === 'string' && found.push(value)),
    TemplateElement: ({ value }) => void found.push(value.cooked ?? ''),
  }).visit(parseSync('package.js', code).program);
  return found;
}
