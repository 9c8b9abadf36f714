import type { ResolvedConfig } from 'vite';
import { exportName, type ChunkTable } from '../../manifest/entry.ts';
import { LAZY_VIEWS } from '../../manifest/meta/lazy-views.ts';
import type { Supplement } from '../../manifest/meta/supplement.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import type { Chunk, Compiled } from '../compile/compile.ts';
import { importNamesOf, type Descriptor } from '../project/descriptor.ts';
import type { BareImport } from './factory.ts';
import { addAssets, closureOf, lazyViewsOf, listingOf, tableOf } from './listing.ts';
import { namespacesIn } from '../compile/namespaces.ts';
import { needsOf, type Need } from './needs.ts';
import { folderOf } from '../output/output-record.ts';
import { createPackageFiles } from './package-files.ts';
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

/** What a package that is built alone adds to its parts. */
export interface Supplier {
  /** The chunks that it carries. */
  readonly carried: ReadonlySet<string>;
  /** The chunks that take the place of an `import()` of these sources. */
  readonly renamed: ReadonlyMap<string, string>;
  /** The carried chunk that meets a part's needs. */
  entryOf(part: string): string | undefined;
  /** `files` are the ids of the scripts that run only if the host lacks something. */
  supplementOf(
    part: string,
    ownNeeds: readonly Need[],
    carriedNeeds: readonly Need[],
    files: readonly string[],
  ): Supplement | undefined;
}

/** Stands for the entry of a package that has none, to carry the table of lazy chunks. */
const NO_ENTRY: Chunk = { name: '_package.js', imports: [], exports: [], css: [] };

