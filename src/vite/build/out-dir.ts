import { copyFileSync, existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import type { Environment, Plugin } from 'vite';
import { shown } from '../../build/errors.ts';
import { withLock, type KeepLock } from '../../build/output/output-lock.ts';
import { filesIn, manifestFileOf, packagesFolderOf, STATE_FOLDER, writeRecord } from '../../build/output/output-record.ts';
import { refuseForeignEntries, type Output } from '../../build/output/output.ts';
import { refuseOverlap, type Sources } from '../../build/output/overlap.ts';
import { contains } from '../../build/paths.ts';
import { readPrevious } from '../../build/output/previous-output.ts';

// Other authors start their plugins' names with "vite:" too.
const VITES_OWN = /^vite:(worker|asset|css-post|build-html|build-import-analysis|license|manifest|ssr-manifest|reporter)$/;

export function outDirsOf({ config }: Environment): string[] {
  const outputs = [config.build.rolldownOptions.output].flat();
  return [...new Set(outputs.map((output) => path.resolve(config.root, output?.dir ?? config.build.outDir)))];
}

/** Vite's rule for `emptyOutDir`. */
export function isEmptied(environment: Environment): boolean {
  const root = path.resolve(environment.config.root);
  return environment.config.build.emptyOutDir ?? outDirsOf(environment).every((dir) => dir !== root && contains(root, dir));
}

/**
 * Whether the packages have to be part of Vite's bundle: a plugin that compresses or uploads the output must see every
 * file. Otherwise Lading writes them, since Vite neither skips an unchanged file nor replaces one in a single step.
 */
export function goesThroughVite(environment: Environment): boolean {
  const { write, rolldownOptions } = environment.config.build;
  const hasRolldownPlugins = !!rolldownOptions.plugins || [rolldownOptions.output].flat().some((output) => output?.plugins);
  return !write || hasRolldownPlugins || outDirsOf(environment).length > 1 || environment.plugins.some(seesPackages);
}

const isUsers = ({ name }: Plugin): boolean => !/^(lading|builtin|native):/.test(name) && !VITES_OWN.test(name);

export const readsBundle = (plugin: Plugin): boolean => isUsers(plugin) && !!plugin.generateBundle;

function seesPackages(plugin: Plugin): boolean {
  const { generateBundle, writeBundle } = plugin;
  return isUsers(plugin) && (!!writeBundle || (typeof generateBundle === 'object' && generateBundle.order === 'post'));
}

/** Throws if the build would destroy sources, or a manifest that somebody else wrote. */
export function guardOutDirs(environment: Environment, output: Output, sources: Sources): void {
  const { publicDir, build } = environment.config;
  const empties = isEmptied(environment);
  const hasPackages = output.built.length > 0;
  const hasPublicManifest = !!publicDir && build.copyPublicDir && existsSync(manifestFileOf(publicDir));
  if (hasPublicManifest && hasPackages) refuseLoss(publicDir, output, "the build's own manifest would take its place");
  for (const outDir of outDirsOf(environment)) {
    if (hasPackages || empties) refuseOverlap(outDir, sources, empties);
    // The manifest in the output is then a copy of that one.
    if (hasPublicManifest && !hasPackages) continue;
    if (empties) refuseLoss(outDir, output, 'Vite would empty its folder (build.emptyOutDir)');
    else if (hasPackages) refuseForeignEntries(outDir, output, readPrevious(outDir, output.order));
  }
}

function refuseLoss(folder: string, { order }: Output, reason: string): void {
  const [name] = readPrevious(folder, order).foreign.keys();
  if (name === undefined) return;
  throw new Error(
    `${shown(manifestFileOf(folder))} lists "${name}", which Lading did not write, and ${reason}. ` +
      `Keep it under another name in public/, and give the loader's "manifest" option both URLs.`,
  );
}

/** Does what `emptyOutDir` asks of Vite, but spares the packages and their manifest until new ones replace them. */
export function emptyAroundPackages(outDir: string, { order }: Output): Promise<void> {
  return withLock(outDir, async (keepLock) => {
    const { record } = readPrevious(outDir, order);
    writeRecord(outDir, record);
    const spared = [
      ...['.git', STATE_FOLDER].map((name) => path.join(outDir, name)),
      ...filesIn(record).map((name) => path.join(packagesFolderOf(outDir), name)),
      manifestFileOf(outDir),
    ];
    await empty(outDir, new Set(spared), keepLock);
  });
}

/** Removes a link, and never what it points to. */
async function empty(folder: string, spared: ReadonlySet<string>, keepLock: KeepLock): Promise<void> {
  for (const child of readdirSync(folder, { withFileTypes: true })) {
    const file = path.join(folder, child.name);
    if (spared.has(file)) continue;
    await keepLock();
    if (child.isDirectory()) {
      await empty(file, spared, keepLock);
      if (!readdirSync(file).length) rmdirSync(file);
    } else rmSync(file, { force: true });
  }
}

/** Follows links, as Vite does when it copies the public folder. */
export function copyFolder(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const name of readdirSync(from)) {
    const [source, target] = [path.join(from, name), path.join(to, name)];
    if (statSync(source).isDirectory()) copyFolder(source, target);
    else copyFileSync(source, target);
  }
}
