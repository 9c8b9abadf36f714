// Builds packages without their host, against what that host's build has written down.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { own } from '../base/records.ts';
import { parentName } from '../manifest/entry.ts';
import { fits } from '../manifest/version.ts';
import { buildPackages, type BuildSettings } from './build-packages.ts';
import type { BuiltPackage } from './built-package.ts';
import { about, BuildError } from './errors.ts';
import type { HostFile } from './host/host-file.ts';
import { importsLibrary } from './kept/lookup.ts';
import { slashed } from './paths.ts';
import { isHostFile, specifierOf } from './project/host-project.ts';
import type { Project } from './project/project.ts';
import { digestOfFile, publicFilesIn } from './record/sources.ts';
import { withChanges } from './split/apply.ts';
import { refuseHeldEdits, unreadChanges } from './split/described.ts';

/** What the other releases on a site rely on. */
export interface Neighbours {
  /** The utility classes that they have sheets for. */
  readonly classes: readonly string[];
  /** By package, the keys that its live release exports. */
  readonly exports: ReadonlyMap<string, readonly string[]>;
}

export interface Alone {
  readonly project: Project;
  readonly built: BuiltPackage[];
  readonly warnings: string[];
}

export async function buildAlone(
  project: Project,
  names: readonly string[],
  settings: BuildSettings,
  neighbours?: Neighbours,
): Promise<Alone> {
  const host = settings.against;
  const descriptors = names.map((name) => project.packages.get(name)!);
  if (host) for (const descriptor of descriptors) refuseHeldEdits(host, descriptor);
  const built = await buildPackages(project, descriptors, settings);

  // One of them may have come to import a further file of another.
  const further = built
    .flatMap(({ imported }) => [...imported.keys()])
    .flatMap((source) => {
      const owner = !project.locate(source) && parentName(source, (name) => names.includes(name));
      return owner ? path.posix.join(project.packages.get(owner)!.folder, source.slice(owner.length)) : [];
    });
  const wider = withChanges(project, { exports: further });
  if (further.some((file) => wider.locateFile(file) && !project.locateFile(file)))
    return buildAlone(wider, names, settings, neighbours);
  if (!host) return { project, built, warnings: [] };

  for (const one of built) refuseOtherVersions(host, one);
  const warnings = built.flatMap((one) => [
    ...unreadChanges(project, host, one),
    ...differingFiles(host, one, settings.host.root),
  ]);
  if (!host.utilities) return { project, built, warnings };
  // PostCSS takes a while to load.
  const { carryClasses } = await import('./utilities/carry-classes.ts');
  const styled = await carryClasses(host, built, await settings.config(), neighbours?.classes);
  return { project, built: styled.built, warnings: [...warnings, ...styled.warnings] };
}

/** The check of a site knows the versions only of the libraries that the host's groups have. */
function refuseOtherVersions({ kept, modules }: HostFile, { name, contract }: BuiltPackage): void {
  for (const [library, range] of Object.entries(contract.builtFor ? (contract.libraries ?? {}) : {})) {
    const isShared = kept && !own(modules, library) && importsLibrary(kept, library);
    const versions = (isShared && own(kept.versions, library)) || [];
    if (!versions.length || versions.some((version) => fits(version, range))) continue;
    const advice = `Install the host's version, or run "lading ship ${name} --with-host".`;
    throw new BuildError(
      name,
      undefined,
      `it needs "${library}" ${range}, and the live host has ${versions.join(' and ')}. ${advice}`,
    );
  }
}

function differingFiles({ kept }: HostFile, { name, contract }: BuiltPackage, root: string): string[] {
  const sources = new Set([...contract.needs, ...(contract.cargo?.needs ?? [])].map(([source]) => source));
  return [...sources].filter(isHostFile).flatMap((source) => {
    const file = specifierOf(root, source).split('?')[0]!;
    const [here, live] = [digestOfFile(file), own(kept?.digests, source)];
    const text = `it uses ${path.posix.relative(slashed(root), file)}, which differs between this checkout and the live host. It will get the live host's.`;
    return here && live && !here.startsWith(live) ? about(name, undefined, text) : [];
  });
}

/** The files of the public folder that the host lacks and a package names, by their paths from the site's root. */
export function newPublicFiles(host: HostFile | undefined, { files }: BuiltPackage, folder: string): Map<string, Buffer> {
  const known = host?.public;
  const names = known && folder ? publicFilesIn(folder).map((file) => slashed(path.relative(folder, file))) : [];
  const fresh = names.filter((name) => !known!.includes(name));
  const code = fresh.length
    ? [...files].flatMap(([file, content]) => (/\.(js|css)$/.test(file) ? Buffer.from(content).toString() : [])).join()
    : '';
  // Code may put the name together from its folder and a variable.
  const isNamed = (name: string): boolean =>
    code.includes(name) || (name.includes('/') && code.includes(`${path.posix.dirname(name)}/$`));
  return new Map(fresh.filter(isNamed).map((name) => [name, readFileSync(path.join(folder, name))]));
}
