import type { ResolvedConfig } from 'vite';
import { exportName, pairsOf, type ChunkTable } from '../../manifest/entry.ts';
import { LAZY_VIEWS, type LazyView } from '../../manifest/lazy-views.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import type { Chunk, Compiled } from '../compile/compile.ts';
import { importNamesOf, type Descriptor } from '../project/descriptor.ts';
import type { BareImport } from './factory.ts';
import { lazyViewsIn } from './module-views.ts';
import { namespacesIn } from '../compile/namespaces.ts';
import { needsOf, type Need } from './needs.ts';
import { folderOf } from '../output/output-record.ts';
import { createPackageFiles, type PackageFiles } from './package-files.ts';
import { listsNeeds, type Project } from '../project/project.ts';
import { takenBy, type Contract, type Taken } from '../record/contract.ts';
import { requiresAlready } from '../project/implied.ts';
import { wrapChunk, type Wrapped } from './wrap.ts';

/** The files of a package. */
export interface Assembly {
  /** The part of its manifest entry that describes them. */
  readonly parts: ManifestEntry;
  /** What its own entry and its variants import of other packages, beyond its `requires`. */
  readonly implied: readonly string[];
  /** By their paths from the manifest. */
  readonly files: ReadonlyMap<string, string | Uint8Array>;
  /** Those among them that are named by their content. */
  readonly hashed: ReadonlySet<string>;
  /** Its `libraries` depend on what is installed, and are added later. */
  readonly contract: Contract;
  /** Every bare import that the loader has to provide, with the names taken from it. */
  readonly imported: ReadonlyMap<string, readonly string[]>;
  /** What each part takes from the host: `Name`, the export `Name/api`, the variant `Name#1`, the lazy chunk `Name#./x.js`. */
  readonly needs: ReadonlyMap<string, readonly Need[]>;
  /** The modules of the host that it reaches by `import()`. */
  readonly lazyNeeds: readonly string[];
  /** The names that its entry and each export export. Absent where `export *` hides some. */
  readonly exports: ReadonlyMap<string, readonly string[] | undefined>;
}

/** Stands for the entry of a package that has none, to carry the table of lazy chunks. */
const NO_ENTRY: Chunk = { name: '_package.js', imports: [], exports: [], css: [] };

