import { memo } from '../../base/memo.ts';
import { listOf } from '../../base/records.ts';
import { ignore } from '../../base/waiting.ts';
import { Package } from '../../package.ts';
import { internalsOf } from '../../features/internals.ts';
import type { Loader } from '../../features/types.ts';
import type { Manifest } from '../../manifest/schema.ts';
import { ext, whenExtLoads } from './ext.ts';
import { listedFiles, packageIn, untangle, type Contents, type SenchaPackage } from './manifest.ts';
import { createExtTransport } from './transport.ts';
import { createUrls, resourcePath, senchaManifest } from './urls.ts';

/** The setting that every part of `lading/extjs` has. */
export interface ExtOptions {
  /** Default: `Package`. */
  loader?: Loader;
}

/** What `Ext.Package` tells of one package. */
interface Entry {
  readonly packageName: string;
  readonly metadata: SenchaPackage | undefined;
  readonly loaded: boolean;
  jsUrl: string;
  cssUrl: string;
}

interface ExtPackage {
  load(name: string): Promise<Entry>;
  isLoaded(name: string): boolean;
  getEntry(name: string): Entry;
  getPackages(): Record<string, SenchaPackage>;
  loadAllScripts(name: string, urls: string | readonly string[]): Promise<string>;
}

const dropIns = /* @__PURE__ */ new WeakMap<Loader, () => void>();

/** Tells a loader what `Ext.manifest` holds now, if it serves `Ext.Package`. */
export const syncManifest = (loader: Loader): void => dropIns.get(loader)?.();

/**
 * Defines `Ext.Package`, or takes over Sencha's, and gives the loader the packages of `Ext.manifest`.
 * It may be called before the microloader has brought Ext JS. `lading-extjs.global.js` calls it.
 */
export function installExtPackage({ loader = Package }: ExtOptions = {}): void {
  whenExtLoads(() => {
    if (dropIns.has(loader)) return;
    const Ext = ext();
    /** What Sencha's loader had loaded before it was taken over. */
    const inherited = new Set<string>();
    const { members, sync } = createMembers(loader, inherited);
    dropIns.set(loader, sync);

    function takeOver(): void {
      const target = Ext.Package!;
      const wasLoaded = target.isLoaded as ExtPackage['isLoaded'] | undefined;
      if (wasLoaded && wasLoaded !== members.isLoaded)
        for (const name of Object.keys(members.getPackages())) if (wasLoaded.call(target, name)) inherited.add(name);
      // On the prototype, where subclasses and the `callParent` of overrides find them.
      const prototype = target.self?.prototype ?? target;
      for (const [key, member] of Object.entries(members)) {
        if (!(target[key] as { $previous?: unknown } | undefined)?.$previous) delete target[key];
        prototype[key] = member;
      }
      // Ext cannot extend a singleton without it.
      target.prototype ??= prototype;
      sync();
    }

    // An app.js that comes later defines Sencha's over ours.
    Ext.ClassManager.onCreated((name) => name === 'Ext.Package' && takeOver());
    if (Ext.Package) takeOver();
    else Ext.define('Ext.Package', { singleton: true });
  });
}

function createMembers(loader: Loader, inherited: ReadonlySet<string>): { members: ExtPackage; sync(): void } {
  const { options, catalog, addManifest } = internalsOf(loader);
  const urls = createUrls();
  const { transport, extras } = createExtTransport(loader, urls);
  const entries = new Map<string, Entry>();
  const manifest: Manifest = { packages: {} };
  let plan: ReturnType<typeof untangle> = new Map();
  let signature: string | undefined;

  function createEntry(name: string): Entry {
    const chosen: Partial<Entry> = {};
    return {
      packageName: name,
      get metadata() {
        return members.getPackages()[name];
      },
      get loaded() {
        return !!packageIn(senchaManifest(), name)?.included || inherited.has(name) || loader.isLoaded(name);
      },
      // Read late, since an application may call `Ext.setResourcePath` at any time.
      get jsUrl() {
        return chosen.jsUrl ?? resourcePath(name, `${name}.js`);
      },
      set jsUrl(url) {
        chosen.jsUrl = url;
      },
      get cssUrl() {
        return chosen.cssUrl ?? resourcePath(name, `${name}.css`);
      },
      set cssUrl(url) {
        chosen.cssUrl = url;
      },
    };
  }

  function contentsOf({ packageName: name, jsUrl, cssUrl }: Entry, metadata: SenchaPackage): Contents {
    if (inherited.has(name)) return { requires: [], js: [], css: [] };
    const { included, required, files, css } = metadata;
    const { loadOrder } = senchaManifest();
    const scripts = Array.isArray(files) && loadOrder ? files.flatMap((index) => loadOrder[index]?.path ?? []) : [jsUrl];
    const sheets = [...listedFiles(css, (file) => resourcePath(name, file)), cssUrl];
    return {
      requires: included ? [] : listOf(metadata.requires).filter((other) => other !== name && other !== 'cmd'),
      js: included ? [] : scripts.map(urls.bust),
      css: css === false || required === true ? [] : sheets.map(urls.bust),
    };
  }

  /** Applications change `Ext.manifest` as they run, and subclasses the entries. `self` is whichever was called. */
  function sync(self = ext().Package as unknown as ExtPackage): void {
    const sencha = senchaManifest();
    const names = Object.keys(sencha.packages ?? {}).filter((name) => packageIn(sencha, name));
    const all = names.map((name) => [name, contentsOf(self.getEntry(name), packageIn(sencha, name)!)] as const);
    // `configure({ manifest })` drops every other manifest.
    const isListed = Object.keys(manifest.packages).some((name) => catalog().peek(name) === manifest.packages[name]);
    const now = JSON.stringify(all);
    if (!names.length || (isListed && now === signature)) return;
    signature = now;
    plan = untangle(new Map(all));
    manifest.packages = Object.fromEntries(
      [...plan].map(([name, { entry }]) => [name, { ...entry, meta: packageIn(sencha, name) }]),
    );
    if (isListed) loader.refresh().catch(ignore);
    // A name that another manifest lists too is reported, and fails its own load.
    else addManifest(manifest, transport).catch(ignore);
  }

  async function load(self: ExtPackage, name: string): Promise<Entry> {
    sync(self);
    // An application that knows only Sencha's loader has masks of its own.
    const mask = options.mask ?? false;
    await Promise.all([extras.of(name), loader.load(name, { mask })]);
    await Promise.all(plan.get(name)?.cycle.map((other) => loader.load(other, { mask })) ?? []);
    return self.getEntry(name);
  }

  const asExtPromise = <T>(promise: Promise<T>): Promise<T> =>
    new (ext().Promise ?? Promise)<T>((resolve, reject) => void promise.then(resolve, reject));

  const members: ExtPackage = {
    load(name) {
      // Callers pass this function around without its object.
      return asExtPromise(load(typeof this?.getEntry === 'function' ? this : members, name));
    },
    isLoaded: (name) => members.getEntry(name).loaded,
    getEntry: (name) => memo(entries, name, () => createEntry(name)),
    getPackages: () => senchaManifest().packages ?? {},
    loadAllScripts: (name, paths) => asExtPromise(extras.add(name, listOf(paths)).then(() => name)),
  };
  return { members, sync };
}
