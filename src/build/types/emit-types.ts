import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type TypeScript from 'typescript';
import { normalizePath } from 'vite';
import type { BuiltPackage } from '../built-package.ts';
import { openCache, type CacheSettings } from '../cache/cache.ts';
import { importNamesOf } from '../project/descriptor.ts';
import type { Probe } from '../cache/fingerprints.ts';
import { findLibrary } from '../project/libraries.ts';
import type { Project } from '../project/project.ts';
import { fetchedIndexOf, typesNameOf } from './type-bundle.ts';
import { createEmitter, isTypeScript, type TypeUnit } from './type-program.ts';

interface TypeSettings {
  readonly root: string;
  readonly cache?: CacheSettings;
  readonly force?: boolean;
  /** The file of each module that the host provides. */
  readonly provided?: readonly (readonly [name: string, file: string])[];
  warn(message: string): void;
}

/** Adds each package's declarations to its files, and gives the host's. Nothing here fails a build. */
export function withTypes(
  project: Project,
  built: readonly BuiltPackage[],
  settings: TypeSettings,
): { built: readonly BuiltPackage[]; host?: string } {
  const { root, provided = [] } = settings;
  if (!existsSync(path.join(root, 'tsconfig.json')) || !findLibrary(root, 'typescript')) return { built };
  const unitOf = (folder: string, pairs: typeof provided): TypeUnit => ({
    folder,
    entries: Object.fromEntries(pairs.filter(([, file]) => isTypeScript(file))),
  });
  const units = built.map(({ name, files }) => {
    const descriptor = project.packages.get(name)!;
    return unitOf(descriptor.folder, files.size ? importNamesOf(descriptor) : []);
  });
  const host = unitOf(normalizePath(root), provided);
  try {
    const texts = textsOf(project, [...units, host], settings);
    return {
      host: texts.get(host),
      built: built.map((one, index) => {
        const text = texts.get(units[index]!);
        return text ? { ...one, files: new Map([...one.files, [typesNameOf(one.name, one.entry), text]]) } : one;
      }),
    };
  } catch (error) {
    settings.warn(
      `No declarations were written, since TypeScript failed (${(error as Error).message}). Check tsconfig.json, and that TypeScript is version 5.3 to 6.`,
    );
    return { built };
  }
}

/** TypeScript is loaded only if the cache lacks something. */
function textsOf(
  project: Project,
  units: readonly TypeUnit[],
  { root, cache: kept, force }: TypeSettings,
): Map<TypeUnit, string> {
  const cache = kept && openCache<{ standing: string; text: string }>({ ...kept, folder: path.join(kept.folder, 'types') });
  const standingOf = (unit: TypeUnit): string => JSON.stringify(unit.entries);
  const texts = new Map<TypeUnit, string>();
  const stale = units.filter((unit) => {
    if (!Object.keys(unit.entries).length) return false;
    const stored = force ? undefined : cache?.read(unit);
    if (stored?.standing === standingOf(unit)) texts.set(unit, stored.text);
    return !texts.has(unit);
  });
  if (!stale.length) return texts;
  const emit = createEmitter(createRequire(path.join(root, 'index.js'))('typescript') as typeof TypeScript, root, project, stale);
  for (const unit of stale) {
    const { bundle, sources } = emit(unit);
    const text = JSON.stringify(bundle);
    texts.set(unit, text);
    const probes = [...sources, fetchedIndexOf(root)].map((file): Probe => ['content', path.resolve(file)]);
    cache?.write(unit, { standing: standingOf(unit), text }, probes);
  }
  return texts;
}
