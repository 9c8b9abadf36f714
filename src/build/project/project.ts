import { exportName, pairsOf } from '../../manifest/entry.ts';
import { matcherOf } from '../../manifest/wildcards.ts';
import { importNamesOf, type Descriptor } from './descriptor.ts';
import { about, BuildError } from '../errors.ts';
import type { Kept } from '../kept/schema.ts';
import { createHints } from './hints.ts';
import type { Host } from './host-project.ts';
import { ownerIn } from './owner.ts';
import { findUnloadable } from './unloadable.ts';
import { withPlainRanges } from './workspace-ranges.ts';
import { createRouteClaims } from './route-claims.ts';

/** An entry or an export of a package. */
export interface Located {
  readonly descriptor: Descriptor;
  /** Such as `Orders` or `Orders/api`. */
  readonly name: string;
  readonly file: string;
}

/** What a host in another repository provides. */
export interface Provided {
  readonly modules: Record<string, { names: string[]; whole?: boolean; version?: string }>;
  readonly kept?: Kept;
}

/** The packages whose sources are at hand, and the libraries that the host shares with them. */
export interface Project {
  readonly packages: ReadonlyMap<string, Descriptor>;
  readonly shared: readonly string[];
  /** Set under `autoShare`. */
  readonly host?: Host;
  /** Set by the `host` option. Its libraries are in `shared` too. */
  readonly remote?: Provided;
  /** The entry or export that a name stands for. */
  locate(name: string): Located | undefined;
  /** The entry or export that a file is. */
  locateFile(id: string): Located | undefined;
  /** The files in packages' folders that stay in the host. */
  readonly held: ReadonlySet<string>;
  /** The modules that one build resolves without their package.json, as some plugins for aliases do. */
  readonly loose: ReadonlySet<string>;
  /** The package in whose folder a module lies, unless the module stays in the host. */
  ownerOf(id: string | undefined): Descriptor | undefined;
}

export function createProject(
  written: readonly Descriptor[],
  shared: readonly string[],
  host?: Host,
  remote?: Provided,
  { held = new Set(), loose = new Set() }: Partial<Pick<Project, 'held' | 'loose'>> = {},
): Project {
  const descriptors = withPlainRanges(written);
  const byFolder = new Map(descriptors.map((descriptor) => [descriptor.folder, descriptor]));
  const all = descriptors.flatMap((descriptor) => importNamesOf(descriptor).map(([name, file]) => ({ descriptor, name, file })));
  const byName = new Map(all.map((located) => [located.name, located]));
  const byFile = new Map(all.toReversed().map((located) => [located.file, located]));
  return {
    host,
    remote,
    held,
    loose,
    locate: (name) => byName.get(name),
    locateFile: (id) => byFile.get(id),
    packages: new Map(descriptors.map((descriptor) => [descriptor.name, descriptor])),
    shared: [
      ...new Set([
        ...shared,
        ...Object.keys({ ...remote?.modules, ...remote?.kept?.slots }).filter((name) => !name.includes(':')),
      ]),
    ],
    ownerOf: (id) => ownerIn(byFolder, held, id),
  };
}

/** Whether built files list what they take from the host. A host under `autoShare` has only some names, and finds them by that list. */
export const listsNeeds = ({ host, remote }: Project): boolean =>
  !!host || !!remote?.kept || Object.entries(remote?.modules ?? {}).some(([name, { whole }]) => !whole || name.includes(':'));

/** Whether `name` is among these names or wildcards. */
export function isListed(patterns: readonly string[] | Record<string, string> | undefined, name: string): boolean {
  return pairsOf(patterns, '').some(([pattern]) => matcherOf(pattern)(name));
}

/** Throws on a cycle, a range that does not fit or a malformed route, before a browser would. Returns warnings. */
export function checkProject({ packages, locate }: Project): string[] {
  const warnings: string[] = [];
  const claim = createRouteClaims();
  const hintFor = createHints(packages);
  const local: [string, unknown][] = [];
  for (const { name, listed, placeOf, exports } of packages.values()) {
    for (const key of Object.keys(exports).filter((one) => packages.has(exportName(name, one))))
      throw new BuildError(
        name,
        placeOf('lading', 'exports', key),
        `its export "${key}" has the name of another package. Rename one.`,
      );
    // A package that is not here may be built elsewhere; `lading check` sees all manifests together.
    const requires = pairsOf(listed.requires, '*').filter(([other]) => {
      if (packages.has(other) || other.includes('*')) return true;
      const hint = !locate(other) && hintFor(other);
      if (hint)
        warnings.push(about(name, placeOf('lading', 'requires'), `it requires "${other}", which is not built here.${hint}`));
      return false;
    });
    local.push([name, { version: listed.version, included: listed.included, requires: Object.fromEntries(requires) }]);
    for (const [pattern] of listed.enabled === false ? [] : pairsOf(listed.routes, '')) {
      let rival;
      try {
        rival = claim(pattern, name, listed.when);
      } catch (error) {
        throw new BuildError(name, placeOf('lading', 'routes'), (error as Error).message);
      }
      if (rival)
        warnings.push(
          about(
            name,
            placeOf('lading', 'routes'),
            `"${rival}" claims its route "${pattern}" too, and wins. Give each route to one package.`,
          ),
        );
    }
  }

  const error = findUnloadable(Object.fromEntries(local), packages.keys());
  if (!error) return warnings;
  const culprit = packages.get(error.package!)!;
  const text = error.message.replace(`Package "${culprit.name}": `, '');
  const advice =
    error.code === 'version-mismatch'
      ? `${text.split('. Reload')[0]!.replace(/loaded$/, 'listed')}. Change the range or the version.`
      : text;
  throw new BuildError(culprit.name, culprit.placeOf('lading', 'requires'), `${error.code}: ${advice}`);
}
