import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { memo } from '../../base/memo.ts';
import { parseSync } from '../vite-internals/vite-8.ts';

const known = new Map<string, ReadonlySet<string>>();

/**
 * The exports of a library's file that are namespaces, as zod's `z` and Radix's `Dialog` are. A bundler keeps only the
 * members of one that are read, so the host has to be asked for those, and not for all of it.
 */
export function namespacesIn(file: string): ReadonlySet<string> {
  const stats = statSync(file, { throwIfNoEntry: false });
  const found = new Set<string>();
  if (!stats?.isFile() || !/\.m?js$/.test(file)) return found;
  // It is known before it is filled, which ends a cycle.
  const names = memo(known, `${stats.mtimeMs} ${file}`, () => found);
  if (names !== found) return names;

  const { staticImports, staticExports } = parseSync(file, readFileSync(file, 'utf8')).module;
  const locals = staticImports
    .flatMap(({ entries }) => entries)
    .filter(({ importName }) => importName.kind === 'NamespaceObject');
  for (const { exportName, importName, localName, moduleRequest } of staticExports.flatMap(({ entries }) => entries)) {
    const from = (): ReadonlySet<string> =>
      moduleRequest?.value[0] === '.' ? namespacesIn(path.resolve(file, '..', moduleRequest.value)) : new Set();
    const isNamespace = moduleRequest
      ? importName.kind === 'All' || (!!importName.name && from().has(importName.name))
      : locals.some((local) => local.localName.value === localName.name);
    if (importName.kind === 'AllButDefault') for (const name of from()) found.add(name);
    else if (isNamespace && exportName.name) found.add(exportName.name);
  }
  return found;
}
