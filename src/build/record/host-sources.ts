// Which files of a checkout went into the host.
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { normalizePath, type Plugin, type ResolvedConfig } from 'vite';
import { CONFIG } from '../cache/fingerprints.ts';
import { mappingPlugins, wrapHooks, type Handler } from '../vite-internals/hooks.ts';
import { NOT_CODE } from '../compile/imports.ts';
import { findLibrary } from '../project/libraries.ts';
import { contains, realPathOf } from '../paths.ts';
import type { Project } from '../project/project.ts';
import { isOutput, publicFilesIn, sourcesOf, type Sources } from './sources.ts';

const LOCK_FILES = ['package-lock.json', 'npm-shrinkwrap.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'bun.lockb'];

/** An `options` hook that notes the sheets, images and fonts that plugins read, since Vite does not hand out that list. */
export function notingStyleImports(root: () => string, files: Set<string>): Plugin['options'] {
  const noting = (handler: Handler): Handler =>
    function (...parameters) {
      const watch = this.addWatchFile.bind(this);
      this.addWatchFile = (file) => {
        // Tailwind also watches each file that it searches for classes, which is most of the repository.
        if (NOT_CODE.test(file) || /\.(pcss|postcss|sss|stylus)$/.test(file)) files.add(path.resolve(root(), file));
        watch(file);
      };
      return handler.apply(this, parameters);
    };
  return mappingPlugins((plugin) => (plugin.name?.startsWith('builtin:') ? plugin : wrapHooks(plugin, ['transform'], noting)));
}

/** `ids` are the modules and other files that the build has read. */
export function hostSourcesOf(config: ResolvedConfig, project: Project, ids: Iterable<string>): Sources {
  const root = realPathOf(config.root);
  const lading = findLibrary(root, 'lading');

  function isHosts(file: string): boolean {
    if (!path.isAbsolute(file) || /\0|\/node_modules\/|\/\.env[^/]*$/.test(normalizePath(file))) return false;
    if ((lading && contains(path.join(lading, 'dist'), file)) || isInOutput(root, path.dirname(file))) return false;
    const owner = project.ownerOf(normalizePath(file));
    // An included package is part of the host, and so is a page in a repository that is one package.
    return !owner || !!owner.listed.included || contains(owner.folder, root);
  }

  const settings = readdirSync(root).flatMap((name) => (CONFIG.test(name) ? path.join(root, name) : []));
  const read = [...new Set([...ids].map((id) => id.split('?')[0]!)), ...config.configFileDependencies, ...settings];
  const publicDirs = config.publicDir ? [realPathOf(config.publicDir)] : [];
  return sourcesOf(root, [...read.filter(isHosts), ...publicDirs.flatMap(publicFilesIn), ...lockFilesAbove(root)], publicDirs);
}

const isInOutput = (root: string, folder: string): boolean =>
  folder !== root && contains(root, folder) && (isOutput(folder) || isInOutput(root, path.dirname(folder)));

/** Those of the nearest folder that has any. */
function lockFilesAbove(folder: string): string[] {
  const here = LOCK_FILES.map((name) => path.join(folder, name)).filter((file) => existsSync(file));
  const isTop = path.dirname(folder) === folder || existsSync(path.join(folder, '.git'));
  return here.length || isTop ? here : lockFilesAbove(path.dirname(folder));
}