/** Wraps a package's chunks, names them by their content, and describes them for the manifest. */
export async function assemble(
  project: Project,
  descriptor: Descriptor,
  compiled: Compiled,
  { host, integrity }: { host: ResolvedConfig; integrity?: boolean },
): Promise<Assembly> {
  const { name, entry, variants } = descriptor;
  const { chunks, entries, externals, libraryFiles } = compiled;
  const files = createPackageFiles(descriptor, host, integrity);
  const main = entry ? chunks.get(entries.get(entry)!)! : NO_ENTRY;
  const { build } = host.environments.client!;
  const wrap = async (chunk: Chunk): Promise<[string, Wrapped]> => [
    chunk.name,
    await wrapChunk(chunk, compiled, build, listsNeeds(project), descriptor.name),
  ];
  const scripts = new Map(await Promise.all([...new Set([...chunks.values(), main])].map(wrap)));

  const importsOf = (names: Iterable<string>): BareImport[] => [...names].flatMap((file) => scripts.get(file)?.bareImports ?? []);
  const isHosts = (source: string): boolean => externals.get(source) === 'shared';
  const needsIn = (names: Iterable<string>): Need[] =>
    needsOf(
      importsOf(names).filter(({ source }) => isHosts(source)),
      (source, one) => libraryFiles.has(source) && namespacesIn(libraryFiles.get(source)!).has(one),
    );
  const impliedBy = (names: Iterable<string>): string[] =>
    [...new Set(importsOf(names).map(({ source }) => source))].filter(
      (source) => externals.get(source) === 'package' && !requiresAlready(project, descriptor, source),
    );

  const taken: Taken[] = [];
  function addScript(chunk: Chunk, table?: ChunkTable): void {
    const needs = listsNeeds(project) ? needsIn([chunk.name]) : [];
    const others = importsOf([chunk.name]).filter(({ source }) => !needs.some(([one]) => one === source));
    const imports = others.map(({ source, names }) => [source, names] as const);
    taken.push({ imports, lazy: scripts.get(chunk.name)!.lazySources, needs });
    const lines = [needs.length && `needs=${JSON.stringify(needs)}`, table && `table=${JSON.stringify(table)}`];
    files.addScript(chunk.name, scripts.get(chunk.name)!, lines.map((line) => (line ? `\nexport const ${line}` : '')).join(''));
  }

  await addAssets(files, descriptor, compiled);
  for (const chunk of chunks.values()) if (chunk !== main && chunk.code !== undefined) addScript(chunk);

  const eager = closureOf(main.name, compiled, files);
  const beyondEager = (chunk: string): string[] => [...closureOf(chunk, compiled, files)].filter((file) => !eager.has(file));
  // The last script gives the exports, so it is listed even if the package's own entry has run it.
  const filesOfEntry = (file: string): string[] => {
    const chunk = chunks.get(entries.get(file)!)!;
    return [...new Set([...beyondEager(chunk.name), ...(chunk.code === undefined ? [] : [chunk.name])])];
  };
  // The bundler's own list will not do: it also points an `import()` at a chunk that it does not call lazy.
  const lazyChunks = new Set([...scripts.values()].flatMap((script) => script.lazyChunks));
  const lazy = [...lazyChunks].map((chunk): [string, string[]] => [`./${chunk}`, beyondEager(chunk)]);
  // The entry holds the hashes of lazy chunks, which keeps them out of the manifest. So it has a script even if it is a stylesheet.
  const table = lazy.length ? tableOf(lazy, main, files, impliedBy) : undefined;
  if (main.code !== undefined || table) {
    addScript(main, table);
    eager.add(main.name);
  }

  const ofVariants = variants.map((variant) => beyondEager(entries.get(variant.entry)!));
  // A variant's script may bring other views.
  const isOverlaid = ofVariants.flat().some((file) => file.endsWith('.js'));
  const lazyViews = table && !isOverlaid ? lazyViewsOf(descriptor, scripts.get(main.name)!.code, table) : [];
  const ofExports = Object.entries(descriptor.exports).map(([key, file]): [string, string[]] => [key, filesOfEntry(file)]);
  const listing = (names: Iterable<string>): Pick<ManifestEntry, 'js' | 'css'> => listingOf(folderOf(name), files, [...names]);
  const exports = ofExports.map(([key, names]) => {
    const requires = impliedBy(names);
    return [key, { ...listing(names), ...(requires.length > 0 && { requires }) }] as const;
  });
  const parts: [string, Iterable<string>][] = [
    [name, eager],
    ...ofVariants.map((names, index): [string, string[]] => [`${name}#${index + 1}`, names]),
    ...ofExports.map(([key, names]): [string, string[]] => [exportName(name, key), names]),
    ...lazy.map(([id, names]): [string, string[]] => [`${name}#${id}`, names]),
  ];

  const imported = new Map([...externals.keys()].sort().map((source): [string, string[]] => [source, []]));
  for (const { source, names } of importsOf(scripts.keys())) imported.set(source, [...(imported.get(source) ?? []), ...names]);

  function namesExportedBy([importName, ...own]: [string, ...string[]]): [string, string[] | undefined] {
    const overlaid = importName === name ? variants.map((variant) => variant.entry) : [];
    const names = [...own, ...overlaid].map((source) => entries.get(source)!);
    const isHiding = names.some((chunk) => scripts.get(chunk)!.exportsAll);
    return [importName, isHiding ? undefined : names.flatMap((chunk) => chunks.get(chunk)!.exports)];
  }

  const needs = new Map(parts.map(([part, names]) => [part, needsIn(names)]));
  const exported = new Map(importNamesOf(descriptor).map(namesExportedBy));
  // A package that has only exports can still be loaded by its own name.
  const known = [...(entry ? [] : [namesExportedBy([name])]), ...exported].filter(([, names]) => names);
  const fixed = [...compiled.assets.keys()].filter((one) => !compiled.hashed.has(one)).map((one) => `${folderOf(name)}/${one}`);
  return {
    parts: {
      type: 'bundle',
      ...listing(eager),
      ...(variants.length > 0 && { variants: variants.map(({ when }, index) => ({ when, ...listing(ofVariants[index]!) })) }),
      ...(exports.length > 0 && { exports: Object.fromEntries(exports) }),
      ...(lazyViews.length > 0 && { meta: { ...descriptor.listed.meta, [LAZY_VIEWS]: Object.fromEntries(lazyViews) } }),
    },
    implied: impliedBy([...eager, ...ofVariants.flat()]),
    files: files.contents,
    hashed: new Set([...files.contents.keys()].filter((file) => !fixed.includes(file))),
    contract: {
      exports: Object.fromEntries(known as [string, string[]][]),
      ...takenBy(taken),
      ...(listsNeeds(project) && { needsByPart: Object.fromEntries(needs) }),
    },
    imported,
    needs,
    lazyNeeds: [...compiled.lazy].filter(isHosts).sort(),
    exports: exported,
  };
}

