// Which files of a bundle are named by their content. The bundler and its patterns say so; a name's look does not.
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Plugin, Rolldown } from 'vite';
import { digest } from '../digest.ts';

type OutputOptions = Rolldown.NormalizedOutputOptions;

/** What a build's workers were made of and into. Vite builds each apart, and hands on only its files' names and bytes. */
export interface Workers {
  readonly hashed: Set<string>;
  readonly modules: Set<string>;
  /** Goes into the build that has the workers. */
  readonly plugin: Plugin;
}

export function watchWorkers(): Workers {
  const [hashed, modules] = [new Set<string>(), new Set<string>()];
  const observer: Plugin = {
    name: 'lading:worker-files',
    generateBundle(options, bundle) {
      for (const name of contentNamedIn(bundle, options)) hashed.add(name);
      for (const id of this.getModuleIds()) modules.add(id);
    },
  };
  const config = () => ({ worker: { plugins: () => [observer, mapHashPlugin()] } });
  return { hashed, modules, plugin: { name: 'lading:workers', apply: 'build', config } };
}

/** The linked source maps among them count on `mapHashPlugin`. */
export function contentNamedIn(bundle: Rolldown.OutputBundle, options: OutputOptions, workers?: Workers): string[] {
  return Object.values(bundle).flatMap((file) => {
    if (workers?.hashed.has(file.fileName)) return file.fileName;
    // From Rolldown 1.4, this is how a plugin says that it has renamed a file, or changed it after it was hashed.
    if (file.immutable === false) return [];
    if (file.type === 'asset') return isFromHashPattern(file, options) ? file.fileName : [];
    // Until a chunk has its hash, its name holds a placeholder.
    if (!file.preliminaryFileName?.includes('!~{')) return [];
    const map = `${file.fileName}.map`;
    return options.sourcemap === true && map in bundle ? [file.fileName, map] : file.fileName;
  });
}

/** An asset that a plugin emits under a `fileName` of its own has no `names`, or else does not fit the pattern. */
function isFromHashPattern({ fileName, ...asset }: Rolldown.OutputAsset, { assetFileNames }: OutputOptions): boolean {
  const { names = [], originalFileNames, source } = asset;
  return names.some((name) => {
    const pattern =
      typeof assetFileNames === 'function'
        ? assetFileNames({ type: 'asset', name, names, originalFileName: originalFileNames[0], originalFileNames, source })
        : assetFileNames;
    return /\[hash(:\d+)?\]/.test(pattern) && matcherOf(pattern, name).test(fileName);
  });
}

function matcherOf(pattern: string, name: string): RegExp {
  // The bundler replaces the characters that a file's name cannot hold.
  const stem = path.posix.parse(name.replaceAll('\\', '/')).name.replace(/\W/g, '.?');
  const parts = pattern.split(/(\[(?:name|ext|extname|hash(?::\d+)?)\])/).map((part, index) => {
    if (index % 2 === 0) return part.replace(/\W/g, '\\$&');
    if (part === '[name]') return `(?:.*/)?${stem}`;
    return part.startsWith('[hash') ? `[\\w-]{${/\d+/.exec(part)?.[0] ?? 8}}` : '\\.?[^./]*';
  });
  return new RegExp(`^${parts.join('')}$`);
}

/**
 * The bundler hashes a chunk without its source map, so an edit to a comment would change the map, or a script with an
 * inline map, under the same name. This puts what the map is made from into the hash.
 */
export function mapHashPlugin(): Plugin {
  let options: OutputOptions;
  return {
    name: 'lading:map-hash',
    apply: 'build',
    applyToEnvironment: (environment) => environment.config.consumer === 'client',
    renderStart: (given) => void (options = given),
    augmentChunkHash({ moduleIds }) {
      if (!options.sourcemap || options.sourcemap === 'hidden') return;
      const { root, build } = this.environment.config;
      const outDir = path.resolve(root, options.dir ?? build.outDir);
      const sources = moduleIds.map((id) => {
        const file = id.split('?')[0]!;
        const isFile = path.isAbsolute(file) && !file.includes('\0') && statSync(file, { throwIfNoEntry: false })?.isFile();
        return isFile ? `${path.relative(outDir, file)} ${digest(readFileSync(file))}` : '';
      });
      return digest(sources.join());
    },
  };
}
