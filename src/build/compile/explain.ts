import { readFileSync } from 'node:fs';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { Rolldown } from 'vite';
import { parentName } from '../../manifest/entry.ts';
import { BuildError, shown } from '../errors.ts';
import type { Descriptor } from '../project/descriptor.ts';
import type { Project } from '../project/project.ts';
import { placeOfImport } from './imports.ts';

/** The error for a descriptor that Lading can read, but Node and the bundler cannot. */
export function unreadableDescriptor({ name, file }: Descriptor): BuildError | undefined {
  try {
    JSON.parse(readFileSync(file, 'utf8').trimStart());
    return undefined;
  } catch (cause) {
    const text =
      'the bundler reads this file too, and takes only plain JSON in UTF-8. Remove comments and trailing commas, and save it as UTF-8.';
    return new BuildError(name, shown(file), text, cause);
  }
}

/** Turns the bundler's error into one that names the package, the place and the next step. */
export function explain({ packages }: Project, descriptor: Descriptor, error: unknown): BuildError {
  const unreadable = unreadableDescriptor(descriptor);
  if (unreadable) return unreadable;
  const { name, entry, file: descriptorFile } = descriptor;
  const [first = error] = (error as { errors?: unknown[] }).errors ?? [];
  const { id, loc, message: raw = String(first) } = first as Rolldown.RolldownError;
  const message = stripVTControlCharacters(raw).trim();
  const [, source, importer] = /failed to resolve import "(.+?)" from "(.+?)"/.exec(message) ?? [];
  if (source && importer) {
    const other = packages.get(parentName(source, (one) => packages.has(one))!);
    const advice = other
      ? `Correct it, or add ".${source.slice(other.name.length)}" to "lading.exports" in ${shown(other.file)}.`
      : `Install it; or, if it is a package or library that the page provides, list it under "requires" or "shared" in ${shown(descriptorFile)}.`;
    return new BuildError(name, placeOfImport(importer, source), `it imports "${source}", which was not found. ${advice}`);
  }
  const file = (loc?.file ?? id ?? entry ?? descriptorFile).split('?')[0]!;
  // Rolldown would give the line after the transforms.
  const [, relative] = /Could not resolve '(.+?)' in /.exec(message) ?? [];
  if (relative) {
    const text = `it imports "${relative}", which was not found. Correct the path, or create the file.`;
    return new BuildError(name, placeOfImport(path.resolve(file), relative), text);
  }
  const place = shown(path.resolve(file)) + (loc ? `:${loc.line}` : '');
  return new BuildError(name, place, `its build failed. Correct this, and build again:\n${message}`, error);
}
