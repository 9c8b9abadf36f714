import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { own } from '../../base/records.ts';
import { pairsOf, parentName } from '../../manifest/entry.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { BuildError, lineAt, shown } from '../errors.ts';
import { isHostFile } from '../project/host-project.ts';
import { findLibrary, installedLibrary, libraryOf } from '../project/libraries.ts';
import { isListed, type Project } from '../project/project.ts';

/** Who provides a bare import of a package: the loader, in one of three ways, or the package's own bundle. */
export type Provider = 'lading' | 'package' | 'shared' | 'bundle';

/** The imports of a shared library that are bundled all the same: its stylesheets and assets. */
export const NOT_CODE = /\.(css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf)$|\?/;

/** The library of `shared` that an import names, itself or by a sub-path. */
export const sharedLibraryOf = (shared: readonly string[], source: string): string | undefined =>
  shared.find((name) => source === name || (source.startsWith(`${name}/`) && !NOT_CODE.test(source)));

/** The libraries that a package takes from the host: the project's and those it names, less those it bundles itself. */
export const sharedWith = (project: Project, { listed, ownLibraries }: Descriptor): string[] =>
  [...new Set([...project.shared, ...Object.keys(listed.shared ?? {})])].filter((name) => !sharedLibraryOf(ownLibraries, name));

/** Throws for another package that the descriptor does not list. `import()` may also name one of `uses`. */
export function providerOf(project: Project, owner: Descriptor, source: string, importer: string, isDynamic: boolean): Provider {
  const { requires, uses } = owner.listed;
  if (source === 'lading') return 'lading';
  if (project.remote && (isHostFile(source) || (source.includes(':') && own(project.remote.modules, source)))) return 'shared';
  const wanted = [...pairsOf(requires, '').map(([name]) => name), ...((isDynamic && uses) || [])];
  const name = packageNameOf(project, source, wanted, importer);
  if (/^[./\0]|:/.test(source) || name === owner.name) return 'bundle';
  const isShared = !!sharedLibraryOf(sharedWith(project, owner), source);
  // A wildcard must not catch the libraries whose names happen to fit it.
  const isLibrary = (): boolean => isShared || !!findLibrary(path.dirname(importer), libraryOf(source));
  const isLocal = project.packages.has(name);
  if (wanted.includes(name) || wanted.includes(source) || (isListed(wanted, name) && (isLocal || !isLibrary()))) return 'package';
  if (isLocal && !(importer.includes('/node_modules/') && isLibrary())) {
    if (Object.hasOwn(owner.dependencies, name)) return 'package';
    const advice = isListed(uses, name) ? `Use import('${source}'), or move it from "uses"` : 'Add it';
    throw new BuildError(
      owner.name,
      placeOfImport(importer, source),
      `it imports "${name}", which its "requires" does not list. ${advice} to "lading.requires" in ${shown(owner.file)}.`,
    );
  }
  return isShared ? 'shared' : 'bundle';
}

/** The package whose export an import names, or else the import itself. */
function packageNameOf(project: Project, source: string, wanted: readonly string[], importer: string): string {
  const located = project.locate(source);
  if (located) return located.descriptor.name;
  const parent = project.packages.has(source) ? undefined : parentName(source, (name) => wanted.includes(name));
  if (parent === undefined || project.packages.has(parent)) return source;
  // A package from elsewhere may be installed as well. Its other files are then a library's.
  const folder = path.dirname(importer);
  const { lading } = installedLibrary(folder, parent);
  return !findLibrary(folder, parent) || own(lading?.exports, `.${source.slice(parent.length)}`) ? parent : source;
}

/** What looks like an import in a file. It serves messages alone: transforms have moved the lines that a bundler sees. */
export function importsIn(importer: string): { source: string; line: number }[] {
  const file = importer.split('?')[0]!;
  const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
  return [...text.matchAll(/\b(?:from|import|require)\s*\(?\s*(['"`])(.*?)\1/g)].map((match) => ({
    source: match[2]!,
    line: lineAt(text, match.index + match[0].length),
  }));
}

/** `file:line` of an import. */
export function placeOfImport(importer: string, source: string): string {
  const line = importsIn(importer).find((one) => one.source === source)?.line;
  return shown(importer.split('?')[0]!) + (line ? `:${line}` : '');
}

/** `file:line` of an import of `source`, in the first of these files that also mentions `name`. */
export function placeOfName(files: readonly string[], source: string, name: string): string | undefined {
  const importers = files.filter((file) => importsIn(file).some((one) => one.source === source)).sort();
  const importer = importers.find((file) => readFileSync(file, 'utf8').includes(name)) ?? importers[0];
  return importer && placeOfImport(importer, source);
}
