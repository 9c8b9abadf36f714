// Runs in the browser under the dev server alone. It is served as one module, so it imports types only.
import type { Exports } from '../../base/definition.ts';
import type { HostModules } from '../../kernel/host-modules.ts';
import type { Factory } from '../../kernel/transport.ts';
import type { LoaderInternals } from '../../features/internals.ts';
import type { Loader } from '../../features/types.ts';

/** What the dev server says of one entry of a package. `index` is 0 for its own, and counts its variants and exports from there. */
interface Stub {
  readonly name: string;
  readonly slug: string;
  readonly index: number;
  readonly isExport: boolean;
  readonly requires: readonly string[];
  /** The shared libraries that the host provides, but has not installed. */
  readonly libraries: readonly string[];
}

type ImportSource = () => Promise<{ exports: Exports }>;

interface DevPackage {
  /** The newest importer of each of its entries. */
  readonly sources: ImportSource[];
  /** Each with the index of the entry that imported it. */
  readonly styles: Map<string, { element: HTMLStyleElement; index: number }>;
  /** The entries that its present load has run. */
  readonly active: Set<number>;
  running?: number;
  /** Its place among the stylesheets, while it is loaded. */
  anchor?: Element | null;
}

type Overlay = HTMLElement & { close(): void };
const OVERLAY = 'vite-error-overlay';

const packages = new Map<string, DevPackage>();
const loaders = new Set<Loader>();
const edited = new Set<string>();
const bindings = new Map<
  string,
  { exports: Exports; names: string[]; told: Promise<unknown>; assign?(exports: Exports): void }
>();
/** What application code has got by `import()`, and holds on to. */
const held = new Set<string>();
let overlay: Overlay | undefined;
let swapping: Promise<unknown> = Promise.resolve();

/** What packages import as `Package`: as in a build, the loader that runs them. */
export let Package: Loader;

/** A package's `import()` of another. */
export let importLazy: (name: string) => Promise<Exports>;

/** Keeps a loader's packages up to date. */
export function follow(loader: Loader): Loader {
  loaders.add(loader);
  Package ??= loader;
  return loader;
}

const internalsOf = (loader: Loader): LoaderInternals => Reflect.get(loader, Symbol.for('lading.internals')) as LoaderInternals;

const ownUrl = (path: string): string => import.meta.url.replace(/client\.js.*/, path);

/** A package that is built takes the host's modules from the server, whole. */
const hostModules: HostModules = {
  download: () => [],
  // The first import of each file then finds what is missing.
  link: async () => {},
  async exportsOf(_asker, source) {
    if (/^[./]|^(https?|data|blob):/.test(source)) return undefined;
    const slug = source.replace(/[^\w.-]/g, (character) => `~${character.charCodeAt(0).toString(16)}~`);
    const module = await import(/* @vite-ignore */ ownUrl(`~~host/${slug}.js`)).catch((error: unknown) => console.error(error));
    return (module as { exports: Exports } | undefined)?.exports;
  },
};

/** `follow`, under `autoShare`. */
export function followSharing(loader: Loader): Loader {
  internalsOf(loader).kernel.host = hostModules;
  return follow(loader);
}

export const assumeManifest = (loader: Loader, manifest: string): void =>
  queueMicrotask(() => internalsOf(loader).assumeManifest(manifest));

export function importThrough(loader: Loader, name: string): Promise<unknown> {
  held.add(name);
  return loader.load(name, { mask: false });
}

function packageOf(name: string): DevPackage {
  if (!packages.has(name)) packages.set(name, { sources: [], styles: new Map(), active: new Set() });
  return packages.get(name)!;
}

/** Called by a package's stub, and again by its successor after each edit that no framework took. */
export function factoryFor(stub: Stub, importSource: ImportSource): Factory<Loader> {
  const { name, slug, index } = stub;
  const dev = packageOf(name);
  const before = dev.sources[index];
  // An edit changes the timestamp in the import. A stub that was only fetched again has none.
  if (before && `${before}` !== `${importSource}`) edited.add(name);
  dev.sources[index] = importSource;
  return async (importStatic, importPackage, exportName, _exportAll, { loader, signal }) => {
    edited.delete(name);
    Package = follow(loader);
    importLazy = importPackage;
    dev.anchor = document.querySelector(`link[href*="/@lading/${slug}/anchor.css"]`);
    dev.active.add(index);
    placeStyles(dev);
    signal.addEventListener('abort', () => {
      dev.active.clear();
      placeStyles(dev);
    });
    await Promise.all(heldByLoader(stub, loader).map(async (source) => provide(source, await importStatic(source))));
    dev.running = stub.isExport ? undefined : index;
    const { exports } = await dev.sources[index]!().finally(() => (dev.running = undefined));
    for (const key of Object.keys(exports)) exportName(key, () => exports[key]);
  };
}

/** The imports that cannot be native ones, since they do not run from source. */
function heldByLoader({ name, requires, libraries }: Stub, loader: Loader): string[] {
  const matching = (pattern: string): string[] => {
    const [head, tail] = pattern.split('*') as [string, string?];
    if (tail === undefined) return [head];
    return loader
      .list()
      .flatMap(({ name: other }) => (other.startsWith(head) && other.slice(head.length).endsWith(tail) ? other : []));
  };
  const catalog = internalsOf(loader).catalog();
  const exportsOf = (other: string): string[] =>
    Object.keys(catalog.peek(other)?.exports ?? {}).map((key) => other + key.slice(1));
  const others = requires
    .flatMap(matching)
    .filter((other) => other !== name && !packages.get(catalog.parentOf(other) ?? other)?.active.size);
  return [...others, ...others.flatMap(exportsOf), ...libraries];
}

