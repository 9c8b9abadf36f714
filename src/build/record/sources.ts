// Digests of sources, which are the same in every checkout and need neither git nor a build.
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { entriesOf, type Descriptor } from '../project/descriptor.ts';
import { digest } from '../digest.ts';
import { manifestFileOf, STATE_FOLDER } from '../output/output-record.ts';
import { contains, realPathOf, slashed } from '../paths.ts';
import type { Project } from '../project/project.ts';

/** The digest of each source file, by its path from the project's root. A path that ends in `/` stands for a folder's file names. */
export type Sources = Readonly<Record<string, string>>;

/** What editors, systems and tools leave behind. Declarations are often generated, and never change the built code. */
const LITTER = /^(node_modules|thumbs\.db|desktop\.ini|#.*#)$|~$|\.(log|orig|rej|tsbuildinfo|d\.ts)$|\.timestamp-.*\.[cm]?js$/i;
/** Of the names that start with a dot, only these can change a build in the same way on every machine. */
const DOT_SETTINGS = /^\.(postcss|babel|swc|browserslist)rc/;
/** What tools write at the top of a package's folder. */
const RESULTS = /^(dist|coverage|test-results|playwright-report|storybook-static|.*\.tgz)$/;

const isLitter = (name: string): boolean => LITTER.test(name) || (name.startsWith('.') && !DOT_SETTINGS.test(name));

/** An output folder or a site, under any name. */
export const isOutput = (folder: string): boolean =>
  existsSync(manifestFileOf(folder)) ||
  ['build.json', 'record.json', 'releases.json'].some((name) => existsSync(path.join(folder, STATE_FOLDER, name)));

/** Whether a file or folder under `top` is no source. Its parents are not looked at. */
export function isLeftOut(top: string, file: string, mayBeFolder = true): boolean {
  const name = path.basename(file);
  return isLitter(name) || (RESULTS.test(name) && path.dirname(file) === path.resolve(top)) || (mayBeFolder && isOutput(file));
}

/** A digest of a package's own files. */
export const sourceOf = (descriptor: Descriptor, project: Pick<Project, 'ownerOf'>): string =>
  digestOfSources(sourcesOf(path.resolve(descriptor.folder), sourceFilesOf(descriptor, project)));

/** The files in a package's folder, without the packages that are nested in it. */
export function sourceFilesOf(descriptor: Descriptor, project: Pick<Project, 'ownerOf'>): string[] {
  const entries = entriesOf(descriptor);
  const top = path.resolve(descriptor.folder);
  const isNested = (folder: string): boolean =>
    path.resolve(project.ownerOf(`${slashed(folder)}/package.json`)?.folder ?? top) === folder;
  const isSource = (file: string, mayBeFolder: boolean): boolean =>
    !isNested(file) && (!isLeftOut(top, file, mayBeFolder) || entries.some((entry) => contains(file, entry)));
  return filesUnder(top, isSource);
}

/** The files that Vite copies from a public folder, less what a system or an editor has left there. */
export const publicFilesIn = (folder: string): string[] =>
  filesUnder(folder, (file) => !/^(\.DS_Store|thumbs\.db|desktop\.ini|\.env.*|.*\.sw[op])$|~$/i.test(path.basename(file)));

/** Files that do not exist are left out. `folders` are recorded by the names in them, so that a new file is noticed. */
export function sourcesOf(root: string, files: Iterable<string>, folders: readonly string[] = []): Sources {
  const nameOf = (file: string): string => slashed(path.relative(root, file));
  const names = [...new Set([...[...files].map(nameOf), ...folders.map((folder) => `${nameOf(folder)}/`)])];
  const digests = names.map((name) => [name.normalize(), digestAt(root, name)] as const);
  return Object.fromEntries(digests.filter((pair): pair is [string, string] => !!pair[1]).sort(byName));
}

export const digestOfSources = (sources: Sources): string => shortDigest(JSON.stringify(Object.entries(sources).sort(byName)));

/** The paths of the recorded sources that differ in this checkout, or are gone. */
export function changedSources(root: string, sources: Sources): string[] {
  const realRoot = realPathOf(root);
  return Object.keys(sources).filter((name) => digestAt(realRoot, name) !== sources[name]);
}

function digestAt(root: string, name: string): string | undefined {
  const file = path.join(root, name);
  if (name.endsWith('/')) {
    const names = publicFilesIn(file).map((inner) => slashed(path.relative(file, inner)).normalize());
    return shortDigest(JSON.stringify(names.sort()));
  }
  return digestOfFile(file);
}

/** Nothing if it is no file. */
export function digestOfFile(file: string): string | undefined {
  if (!kindOf(file)?.isFile()) return undefined;
  const bytes = readFileSync(file);
  // Git changes line endings in text, and takes a file with a zero byte for binary.
  return shortDigest(bytes.includes(0) ? bytes : Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1'));
}

/** Follows links, but never back into a folder that it is in. */
function filesUnder(
  folder: string,
  accepts: (file: string, mayBeFolder: boolean) => boolean,
  above: readonly string[] = [],
): string[] {
  if (!kindOf(folder)?.isDirectory()) return [];
  const real = realpathSync.native(folder);
  if (above.some((outer) => contains(real, outer))) return [];
  return readdirSync(folder, { withFileTypes: true }).flatMap((child) => {
    const file = path.join(folder, child.name);
    if (!accepts(file, !child.isFile())) return [];
    return child.isFile() || kindOf(file)?.isFile() ? file : filesUnder(file, accepts, [...above, real]);
  });
}

/** Nothing for a path that leads nowhere, such as a broken link or a file where a folder was. */
function kindOf(file: string): { isFile(): boolean; isDirectory(): boolean } | undefined {
  return existsSync(file) ? statSync(file) : undefined;
}

/** A host has thousands of sources, and the ledger keeps their digests. */
const shortDigest = (content: string | Uint8Array): string => digest(content, 'hex').slice(0, 16);

const byName = ([one]: readonly [string, unknown], [other]: readonly [string, unknown]): number => (one < other ? -1 : 1);
