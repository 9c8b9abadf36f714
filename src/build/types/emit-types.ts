import { existsSync } from 'node:fs';
import path from 'node:path';
import { normalizePath } from 'vite';
import type { BuiltPackage } from '../built-package.ts';
import { openCache, type Cache, type CacheSettings } from '../cache/cache.ts';
import { importNamesOf } from '../project/descriptor.ts';
import type { Probe } from '../cache/fingerprints.ts';
import { findLibrary } from '../project/libraries.ts';
import type { Project } from '../project/project.ts';
import { fetchedIndexOf, fetchedTypes, typesNameOf } from './type-bundle.ts';
import { isTypeScript, type TypeJob, type TypeUnit } from './type-program.ts';
import type { TypeThread } from './type-thread.ts';

export interface TypeSettings {
  readonly root: string;
  readonly thread: TypeThread;
  readonly cache?: CacheSettings;
  readonly force?: boolean;
  /** The file of each module that the host provides. */
  readonly provided?: readonly (readonly [name: string, file: string])[];
}

const usesTypeScript = (root: string): boolean =>
  existsSync(path.join(root, 'tsconfig.json')) && !!findLibrary(root, 'typescript');

const cacheOf = ({ cache }: TypeSettings): Cache<{ standing: string; text: string }> | undefined =>
  cache && openCache({ ...cache, folder: path.join(cache.folder, 'types') });

const standingOf = (unit: TypeUnit): string => JSON.stringify(unit.entries);

const unitOf = (folder: string, pairs: TypeSettings['provided'] = []): TypeUnit => ({
  folder,
  entries: Object.fromEntries(pairs.filter(([, file]) => isTypeScript(file))),
});

function unitOfPackage({ packages }: Project, name: string): TypeUnit {
  const descriptor = packages.get(name)!;
  return unitOf(descriptor.folder, importNamesOf(descriptor));
}

/** Starts on what `withTypes` will need for these packages, while the bundler is still at work. */
export function prepareTypes(project: Project, names: readonly string[], settings: TypeSettings): void {
  const { root, thread, provided } = settings;
  if (!usesTypeScript(root)) return;
  const units = [...names.map((name) => unitOfPackage(project, name)), unitOf(normalizePath(root), provided)];
  const { stale } = lookUp(units, settings);
  if (stale.length) thread.warmUp(jobOf(project, root, stale));
}

/** Adds each package's declarations to its files, and gives the host's. Nothing here fails a build. */
export async function withTypes(
  project: Project,
  built: readonly BuiltPackage[],
  settings: TypeSettings,
  warn: (message: string) => void,
): Promise<{ built: readonly BuiltPackage[]; host?: string }> {
  const { root, thread, provided } = settings;
  if (!usesTypeScript(root)) return { built };
  const units = new Map(built.filter(({ files }) => files.size).map((one) => [one, unitOfPackage(project, one.name)]));
  const host = unitOf(normalizePath(root), provided);
  try {
    const texts = await textsOf(project, [...units.values(), host], settings);
    return {
      host: texts.get(host),
      built: built.map((one) => {
        const text = texts.get(units.get(one)!);
        return text ? { ...one, files: new Map([...one.files, [typesNameOf(one.name, one.entry), text]]) } : one;
      }),
    };
  } catch (error) {
    warn(
      `No declarations were written, since TypeScript failed (${(error as Error).message}). Check tsconfig.json, and that TypeScript is version 5.3 to 6.`,
    );
    return { built };
  } finally {
    thread.stop();
  }
}

/** TypeScript is loaded only if the cache lacks something. */
async function textsOf(project: Project, units: readonly TypeUnit[], settings: TypeSettings): Promise<Map<TypeUnit, string>> {
  const { root, thread } = settings;
  const { texts, stale } = lookUp(units, settings);
  const emitted = stale.length ? await thread.emit(jobOf(project, root, stale)) : [];
  for (const [index, { bundle, sources }] of emitted.entries()) {
    const [unit, text] = [stale[index]!, JSON.stringify(bundle)];
    texts.set(unit, text);
    const probes = [...sources, fetchedIndexOf(root)].map((file): Probe => ['content', path.resolve(file)]);
    cacheOf(settings)?.write(unit, { standing: standingOf(unit), text }, probes);
  }
  return texts;
}

/** What the cache has of these units, and those that it lacks. */
function lookUp(units: readonly TypeUnit[], settings: TypeSettings): { texts: Map<TypeUnit, string>; stale: TypeUnit[] } {
  const cache = settings.force ? undefined : cacheOf(settings);
  const texts = new Map<TypeUnit, string>();
  const stale = units.filter((unit) => {
    if (!Object.keys(unit.entries).length) return false;
    const stored = cache?.read(unit);
    if (stored?.standing === standingOf(unit)) texts.set(unit, stored.text);
    return !texts.has(unit);
  });
  return { texts, stale };
}

function jobOf({ packages, held }: Project, root: string, units: readonly TypeUnit[]): TypeJob {
  const descriptors = [...packages.values()];
  const owners = new Map(descriptors.map(({ folder, name }) => [folder, name]));
  return { root, units, owners, held, located: descriptors.flatMap(importNamesOf), fetched: fetchedTypes(root) };
}
