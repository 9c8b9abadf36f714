import path from 'node:path';
import { normalizePath, type ResolvedConfig } from 'vite';
import type { Asset } from '../manifest/entry.ts';
import type { ManifestEntry } from '../manifest/schema.ts';
import type { Chunk, Compiled } from './compile.ts';
import type { Descriptor } from './descriptor.ts';
import { digest } from './digest.ts';
import { STAGE } from './package-config.ts';
import { wrapChunk, type Wrapped } from './wrap.ts';

/** The files of a package. */
export interface Assembly {
  /** The part of its manifest entry that describes them. */
  readonly parts: ManifestEntry;
  /** By their paths from the manifest. */
  readonly files: ReadonlyMap<string, string | Uint8Array>;
  /** Every bare import that the loader has to provide, with the names taken from it. */
  readonly imported: ReadonlyMap<string, readonly string[]>;
  /** The names that it exports. Absent when `export *` hides some. */
  readonly exports?: readonly string[];
}

/** A package's folder in the output. A name may hold anything, and a folder that is also a URL may not. */
export function folderOf(name: string): string {
  const plain = name.replace(/[^\w.-]+/g, '-').replace(/^[.-]+|[.-]+$/g, '');
  return plain === name && name !== 'manifest.json' ? name : `${plain || 'package'}-${digest(name, 'hex').slice(0, 6)}`;
}

/** Wraps a package's chunks, names them by their content, and describes them for the manifest. */
export async function assemble(descriptor: Descriptor, compiled: Compiled, host: ResolvedConfig): Promise<Assembly> {
  const { chunks, entries } = compiled;
  const { build } = host.environments.client!;
  const folder = folderOf(descriptor.name);
  const files = new Map<string, string | Uint8Array>();
  const assets = new Map<string, Asset>();
  const imported = new Map([...compiled.externals.keys()].map((source): [string, string[]] => [source, []]));

  const wrap = async (chunk: Chunk): Promise<[string, Wrapped]> => [chunk.name, await wrapChunk(chunk, compiled, build)];
  const scripts = new Map(await Promise.all([...chunks.values()].map(wrap)));

  // The name repeats the start of the integrity hash, which gzip then finds twice in the manifest.
  function emit(key: string, stem: string, content: string): string {
    const hash = digest(content, 'base64');
    const name = `${stem}-${hash.slice(0, 8).replaceAll('+', '-').replaceAll('/', '_')}${path.extname(key)}`;
    files.set(`${folder}/${name}`, content);
    assets.set(key, { url: encodeURIComponent(name), integrity: `sha256-${hash}`, size: Buffer.byteLength(content) });
    return name;
  }

  function emitChunk(chunk: Chunk, tail = ''): void {
    const wrapped = scripts.get(chunk.name)!;
    for (const { source, names } of wrapped.bareImports) imported.set(source, [...(imported.get(source) ?? []), ...names]);
    const stem = chunk.name.slice(0, -3);
    const code = wrapped.code + tail;
    if (!wrapped.map) return void emit(chunk.name, stem, code);

    const sources = wrapped.map.sources.map((source) => sourceName(descriptor, host, source ?? ''));
    const map = JSON.stringify({ ...wrapped.map, file: undefined, sources });
    const linking = (url: string): string => emit(chunk.name, stem, `${code}\n//# sourceMappingURL=${url}`);
    if (build.sourcemap === 'hidden') files.set(`${folder}/${emit(chunk.name, stem, code)}.map`, map);
    else if (build.sourcemap === 'inline') linking(`data:application/json;base64,${Buffer.from(map).toString('base64')}`);
    else {
      const name = `${stem}-${digest(map).slice(0, 8)}.js.map`;
      files.set(`${folder}/${name}`, map);
      linking(encodeURIComponent(name));
    }
  }

  /** The files that a chunk needs before it can run, each after those that it imports. */
  function needs(name: string, found = new Set<string>(), seen = new Set<string>()): Set<string> {
    const chunk = chunks.get(name);
    if (!chunk || seen.has(name)) return found;
    seen.add(name);
    for (const other of chunk.imports) needs(other, found, seen);
    for (const sheet of chunk.css) if (assets.has(sheet)) found.add(sheet);
    return chunk.code === undefined ? found : found.add(name);
  }

  // PostCSS takes a while to load.
  const isolation = descriptor.isolate && (await import('./isolate.ts'));
  const sheets = new Set([...chunks.values()].flatMap((chunk) => chunk.css));
  for (const [name, content] of compiled.assets) {
    // A script may also hold a sheet's address, from an import with `?url`.
    if (!sheets.has(name) || [...chunks.values()].some(({ code }) => code?.includes(name)))
      files.set(`${folder}/${name}`, content);
    if (!sheets.has(name)) continue;
    const css = Buffer.from(content).toString();
    emit(name, name.replace(/-[\w-]{8}\.css$/, ''), isolation ? isolation.isolateCss(css, descriptor.name) : css);
  }
  const main = chunks.get(entries[0]!)!;
  for (const chunk of chunks.values()) if (chunk !== main && chunk.code !== undefined) emitChunk(chunk);

  // The entry holds the hashes of lazy chunks, which keeps them out of the manifest.
  const eager = needs(main.name);
  const beyondEager = (name: string): string[] => [...needs(name)].filter((file) => !eager.has(file));
  // The bundler's own list will not do: it also points an `import()` at a chunk that it does not call lazy.
  const lazyChunks = new Set([...scripts.values()].flatMap((script) => script.lazyChunks));
  const lazy = [...lazyChunks].map((name) => [`./${name}`, beyondEager(name)] as const);
  const lazyFiles = [...new Set(lazy.flatMap(([, names]) => names))].filter((name) => name !== main.name);
  const table = {
    files: lazyFiles.map((name) => ({ ...assets.get(name), size: undefined })),
    chunks: Object.fromEntries(lazy.map(([id, names]) => [id, names.map((name) => lazyFiles.indexOf(name))])),
  };
  // An entry that is a stylesheet still needs a script, if a variant has lazy chunks.
  if (main.code !== undefined || lazy.length) {
    emitChunk(main, lazy.length ? `\nexport const table=${JSON.stringify(table)}` : '');
    eager.add(main.name);
  }

  function part(names: readonly string[]): Pick<ManifestEntry, 'js' | 'css'> {
    const ofType = (type: 'js' | 'css'): object => {
      const list = names
        .filter((name) => name.endsWith(`.${type}`))
        .map((name) => ({ ...assets.get(name)!, url: `${folder}/${assets.get(name)!.url}` }));
      return list.length ? { [type]: list } : {};
    };
    return { ...ofType('js'), ...ofType('css') };
  }

  const variants = descriptor.variants.map(({ when }, index) => ({ when, ...part(beyondEager(entries[index + 1]!)) }));
  const isHiding = entries.some((name) => scripts.get(name)!.exportsAll);
  const exports = isHiding ? undefined : entries.flatMap((name) => chunks.get(name)!.exports);
  return { parts: { type: 'bundle', ...part([...eager]), ...(variants.length > 0 && { variants }) }, files, imported, exports };
}

/** Names a source by its place in the package, so that a map is the same wherever it was built. */
function sourceName({ folder }: Descriptor, { root, environments }: ResolvedConfig, source: string): string {
  const name = normalizePath(path.relative(folder, path.resolve(root, environments.client!.build.outDir, STAGE, source)));
  return name.replace(/^.*\/(?=node_modules\/)/, '');
}
