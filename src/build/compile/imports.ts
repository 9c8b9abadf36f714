// What can be told of an import from its words, and where it stands in its file.
import { existsSync, readFileSync } from 'node:fs';
import { lineAt, shown } from '../errors.ts';

/** The imports of a shared library that are bundled all the same: its stylesheets and assets. */
export const NOT_CODE = /\.(css|s[ac]ss|less|styl|svg|png|jpe?g|gif|webp|avif|ico|woff2?|[ot]tf)$|\?/;

/** The library of `shared` that an import names, itself or by a sub-path. */
export const sharedLibraryOf = (shared: readonly string[], source: string): string | undefined =>
  shared.find((name) => source === name || (source.startsWith(`${name}/`) && !NOT_CODE.test(source)));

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
