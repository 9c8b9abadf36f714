// Which of a package's files each of its parts has, as the manifest and the table of lazy chunks list them.
import { pairsOf, type ChunkTable } from '../../manifest/entry.ts';
import type { LazyView } from '../../manifest/meta/lazy-views.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import type { Chunk, Compiled } from '../compile/compile.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { lazyViewsIn } from './module-views.ts';
import type { PackageFiles } from './package-files.ts';

/** Adds the stylesheets, images and fonts. */
export async function addAssets(files: PackageFiles, descriptor: Descriptor, { chunks, assets }: Compiled): Promise<void> {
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
export function closureOf(root: string, { chunks }: Compiled, { assets }: PackageFiles): Set<string> {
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

export function tableOf(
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
export function lazyViewsOf({ listed }: Descriptor, code: string, table: ChunkTable): [string, LazyView][] {
  const shown = ['Main', ...pairsOf(listed.routes, 'Main').map(([, view]) => view)];
  return lazyViewsIn(code)
    .filter(([view, id]) => shown.includes(view) && Object.hasOwn(table.chunks, id))
    .map(([view, id]) => {
      const files = Object.fromEntries(table.chunks[id]!.map((index) => [index, table.files[index]!]));
      return [view, { id, files, requires: table.requires?.[id] }];
    });
}

export function listingOf(folder: string, { assets }: PackageFiles, names: readonly string[]): Pick<ManifestEntry, 'js' | 'css'> {
  const ofType = (type: 'js' | 'css'): object => {
    const list = names.filter((name) => name.endsWith(`.${type}`)).map((name) => assets.get(name)!);
    return list.length ? { [type]: list.map((asset) => ({ ...asset, url: `${folder}/${asset.url}` })) } : {};
  };
  return { ...ofType('js'), ...ofType('css') };
}
