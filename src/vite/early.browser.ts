// The script that `inline` puts into the page, after the copy of the manifest. It is inlined there, so it imports types only.
import type { ManifestEntry, ManifestFile } from '../manifest/schema.ts';

type Part = Pick<ManifestEntry, 'js' | 'css' | 'requires' | 'type'>;

const script = document.currentScript as HTMLScriptElement;
const copy = script.previousElementSibling as HTMLScriptElement;
const manifestUrl = new URL(copy.dataset.ladingManifest!, document.baseURI);
const manifest = JSON.parse(copy.text) as { base?: string; packages: Record<string, ManifestEntry> };
const packages = new Map(Object.entries(manifest.packages));
const segmentsOf = (path: string): string[] => path.split('/').filter(Boolean);

/** How closely a pattern fits, as a text that sorts: from the left, a word beats `:id`, which beats `*`. */
function fitOf(pattern: string, path: readonly string[]): string | undefined {
  const segments = segmentsOf(pattern);
  const kinds = segments.map((segment, at) => {
    if (segment === '*') return 'a';
    return path[at] === undefined ? '' : segment[0] === ':' ? 'b' : segment === path[at] ? 'c' : '';
  });
  const fits = !kinds.includes('') && (kinds.at(-1) === 'a' || segments.length === path.length);
  return fits ? `${kinds.join('')}z` : undefined;
}

/** The package that claims the address, or the export that its route names. */
function claimant(): string | undefined {
  const root = new URL(script.dataset.base!, document.baseURI).pathname;
  const address = /^#!?(\/[^?#]*)/.exec(location.hash)?.[1] ?? location.pathname.slice(root.length - 1);
  const path = segmentsOf(address).map((segment) => decodeURIComponent(segment.replace(/%(?![\da-f]{2})/gi, '%25')));
  let best = { fit: '', name: undefined as string | undefined };
  for (const [name, { routes = [], exports }] of packages) {
    for (const [pattern, view] of Array.isArray(routes) ? routes.map((one) => [one, ''] as const) : Object.entries(routes)) {
      const fit = fitOf(pattern, path) ?? '';
      if (fit > best.fit) best = { fit, name: exports?.[view] ? name + view.slice(1) : name };
    }
  }
  return best.name;
}

function partOf(name: string): Part | undefined {
  const owner = packages.has(name) ? name : [...packages.keys()].find((one) => name.startsWith(`${one}/`));
  const entry = packages.get(owner!);
  // The host has not set its conditions yet.
  if (!entry || entry.enabled === false || entry.included || entry.when) return undefined;
  const part = owner === name ? entry : entry.exports?.[`.${name.slice(owner!.length)}`];
  return owner === name
    ? entry
    : part && { ...part, type: entry.type, requires: [owner!, ...((part.requires as string[]) ?? [])] };
}

/** Just as the loader will ask for it, or the browser would fetch it twice. */
function preload(file: ManifestFile, as: 'script' | 'style'): void {
  if (typeof file === 'string' || !file.integrity) return;
  const isFirefox = !navigator.vendor;
  const rel = as === 'script' && isFirefox ? 'modulepreload' : 'preload';
  const href = new URL(file.url, manifestUrl).href;
  const link = Object.assign(document.createElement('link'), {
    rel,
    as,
    href,
    integrity: file.integrity,
    crossOrigin: 'anonymous',
    nonce: script.nonce,
  });
  // The loader's own request will say what is wrong.
  link.onerror = () => link.remove();
  document.head.append(link);
}

const wanted = new Set(manifest.base ? [] : [claimant() ?? []].flat());
for (const name of wanted) {
  const { js = [], css = [], requires = [], type } = partOf(name) ?? {};
  for (const other of Array.isArray(requires) ? requires : Object.keys(requires)) wanted.add(other);
  if (type !== 'bundle') continue;
  for (const file of [js].flat()) preload(file, 'script');
  for (const file of [css].flat()) preload(file, 'style');
}

export {};
