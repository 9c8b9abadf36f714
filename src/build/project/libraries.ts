import { existsSync, readFileSync, realpathSync } from 'node:fs';
import path from 'node:path';
import type { Rolldown } from 'vite';
import { memo } from '../../base/memo.ts';
import { own } from '../../base/records.ts';
import type { Descriptor } from './descriptor.ts';

/** `react` for `react/jsx-runtime`, and `@acme/ui` for `@acme/ui/button`. */
export const libraryOf = (source: string): string => source.split('/', source[0] === '@' ? 2 : 1).join('/');

/** The real folder of the copy that Node would find from `folder`. */
export function findLibrary(folder: string, name: string): string | undefined {
  const candidate = path.join(folder, 'node_modules', name);
  if (existsSync(candidate)) return realpathSync(candidate);
  return path.dirname(folder) === folder ? undefined : findLibrary(path.dirname(folder), name);
}

interface Installed {
  readonly version?: string;
  readonly dependencies?: object;
  readonly peerDependencies?: object;
  readonly lading?: { readonly exports?: Record<string, string> };
}

/** The package.json of the copy that Node would find from `folder`. */
export function installedLibrary(folder: string, name: string): Installed {
  const library = findLibrary(folder, libraryOf(name));
  const file = library && path.join(library, 'package.json');
  return file && existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8').trimStart()) as object) : {};
}

export const installedVersion = (folder: string, name: string): string | undefined => installedLibrary(folder, name).version;

/** Where a library is installed: in the `node_modules` of `parent`. */
type Installation = readonly [parent: string, name: string];

const installations = new Map<string, Installation>();

/**
 * The library that a module under `node_modules` is part of. Some libraries publish their bundled copies of others in a
 * folder of that name. Those have no package.json, and belong to the library around them.
 */
export function installationOf(id: string): Installation | undefined {
  const [folder, parent = '', name = ''] = /^(.*)\/node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(id) ?? [];
  if (!folder) return undefined;
  const around = (): Installation | undefined => (existsSync(`${folder}/package.json`) ? undefined : installationOf(parent));
  return memo(installations, folder, () => around() ?? [parent, name]);
}

const versions = new Map<string, string | undefined>();

/** The name and the version of the library that a module under `node_modules` is part of. */
export function versionOfModule(id: string): [name: string, version: string | undefined] {
  const [folder = '', name = ''] = installationOf(id) ?? [];
  return [name, memo(versions, `${folder} ${name}`, () => installedVersion(folder, name))];
}

/** The size of each library in a bundle, before minifying. */
export function librariesIn(bundle: Rolldown.OutputBundle): Map<string, number> {
  const sizes = new Map<string, number>();
  for (const chunk of Object.values(bundle)) {
    if (chunk.type !== 'chunk') continue;
    for (const id of chunk.moduleIds) {
      const [, name] = installationOf(id) ?? [];
      if (name) sizes.set(name, (sizes.get(name) ?? 0) + (chunk.modules[id]?.renderedLength ?? 0));
    }
  }
  return sizes;
}

/** The range of a shared library that a package accepts: the one it states, or else the major version it was built with. */
export function acceptedRange({ listed, dependencies, folder }: Descriptor, name: string): string | undefined {
  const stated = own(dependencies, libraryOf(name));
  // `workspace:`, `catalog:`, tags and paths say nothing about the version.
  const isRange = typeof stated === 'string' && /^[\d^~<>=*][\w.^~<>=*|+ -]*$/.test(stated);
  return own(listed.shared, name) ?? (isRange ? stated : majorRange(installedVersion(folder, name)));
}

/** `^3` for 3.5.0, and `^0.4` for 0.4.2. */
export const majorRange = (version = ''): string | undefined => /^(0\.)?\d+/.exec(version)?.[0].replace(/^/, '^');
