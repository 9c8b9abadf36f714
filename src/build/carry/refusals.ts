// What a package cannot carry without a second copy of state.
import { own } from '../../base/records.ts';
import { isInLibrary } from '../compile/provider.ts';
import { BuildError } from '../errors.ts';
import { namesIn, type Need } from '../format/needs.ts';
import { pathOf } from '../kept/identity.ts';
import type { Kept } from '../kept/schema.ts';
import type { Descriptor } from '../project/descriptor.ts';
import { versionOfModule } from '../project/libraries.ts';
import { REFUSED, type Carrying } from './plugin.ts';
import { isSecondCopy } from './second-copy.ts';

export const withHost = ({ name }: Descriptor): string => `"lading ship ${name} --with-host"`;

/** Throws for carried code that needs what the host has, but cannot give. */
export function refuseUnmet(descriptor: Descriptor, [need]: readonly Need[]): void {
  if (!need) return;
  const module = `"${pathOf(need[0].replace(REFUSED, ''))}"`;
  const name = namesIn(need)?.[0]?.replace(/^~|=$/g, '');
  const what = name ? `"${name}" of ${module}` : module;
  const text = `it needs ${what}, which has state. The live host has that too, but in another version or where a package cannot reach it, and a copy would not share it. Run ${withHost(descriptor)}.`;
  throw new BuildError(descriptor.name, undefined, text);
}

/** Throws if a carried module has state, and the host has another version of the same library's file. */
export function refuseDoubling(kept: Kept, descriptor: Descriptor, root: string, state: Carrying['state']): void {
  const paths = new Set(Object.keys(kept.modules).map(pathOf));
  for (const [id, [source, names]] of state) {
    if (!isInLibrary(id) || own(kept.modules, source) || !paths.has(pathOf(source)) || isSecondCopy(kept, root, id)) continue;
    const [library, version] = versionOfModule(id);
    const hosts = own(kept.versions, library) ?? [];
    const name = names.find((one) => one[0] !== '#');
    const text = `it needs ${name ? `"${name}" of ` : ''}"${pathOf(source)}" from ${library} ${version}, and the live host has that file from ${hosts.join(' and ')}. A copy would not share its state. Install the host's version, or run ${withHost(descriptor)}.`;
    throw new BuildError(descriptor.name, undefined, text);
  }
}
