import { realpathSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { listOf } from '../../base/records.ts';
import { forwardSlashes } from '../../manifest/decode.ts';
import { readDescriptor, type Descriptor } from './descriptor.ts';
import { BuildError, shown } from '../errors.ts';

/** The package.json files in the folders that match, in a fixed order. */
export function findDescriptorFiles(root: string, patterns: string | readonly string[]): string[] {
  const globs = listOf(patterns).map((pattern) => `${forwardSlashes(pattern).replace(/\/(package\.json)?$/, '')}/package.json`);
  // Vite knows modules by their real paths.
  return globSync(globs, { cwd: root, ignore: ['**/node_modules/**'], expandDirectories: false })
    .sort()
    .map((file) => realpathSync.native(path.resolve(root, file)));
}

/** Reads every descriptor. Throws at the first bad one, and when two have one name. */
export function discover(root: string, patterns: string | readonly string[]): Descriptor[] {
  const found = new Map<string, Descriptor>();
  for (const file of findDescriptorFiles(root, patterns)) {
    const descriptor = readDescriptor(file);
    const twin = found.get(descriptor.name);
    if (twin)
      throw new BuildError(
        descriptor.name,
        descriptor.placeOf('name'),
        `${shown(twin.file)} has the same name. Rename one of them.`,
      );
    found.set(descriptor.name, descriptor);
  }
  return [...found.values()];
}
