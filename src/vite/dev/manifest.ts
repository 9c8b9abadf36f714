import { isCSSRequest } from 'vite';
import type { Descriptor } from '../../build/project/descriptor.ts';
import { pairsOf, type Asset } from '../../manifest/entry.ts';
import type { Manifest, ManifestEntry } from '../../manifest/schema.ts';
import type { DevState } from './state.ts';
import { BUILT, DEV_PREFIX, slugOf } from './urls.ts';

/** The manifest of the dev server: the deployed packages, with those from here in their places. */
export function devManifest(state: DevState, base: string, deployed: ReadonlyMap<string, ManifestEntry>): Manifest {
  const packages = new Map(deployed);
  const needsHost = state.needsHost();
  for (const descriptor of state.session.project.packages.values()) {
    const { name, listed } = descriptor;
    const supply = state.supplyOf(descriptor);
    if (supply === 'deployed') continue;
    const built = state.built.get(name)?.entry;
    const entry =
      supply === 'source'
        ? sourceEntry(descriptor, base, state.revisions.get(name) ?? 0)
        : // A package that has never been built fails to load, instead of loading empty.
          relocated(built ?? { ...listed, js: [{ url: 'failed.js' }] }, (url) => base + BUILT.slice(1) + url);
    // The stand-in host reaches every package by a route.
    if (needsHost) entry.routes = Object.fromEntries([...pairsOf(listed.routes, 'Main'), [`/~/${slugOf(name)}`, 'Main']]);
    packages.set(name, entry);
  }
  return { format: 1, packages: Object.fromEntries(packages) };
}

/** Each script is a stub in the bundle format, which imports the source. */
function sourceEntry({ name, entry, listed, variants, exports }: Descriptor, base: string, revision: number): ManifestEntry {
  const folder = base + DEV_PREFIX.slice(1) + slugOf(name);
  const part = (source: string | undefined, index: number): { js?: string; css?: string } =>
    source && isCSSRequest(source)
      ? { css: `${base}@fs/${encodeURI(source.replace(/^\//, ''))}?direct` }
      : { js: `${folder}/${index}-${revision}.js` };
  const further = Object.entries(exports).map(([key, source], index) => [key, part(source, variants.length + 1 + index)]);
  return {
    ...listed,
    ...(further.length > 0 && { exports: Object.fromEntries(further) }),
    type: 'bundle',
    // This empty sheet holds the package's place in the fixed order, and Vite's styles go next to it.
    css: `${folder}/anchor.css`,
    ...part(entry, 0),
    variants: variants.map(({ when, entry: source }, index) => ({ when, ...part(source, index + 1) })),
  };
}

/** An entry with other URLs. Its files have to be in the long form: lists of objects. */
export function relocated(entry: ManifestEntry, move: (url: string) => string): ManifestEntry {
  const moved = <T extends Pick<ManifestEntry, 'js' | 'css'>>(part: T): T => {
    const [js, css] = [part.js, part.css].map((files) =>
      (files as Asset[] | undefined)?.map((one) => ({ ...one, url: move(one.url) })),
    );
    return { ...part, js, css };
  };
  const exports = entry.exports && Object.fromEntries(Object.entries(entry.exports).map(([key, part]) => [key, moved(part)]));
  return { ...moved(entry), variants: entry.variants?.map(moved), exports };
}
