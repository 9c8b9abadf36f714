import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { about } from '../../build/errors.ts';
import { isHostFile } from '../../build/project/host-project.ts';
import { folderOf } from '../../build/output/output-record.ts';
import { isListed, type Project } from '../../build/project/project.ts';
import type { RemoteHost } from '../../build/host/remote-host.ts';
import { replaceFile } from '../../build/output/replace-file.ts';
import {
  fetchedFolderOf,
  fetchedIndexOf,
  HOST_TYPES,
  typeBundleSchema,
  typesNameOf,
  type TypeBundle,
} from '../../build/types/type-bundle.ts';
import { parentName } from '../../manifest/entry.ts';
import { liveManifest } from '../../manifest/meta/per-host.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { parseManifest } from '../../publish/state/site.ts';
import { forEachAtOnce } from '../../publish/store.ts';

/** Replaces the fetched declarations with those that are live. If one cannot be read, all stay as they were. */
export async function fetchTypes(
  root: string,
  project: Project,
  host: RemoteHost,
): Promise<{ fetched: string[]; warnings: string[] }> {
  const manifest = await host.read('manifest.json');
  const live = new Map<string, ManifestEntry>(
    manifest ? Object.entries(liveManifest(parseManifest(Buffer.from(manifest), "The host's manifest.json")).packages) : [],
  );
  for (const name of project.packages.keys()) live.delete(name);
  const bundles = new Map<string, TypeBundle>();
  const warnings: string[] = [];
  const wanted = new Set<string>();

  /** The packages that some code names, in an import or in a call such as `Package.load`. */
  function note(code: string): void {
    for (const [, text] of code.matchAll(/(?:\bfrom|\bimport|\()\s*\[?\s*['"`]([^'"`\n]+)['"`]/g)) {
      const name = live.has(text!) ? text : parentName(text!, (one) => live.has(one));
      if (name) wanted.add(name);
    }
  }

  async function take(file: string, folder: string): Promise<boolean> {
    const text = await host.read(file);
    if (text === undefined) return false;
    try {
      bundles.set(folder, typeBundleSchema.parse(JSON.parse(text)));
    } catch (cause) {
      throw new Error(`The host's packages/${file} is damaged, or was written by a newer Lading. Publish it again.`, { cause });
    }
    Object.values(bundles.get(folder)!.files).forEach(note);
    return true;
  }

  const patterns = [...project.packages.values()].flatMap(({ listed }) => [listed.requires, listed.uses]);
  for (const name of live.keys()) if (patterns.some((list) => isListed(list, name))) wanted.add(name);
  const ignore = ['**/node_modules/**', '**/dist/**', '**/*.d.ts'];
  for (const file of globSync('**/*.{ts,tsx,mts,vue,svelte}', { cwd: root, absolute: true, ignore }))
    note(readFileSync(file, 'utf8'));
  if (!(await take(HOST_TYPES, 'host')) && Object.keys(host.description.modules).some(isHostFile))
    warnings.push('The host has published no declarations of its modules. Build it with TypeScript, or declare them yourself.');
  // Declarations may name further packages.
  for (let done = 0; done < wanted.size;) {
    const round = [...wanted].slice(done);
    done = wanted.size;
    await forEachAtOnce(round, async (name) => {
      if (await take(typesNameOf(name, live.get(name)!), `packages/${folderOf(name)}`)) return;
      warnings.push(
        about(name, undefined, 'it has published no declarations. Build it with TypeScript, or declare it yourself.'),
      );
    });
  }
  return { fetched: store(root, bundles), warnings: warnings.sort() };
}

/** Returns the names that can be imported. */
function store(root: string, bundles: ReadonlyMap<string, TypeBundle>): string[] {
  const target = fetchedFolderOf(root);
  rmSync(target, { recursive: true, force: true });
  replaceFile(path.join(target, 'package.json'), '{ "type": "module" }\n');
  const index: [string, string][] = [];
  for (const folder of [...bundles.keys()].sort()) {
    const { entries, files } = bundles.get(folder)!;
    // They may import a library that is not installed here.
    for (const [name, text] of Object.entries(files)) replaceFile(path.join(target, folder, name), `// @ts-nocheck\n${text}`);
    for (const [name, file] of Object.entries(entries)) index.push([name, `${folder}/${file}`]);
  }
  replaceFile(fetchedIndexOf(root), `${JSON.stringify(Object.fromEntries(index), null, 2)}\n`);
  return index.map(([name]) => name);
}
