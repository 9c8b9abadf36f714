import { own } from '../../base/records.ts';
import { fits } from '../../manifest/version.ts';
import type { Descriptor } from './descriptor.ts';
import { BuildError } from '../errors.ts';
import { installedVersion } from './libraries.ts';

const PROTOCOL = 'workspace:';

/** Replaces pnpm's `workspace:` ranges by plain ones, which are all that a manifest may hold. */
export function withPlainRanges(descriptors: readonly Descriptor[]): Descriptor[] {
  const siblings = new Map(descriptors.map((descriptor) => [descriptor.name, descriptor]));
  return descriptors.map((descriptor) => {
    const listed = { ...descriptor.listed };
    for (const key of ['requires', 'shared'] as const) {
      const ranges = listed[key];
      if (!ranges || Array.isArray(ranges)) continue;
      listed[key] = Object.fromEntries(
        Object.entries(ranges).map(([name, range]) => [name, plainRange(descriptor, key, name, range, siblings.get(name))]),
      );
    }
    return { ...descriptor, listed };
  });
}

/** The range that a package's npm `dependencies` give a sibling, as a manifest may hold it. */
export function rangeInDependencies(owner: Descriptor, sibling: Descriptor): string {
  const written = own(owner.dependencies, sibling.name);
  const range = typeof written === 'string' ? plainRange(owner, 'requires', sibling.name, written, sibling) : '*';
  // npm links a workspace by a path or a tag too, and these say nothing about its version.
  return fits(sibling.listed.version, range) ? range : '*';
}

function plainRange(owner: Descriptor, key: string, name: string, written: string, sibling?: Descriptor): string {
  if (!written.startsWith(PROTOCOL)) return written;
  const refuse = (reason: string): never => {
    throw new BuildError(owner.name, owner.placeOf('lading', key, name), `"${name}": "${written}" ${reason}`);
  };
  const spec = written.slice(PROTOCOL.length).trim();
  // A path names the package, and leaves its version open.
  if (spec.startsWith('.')) return '*';
  const [, alias = name, range = ''] = /^(?:(.+)@)?(.*)$/s.exec(spec)!;
  if (alias !== name) refuse(`gives "${alias}" another name, which a manifest cannot. List it as "${alias}".`);
  if (range !== '^' && range !== '~') return range || '*';

  if (name.includes('*')) refuse('needs one version, and a wildcard has many. Write a range, or "workspace:*".');
  const version = sibling ? sibling.listed.version : installedVersion(owner.folder, name);
  if (!sibling && !version)
    refuse('needs its version, but it is neither built here nor installed. Install it, or write a range.');
  // Only `*` admits a package that has no version number.
  return fits(version, range + version) ? range + version : '*';
}
