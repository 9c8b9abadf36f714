import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';

/** Whether `inner` is `outer`, or lies under it. */
export function contains(outer: string, inner: string): boolean {
  const way = path.relative(outer, inner);
  return way.split(path.sep)[0] !== '..' && !path.isAbsolute(way);
}

/** Follows links in as much of the path as exists. */
export function realPathOf(file: string): string {
  if (existsSync(file)) return realpathSync.native(file);
  const parent = path.dirname(file);
  return parent === file ? file : path.join(realPathOf(parent), path.basename(file));
}

/** A path with forward slashes, as Vite writes it. Publishing cannot import Vite's own function. */
export const slashed = (file: string): string => path.posix.normalize(file.replaceAll(path.sep, '/'));
