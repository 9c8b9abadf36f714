import path from 'node:path';
import { normalizePath, type ResolvedConfig } from 'vite';
import type { Asset } from '../../manifest/entry.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { digest } from '../digest.ts';
import { folderOf } from '../output/output-record.ts';
import { STAGE } from '../compile/package-config.ts';
import type { Wrapped } from './wrap.ts';

/** The files of one package, as they get their final names. */
export interface PackageFiles {
  /** By their paths from the manifest. */
  readonly contents: Map<string, string | Uint8Array>;
  /** The scripts and sheets, by the bundler's names for them. Their URLs start at the package's folder. */
  readonly assets: ReadonlyMap<string, Asset>;
  /** Adds a file under the name that it has. */
  copy(name: string, content: string | Uint8Array): void;
  addSheet(name: string, css: string): void;
  /** Adds a chunk and its source map. `tail` follows its code. */
  addScript(name: string, script: Pick<Wrapped, 'code' | 'map'>, tail: string): void;
}

export function createPackageFiles(descriptor: Descriptor, host: ResolvedConfig, hasHashes = true): PackageFiles {
  const { sourcemap } = host.environments.client!.build;
  const folder = folderOf(descriptor.name);
  const contents = new Map<string, string | Uint8Array>();
  const assets = new Map<string, Asset>();
  const copy: PackageFiles['copy'] = (name, content) => void contents.set(`${folder}/${name}`, content);

  // The name repeats the start of the integrity hash, which gzip then finds twice in the manifest.
  function add(key: string, stem: string, content: string): string {
    const hash = digest(content, 'base64');
    const name = `${stem}-${hash.slice(0, 8).replaceAll('+', '-').replaceAll('/', '_')}${path.extname(key)}`;
    copy(name, content);
    assets.set(key, {
      url: encodeURIComponent(name),
      ...(hasHashes && { integrity: `sha256-${hash}` }),
      size: Buffer.byteLength(content),
    });
    return name;
  }

  const addScript: PackageFiles['addScript'] = (key, script, tail) => {
    const stem = key.slice(0, -'.js'.length);
    const code = script.code + tail;
    if (!script.map) return void add(key, stem, code);

    const sources = script.map.sources.map((source) => sourceName(descriptor, host, source ?? ''));
    const map = JSON.stringify({ ...script.map, file: undefined, sources });
    const linking = (url: string): string => add(key, stem, `${code}\n//# sourceMappingURL=${url}`);
    if (sourcemap === 'hidden') copy(`${add(key, stem, code)}.map`, map);
    else if (sourcemap === 'inline') linking(`data:application/json;base64,${Buffer.from(map).toString('base64')}`);
    else {
      const name = `${stem}-${digest(map).slice(0, 8)}.js.map`;
      copy(name, map);
      linking(encodeURIComponent(name));
    }
  };

  return { contents, assets, copy, addScript, addSheet: (name, css) => void add(name, name.replace(/-[\w-]{8}\.css$/, ''), css) };
}

/** Names a source by its place in the package, so that a map is the same wherever it was built. */
function sourceName({ folder }: Descriptor, { root, environments }: ResolvedConfig, source: string): string {
  const name = normalizePath(path.relative(folder, path.resolve(root, environments.client!.build.outDir, STAGE, source)));
  return name.replace(/^.*\/(?=node_modules\/)/, '');
}