/** Wraps a package's chunks, names them by their content, and describes them for the manifest. */
export async function assemble(
  project: Project,
  descriptor: Descriptor,
  compiled: Compiled,
  { host, integrity }: { host: ResolvedConfig; integrity?: boolean },
  supplier?: Supplier,
): Promise<Assembly> {
  const { name, entry, variants } = descriptor;
  const { chunks, entries, externals, libraryFiles } = compiled;
  const files = createPackageFiles(descriptor, host, integrity);
  const main = entry ? chunks.get(entries.get(entry)!)! : NO_ENTRY;
  const { build } = host.environments.client!;
  const wrap = async (chunk: Chunk): Promise<[string, Wrapped]> => [
    chunk.name,
    await wrapChunk(chunk, compiled, build, listsNeeds(project), descriptor.name, supplier?.renamed),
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

  const isOwn = (file: string): boolean => !supplier?.carried.has(file);
  const taken: Taken[] = [];
  function addScript(chunk: string, more: { table?: ChunkTable; supplement?: Supplement } = {}): void {
    const needs = listsNeeds(project) ? needsIn([chunk]) : [];
    const others = importsOf([chunk]).filter(({ source }) => !needs.some(([one]) => one === source));
    const imports = others.map(({ source, names }) => [source, names] as const);
    if (isOwn(chunk)) taken.push({ imports, lazy: scripts.get(chunk)!.lazySources, needs });
    const constants = Object.entries({ needs: needs.length ? needs : undefined, ...more }).filter(([, value]) => value);
    files.addScript(
      chunk,
      scripts.get(chunk)!,
      constants.map(([key, value]) => `\nexport const ${key}=${JSON.stringify(value)}`).join(''),
    );
  }

  await addAssets(files, descriptor, compiled);
  const eager = closureOf(main.name, compiled, files);
  const beyondEager = (chunk: string): string[] => [...closureOf(chunk, compiled, files)].filter((file) => !eager.has(file));
  // The last script gives the exports, so it is listed even if the package's own entry has run it.
  const filesOfEntry = (file: string): string[] => {
    const chunk = chunks.get(entries.get(file)!)!;
    return [...new Set([...beyondEager(chunk.name), ...(chunk.code === undefined ? [] : [chunk.name])])];
  };
  // The bundler's own list will not do: it also points an `import()` at a chunk that it does not call lazy.
  const lazyIds = [...new Set([...scripts.values()].flatMap((script) => script.lazyChunks))].map((chunk) => `./${chunk}`);
  // The entry holds the hashes of lazy chunks, which keeps them out of the manifest. So it has a script even if it is a stylesheet.
  const hasMain = main.code !== undefined || lazyIds.length > 0;
  const parts = new Map([
    [name, [...new Set([...eager, ...(hasMain ? [main.name] : [])])]],
    ...variants.map((variant, index) => [`${name}#${index + 1}`, beyondEager(entries.get(variant.entry)!)] as const),
    ...Object.entries(descriptor.exports).map(([key, file]) => [exportName(name, key), filesOfEntry(file)] as const),
    ...lazyIds.map((id) => [`${name}#${id}`, beyondEager(id.slice('./'.length))] as const),
  ]);
  const needs = new Map([...parts].map(([part, names]) => [part, needsIn(names.filter(isOwn))]));

  const supplemented = new Set<string>();
  for (const [part, names] of supplier ? parts : []) {
    const chunk = supplier!.entryOf(part) ?? `with-${supplemented.size}.js`;
    const added = [...new Set([...closureOf(chunk, compiled, files), chunk])];
    const ids = added.filter((file) => file.endsWith('.js')).map((file) => `./${file}`);
    const supplement = supplier!.supplementOf(
      part,
      needs.get(part)!,
      needsIn([...added, ...names.filter((one) => !isOwn(one))]),
      ids,
    );
    if (!supplement) continue;
    if (!scripts.has(chunk)) scripts.set(...(await wrap({ ...NO_ENTRY, name: chunk })));
    addScript(chunk, { supplement });
    supplemented.add(chunk);
    parts.set(part, [...added, ...names]);
  }
  for (const chunk of chunks.values())
    if (chunk !== main && chunk.code !== undefined && !supplemented.has(chunk.name)) addScript(chunk.name);
  const lazy = lazyIds.map((id): [string, string[]] => [id, parts.get(`${name}#${id}`)!]);
  const table = lazy.length ? tableOf(lazy, main, files, impliedBy) : undefined;
  if (hasMain) addScript(main.name, { table });

  const ofVariants = variants.map((_, index) => parts.get(`${name}#${index + 1}`)!);
  // A variant's script may bring other views.
  const isOverlaid = ofVariants.flat().some((file) => file.endsWith('.js'));
  const lazyViews = table && !isOverlaid ? lazyViewsOf(descriptor, scripts.get(main.name)!.code, table) : [];
  const listing = (names: Iterable<string>): Pick<ManifestEntry, 'js' | 'css'> => listingOf(folderOf(name), files, [...names]);
  const exports = Object.keys(descriptor.exports).map((key) => {
    const names = parts.get(exportName(name, key))!;
    const requires = impliedBy(names);
    return [key, { ...listing(names), ...(requires.length > 0 && { requires }) }] as const;
  });

  const imported = new Map([...externals.keys()].sort().map((source): [string, string[]] => [source, []]));
  for (const { source, names } of importsOf(scripts.keys())) imported.set(source, [...(imported.get(source) ?? []), ...names]);

  function namesExportedBy([importName, ...own]: [string, ...string[]]): [string, string[] | undefined] {
    const overlaid = importName === name ? variants.map((variant) => variant.entry) : [];
    const names = [...own, ...overlaid].map((source) => entries.get(source)!);
    const isHiding = names.some((chunk) => scripts.get(chunk)!.exportsAll);
    return [importName, isHiding ? undefined : names.flatMap((chunk) => chunks.get(chunk)!.exports)];
  }

  const exported = new Map(importNamesOf(descriptor).map(namesExportedBy));
  // A package that has only exports can still be loaded by its own name.
  const known = [...(entry ? [] : [namesExportedBy([name])]), ...exported].filter(([, names]) => names);
  const fixed = [...compiled.assets.keys()].filter((one) => !compiled.hashed.has(one)).map((one) => `${folderOf(name)}/${one}`);
  return {
    parts: {
      type: 'bundle',
      ...listing(parts.get(name)!),
      ...(variants.length > 0 && { variants: variants.map(({ when }, index) => ({ when, ...listing(ofVariants[index]!) })) }),
      ...(exports.length > 0 && { exports: Object.fromEntries(exports) }),
      ...(lazyViews.length > 0 && { meta: { ...descriptor.listed.meta, [LAZY_VIEWS]: Object.fromEntries(lazyViews) } }),
    },
    implied: impliedBy([...parts.get(name)!, ...ofVariants.flat()]),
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
