// The script that `inline` puts into the page, after the copy of the manifest. It is inlined there, so it imports types only.
import type { LazyView } from '../manifest/lazy-views.ts';
import type { HostFiles } from '../manifest/page-copy.ts';
import type { ManifestEntry, ManifestFile } from '../manifest/schema.ts';

type Part = Pick<ManifestEntry, 'js' | 'css' | 'requires' | 'type' | 'meta'>;

const script = document.currentScript as HTMLScriptElement;
const copy = script.previousElementSibling as HTMLScriptElement;
const manifestUrl = new URL(copy.dataset.ladingManifest!, document.baseURI);
const manifest = JSON.parse(copy.text) as { base?: string; packages: Record<string, ManifestEntry> };
const packages = new Map(Object.entries(manifest.packages));
const host = JSON.parse(script.dataset.host ?? '{ "parts": {} }') as HostFiles;
const asked = new Set<string>();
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

/** The package that claims the address, or the export that its route names, and the view. */
function claimant(): { name?: string; view: string } {
  const root = new URL(script.dataset.base!, document.baseURI).pathname;
  const address = /^#!?(\/[^?#]*)/.exec(location.hash)?.[1] ?? location.pathname.slice(root.length - 1);
  const path = segmentsOf(address).map((segment) => decodeURIComponent(segment.replace(/%(?![\da-f]{2})/gi, '%25')));
  let best = { fit: '', name: undefined as string | undefined, view: '' };
  for (const [name, { routes = [], exports }] of packages) {
    for (const [pattern, view] of Array.isArray(routes) ? routes.map((one) => [one, 'Main'] as const) : Object.entries(routes)) {
      const fit = fitOf(pattern, path) ?? '';
      if (fit > best.fit) best = { fit, view, name: exports?.[view] ? name + view.slice(1) : name };
    }
  }
  return best;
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
function preload(url: URL, isModulePreload: boolean, integrity = ''): void {
  if (asked.has(url.href)) return;
  asked.add(url.href);
  const isSheet = url.pathname.endsWith('.css');
  const link = Object.assign(document.createElement('link'), {
    rel: isModulePreload && !isSheet ? 'modulepreload' : 'preload',
    as: isSheet ? 'style' : 'script',
    href: url.href,
    integrity,
    crossOrigin: 'anonymous',
    nonce: script.nonce,
  });
  // The loader's own request will say what is wrong.
  link.onerror = () => link.remove();
  document.head.append(link);
}

function preloadOwn(file: ManifestFile, base: URL): void {
  const isFirefox = !navigator.vendor;
  if (typeof file !== 'string' && file.integrity) preload(new URL(file.url, base), isFirefox, file.integrity);
}

/** The host imports its scripts by their own URLs, and other engines would remember a failed one for the life of the page. */
function preloadFromHost(part: string): void {
  const forgetsFailures = Number(/Chrome\/(\d+)/.exec(navigator.userAgent)?.[1]) >= 156;
  for (const index of Object.hasOwn(host.parts, part) ? host.parts[part]! : []) {
    const name = host.names[index]!;
    if (name.endsWith('.css') || forgetsFailures) preload(new URL(`../${name}`, manifestUrl), true);
  }
}

const { name: claimed, view } = claimant();
const wanted = new Set(manifest.base || !claimed ? [] : [claimed]);
for (const name of wanted) {
  const { js = [], css = [], requires = [], type, meta } = partOf(name) ?? {};
  for (const other of Array.isArray(requires) ? requires : Object.keys(requires)) wanted.add(other);
  if (type !== 'bundle') continue;
  const scripts = [js].flat();
  for (const file of [...scripts, ...[css].flat()]) preloadOwn(file, manifestUrl);
  for (const part of ['', name]) preloadFromHost(part);

  const lazy = name === claimed && (meta?.['lading:views'] as Record<string, LazyView> | undefined)?.[view];
  if (!lazy) continue;
  for (const other of lazy.requires ?? []) wanted.add(other);
  const entryUrl = new URL((scripts.at(-1) as { url: string }).url, manifestUrl);
  for (const file of Object.values(lazy.files)) preloadOwn(file, entryUrl);
  preloadFromHost(`${name}#${lazy.id}`);
}

export {};
