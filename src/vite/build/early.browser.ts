// The script that `inline` puts into the page, after the copy of the manifest. It asks for the files of a deep link while the
// host's own script is still on its way. Lading's build bundles it with the loader's own matcher and dependency walk.
import { own } from '../../base/records.ts';
import { isChromium, isFirefox } from '../../browser/engine.ts';
import { resolveAsset } from '../../kernel/built-manifest.ts';
import { pairsOf, toEntry, type Asset, type Entry } from '../../manifest/entry.ts';
import { closureOf } from '../../manifest/graph.ts';
import { listingFor } from '../../manifest/meta/host-choice.ts';
import { lazyViewOf } from '../../manifest/meta/lazy-views.ts';
import type { Listing } from '../../manifest/listing.ts';
import { createLookup, type Lookup } from '../../manifest/lookup.ts';
import type { HostFiles } from '../../manifest/page-copy.ts';
import { addRoute, createRouteTable, matchRoute, segmentsOf } from '../../manifest/routes.ts';
import type { ManifestEntry } from '../../manifest/schema.ts';
import { choosePreviews } from '../../previews/choose.ts';

const script = document.currentScript as HTMLScriptElement;
const copy = script.previousElementSibling as HTMLScriptElement;
const manifestUrl = new URL(copy.dataset.ladingManifest!, document.baseURI).href;
const written = JSON.parse(copy.text) as Listing;
// The page is the live host's, which every preview in its copy fits.
const listing = listingFor(written, undefined, choosePreviews(written.packages, null)[0]);
const packages = listing.packages as Record<string, ManifestEntry>;
const host = JSON.parse(script.dataset.host ?? '{ "parts": {} }') as HostFiles;
const asked = new Set<string>();

const readFile = (file: string | Asset): Asset => resolveAsset(typeof file === 'string' ? { url: file } : file, manifestUrl);

const catalog: Lookup = {
  ...createLookup(
    (name) => Object.hasOwn(packages, name),
    (name) => toEntry(name, packages[name]!, readFile),
  ),
  // Wildcards, and the packages of other manifests, are left to the loader.
  requiresOf: (entry) =>
    isCertain(entry) ? entry.requires.filter(([name]) => catalog.isListed(catalog.parentOf(name) ?? name)) : [],
};

/** The host has not set its conditions yet. */
function isCertain(entry: Entry): boolean {
  const { enabled, included, when } = entry.parent ?? entry;
  return enabled !== false && !included && !when;
}

/** The package that claims the address, and the view or export that its route names. */
function claimOfAddress(): readonly [name: string, view: string] | undefined {
  const table = createRouteTable<readonly [string, string]>();
  for (const [name, { routes }] of Object.entries(packages))
    for (const [pattern, view] of pairsOf(routes, 'Main')) addRoute(table, pattern, [name, view]);
  const root = new URL(script.dataset.base!, document.baseURI).pathname;
  const address = /^#!?(\/[^?#]*)/.exec(location.hash)?.[1] ?? location.pathname.slice(root.length - 1);
  return matchRoute(table, segmentsOf(address).map(decodeURIComponent))[0]?.value;
}

/** Just as the loader will ask for it, or the browser would fetch it twice. */
function preload({ url, integrity = '' }: Asset, isModulePreload?: boolean): void {
  if (asked.has(url)) return;
  asked.add(url);
  const isSheet = new URL(url).pathname.endsWith('.css');
  const link = Object.assign(document.createElement('link'), {
    rel: isModulePreload && !isSheet ? 'modulepreload' : 'preload',
    as: isSheet ? 'style' : 'script',
    href: url,
    integrity,
    crossOrigin: 'anonymous',
    nonce: script.nonce,
  });
  // The loader's own request will say what is wrong.
  link.onerror = () => link.remove();
  document.head.append(link);
}

function preloadPart(files: readonly Asset[], hostPart: string): void {
  for (const file of files) preload(file, isFirefox());
  for (const index of own(host.parts, hostPart) ?? []) {
    const url = new URL(`../${host.names[index]}`, manifestUrl).href;
    // The host imports its scripts by their own URLs. Only Chromium hands a plain preload to `import()`, and a failed
    // `modulepreload` would be remembered for the life of the page.
    if (url.endsWith('.css') || isChromium()) preload({ url });
  }
}

function preloadClosure(name: string): void {
  for (const { entry } of closureOf(catalog, name).reverse()) {
    if (entry.type !== 'bundle' || !isCertain(entry)) continue;
    const { js, css } = entry.parts[0]!;
    preloadPart([], '');
    preloadPart([...js, ...css], entry.name);
  }
}

const [name, view] = (!written.base && claimOfAddress()) || [];
if (name) {
  const entry = catalog.get(name);
  preloadClosure(own(packages[name]!.exports, view!) ? name + view!.slice(1) : name);
  const chunk = isCertain(entry) && lazyViewOf(entry, view!);
  if (chunk) {
    const files = chunk.files.map(([, file]) => resolveAsset(file, chunk.base));
    preloadPart(files, `${name}#${chunk.id}`);
    chunk.requires.forEach(preloadClosure);
  }
}