/** A native module's export names are fixed before it runs, so the server has to hear them before it writes one. */
async function provide(source: string, exports: Exports): Promise<void> {
  const known = bindings.get(source);
  const names = Object.keys(exports);
  const isNew = !known || names.some((name) => !known.names.includes(name));
  if (isNew && known?.assign) return location.reload();
  const told = isNew ? fetch(ownUrl('~~bound/'), { method: 'PUT', body: JSON.stringify([source, ...names]) }) : known.told;
  bindings.set(source, { ...known, exports, names, told });
  known?.assign?.(exports);
  await told;
}

/** Called by such a module, with the function that sets its exports. */
export function bind(source: string, assign: (exports: Exports) => void): void {
  const binding = bindings.get(source);
  if (binding) (binding.assign = assign)(binding.exports);
}

/** As in a build: the package's own styles, those of its lazy chunks, then those of the variants in use. */
function placeStyles({ styles, active, anchor }: DevPackage): void {
  for (const { element, index } of [...styles.values()].sort((a, b) => a.index - b.index)) {
    // The host has imported its file by itself, as it does one that stays in the host.
    if (anchor === undefined) document.head.append(element);
    else if (active.has(index)) anchor?.before(element);
    else element.remove();
  }
}

/** Takes the place of Vite's own function for a package's CSS. */
export function setStyle(name: string, id: string, css: string): void {
  const dev = packageOf(name);
  if (!dev.styles.has(id)) {
    const element = document.createElement('style');
    element.nonce = document.querySelector<HTMLMetaElement>('meta[property=csp-nonce]')?.nonce ?? '';
    element.dataset.viteDevId = id;
    dev.styles.set(id, { element, index: dev.running ?? 0 });
    placeStyles(dev);
  }
  dev.styles.get(id)!.element.textContent = css;
}

/** Unloads packages with their dependents, and loads them again with those that had failed. Outlets then show their views afresh. */
async function swap(names: readonly string[], loader: Loader): Promise<void> {
  const inUse = loader.list().filter(({ status }) => status !== 'idle');
  for (const name of names) await loader.unload(name, { cascade: true });
  // A router keeps what its `import()` gave. As without Lading, only a new page shows the edit.
  const catalog = internalsOf(loader).catalog();
  const isHeld = (name: string): boolean => [...held].some((other) => (catalog.parentOf(other) ?? other) === name);
  if (inUse.some(({ name }) => !loader.isLoaded(name) && isHeld(name))) return location.reload();
  const dropped = inUse.filter(({ name }) => !loader.isLoaded(name));
  await Promise.all(
    dropped.map(({ name, status }) =>
      loader.load(name, { mask: false }).catch((error: Error) => {
        console.error(error);
        if (status === 'loaded' || names.includes(name)) showError(error);
      }),
    ),
  );
}

/** A view that an edit has broken would otherwise just be gone. */
function showError({ message, cause }: Error): void {
  const Overlay = customElements.get(OVERLAY);
  if (!Overlay || document.querySelector(OVERLAY)) return;
  overlay = document.body.appendChild(
    new Overlay({ message, stack: (cause as Error | undefined)?.stack ?? '', plugin: 'lading' }) as Overlay,
  );
}

function inTurn(work: (loader: Loader) => Promise<void>): void {
  swapping = swapping.then(() => Promise.allSettled([...loaders].map(work)));
}

interface HotEvents {
  'vite:beforeUpdate': { updates: { type: string; path: string; timestamp: number }[] };
  'vite:afterUpdate': unknown;
  'lading:changed': string[];
}
interface Hot {
  on<E extends keyof HotEvents>(event: E, listener: (data: HotEvents[E]) => void): void;
}
// Vite provides it only to a module that spells it out, on one line.
const hot = (import.meta as { hot?: Hot }).hot;

// Vite would replace a variant's link with a copy, which its loader could never remove.
hot?.on('vite:beforeUpdate', (payload) => {
  // Vite reloads a page that has an overlay at its first update.
  overlay?.close();
  const links = [...document.querySelectorAll<HTMLLinkElement>(':root > link[href*="?direct"]')];
  payload.updates = payload.updates.filter(({ type, path, timestamp }) => {
    const link = type === 'css-update' && links.find(({ href }) => decodeURI(href).includes(decodeURI(path).split('?')[0]!));
    if (link) link.href = link.href.replace(/\?.*/, `?direct&t=${timestamp}`);
    return !link;
  });
});

hot?.on('vite:afterUpdate', () => {
  const names = [...edited];
  edited.clear();
  if (names.length) inTurn((loader) => swap(names, loader));
});

hot?.on('lading:changed', (names) => {
  for (const shown of document.querySelectorAll<Overlay>(OVERLAY)) shown.close();
  inTurn(async (loader) => {
    await loader.refresh();
    await swap(names, loader);
  });
});