/** Adds the stylesheets, images and fonts. */
async function addAssets(files: PackageFiles, descriptor: Descriptor, { chunks, assets }: Compiled): Promise<void> {
  // PostCSS takes a while to load.
  const isolation = descriptor.isolate && (await import('../compile/isolate.ts'));
  const sheets = new Set([...chunks.values()].flatMap((chunk) => chunk.css));
  for (const [name, content] of assets) {
    // A script may also hold a sheet's address, from an import with `?url`.
    if (!sheets.has(name) || [...chunks.values()].some(({ code }) => code?.includes(name))) files.copy(name, content);
    if (!sheets.has(name)) continue;
    const css = Buffer.from(content).toString();
    files.addSheet(name, isolation ? isolation.isolateCss(css, descriptor.name) : css);
  }
}

/** The files that a chunk needs before it can run, each after those that it imports. */
function closureOf(root: string, { chunks }: Compiled, { assets }: PackageFiles): Set<string> {
  const [found, seen] = [new Set<string>(), new Set<string>()];
  function visit(name: string): void {
    const chunk = chunks.get(name);
    if (!chunk || seen.has(name)) return;
    seen.add(name);
    chunk.imports.forEach(visit);
    for (const sheet of chunk.css) if (assets.has(sheet)) found.add(sheet);
    if (chunk.code !== undefined) found.add(name);
  }
  visit(root);
  return found;
}

function tableOf(
  lazy: readonly [id: string, files: string[]][],
  main: Chunk,
  { assets }: PackageFiles,
  impliedBy: (files: string[]) => string[],
): ChunkTable {
  const files = [...new Set(lazy.flatMap(([, names]) => names))].filter((name) => name !== main.name);
  const requires = lazy.map(([id, names]) => [id, impliedBy(names)] as const).filter(([, others]) => others.length);
  return {
    files: files.map((name) => ({ ...assets.get(name)!, size: undefined })),
    chunks: Object.fromEntries(lazy.map(([id, names]) => [id, names.map((name) => files.indexOf(name))])),
    ...(requires.length > 0 && { requires: Object.fromEntries(requires) }),
  };
}

/** The chunks of the lazy views that a tab or a route shows first. */
function lazyViewsOf({ listed }: Descriptor, code: string, table: ChunkTable): [string, LazyView][] {
  const shown = ['Main', ...pairsOf(listed.routes, 'Main').map(([, view]) => view)];
  return lazyViewsIn(code)
    .filter(([view, id]) => shown.includes(view) && Object.hasOwn(table.chunks, id))
    .map(([view, id]) => {
      const files = Object.fromEntries(table.chunks[id]!.map((index) => [index, table.files[index]!]));
      return [view, { id, files, requires: table.requires?.[id] }];
    });
}

function listingOf(folder: string, { assets }: PackageFiles, names: readonly string[]): Pick<ManifestEntry, 'js' | 'css'> {
  const ofType = (type: 'js' | 'css'): object => {
    const list = names.filter((name) => name.endsWith(`.${type}`)).map((name) => assets.get(name)!);
    return list.length ? { [type]: list.map((asset) => ({ ...asset, url: `${folder}/${asset.url}` })) } : {};
  };
  return { ...ofType('js'), ...ofType('css') };
}
