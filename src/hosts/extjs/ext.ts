// The parts of Ext JS that Lading uses. A production build holds only the classes that its application needs.
import type { SenchaManifest } from './manifest.ts';

type Members = Record<string, unknown>;
type Listener = (...args: never[]) => unknown;

export interface ExtClass {
  readonly $isClass: true;
  readonly $className: string;
  readonly prototype: Members;
  new (config?: object): object;
}

/** An Ext JS component, of either toolkit. */
export interface ExtComponent {
  readonly isComponent: boolean;
}

export interface Observable {
  on(event: string, listener: Listener): void;
  un(event: string, listener: Listener): void;
}

export interface Component extends ExtComponent, Observable {
  readonly destroyed?: boolean;
  readonly rendered?: boolean;
  readonly el: { dom: HTMLElement };
  add(config: object): Component;
  destroy(): void;
  /** Classic. */
  setLoading?(message: string | false): void;
  /** Modern. */
  setMasked?(mask: object | boolean): void;
}

export interface Controller {
  readonly destroyed?: boolean;
  init(app: App): void;
  onLaunch(app: App): void;
  /** Sencha Touch's name for `onLaunch`. */
  launch?(app: App): void;
  doInit(app: App): void;
  destroy(): void;
}

export interface Profile {
  isActive(): boolean;
  /** The folder of its classes, such as `phone`. */
  getNamespace(): string;
  getControllers(): string[];
}

export interface App {
  readonly destroyed?: boolean;
  readonly launched?: boolean;
  readonly controllers: { add(controller: Controller): void };
  getName(): string;
  getProfiles?(): string[] | undefined;
  getCurrentProfile?(): Profile | null;
  getMainView(): Component | undefined;
  getController(name: string, preventCreate: true): Controller | undefined;
}

/** A file that Ext's own script loader knows. */
export interface BootEntry {
  readonly url: string;
  loading?: boolean;
  loaded?: boolean;
  evaluated?: boolean;
  done?: boolean;
  error?: unknown;
}

/** A route of Ext JS 6.2. */
export interface Route {
  readonly before?: unknown;
  recognize(token: string): { args?: unknown } | false;
  execute(token: string, match: object): void;
}

/** What one controller has connected to a route, from Ext JS 6.5 on. */
export interface Handler {
  /** A function, or the name of a method of `scope`. */
  readonly before?: unknown;
  readonly scope: Members;
  lastToken?: string | null;
}

/** A route from Ext JS 6.5 on. All controllers with the same pattern share it. */
export interface SharedRoute {
  /** The part of the link that it last ran for. */
  lastToken?: string | null;
  getHandlers(): Handler[];
  removeHandler(scope: unknown, handler: Handler): void;
  recognize(token: string): { urlParams?: unknown } | boolean;
  execute(token?: string, match?: object | boolean): PromiseLike<unknown>;
}

export interface SharedRouter {
  readonly routes: Record<string, SharedRoute>;
  getMultipleToken(): string;
  onRouteRejection(route: SharedRoute, error: unknown): void;
}

export interface Ext {
  manifest?: SenchaManifest | string;
  Package?: Members & { self?: ExtClass };
  Promise?: PromiseConstructor;
  LoadMask?: unknown;
  readonly isModern?: boolean;
  _beforereadyhandler?(): void;
  readonly Boot: {
    readonly config: { disableCaching?: boolean };
    readonly scripts: Record<string, BootEntry | undefined>;
    canonicalUrl(url: string): string;
    getEntry(url: string): BootEntry;
  };
  readonly Class: {
    registerPreprocessor(name: string, run: (Class: ExtClass, members: Members) => void, always: true, position: 'last'): void;
  };
  readonly ClassManager: {
    readonly classes: Record<string, ExtClass | undefined>;
    readonly classState: Record<string, number | undefined>;
    get(name: string): ExtClass | undefined;
    getByAlias(alias: string): ExtClass | undefined;
    onCreated(listener: (name: string) => void): void;
  };
  readonly Loader: {
    readonly scriptsLoading: number;
    readonly requiresMap: Record<string, string[] | undefined>;
    loadScripts(options: { url: string[] }): void;
  };
  readonly StoreManager: { get(id: string): object | undefined };
  readonly ComponentQuery: { query(selector: string): Component[] };
  readonly app?: {
    readonly Application?: ExtClass & { instance?: App };
    readonly Controller?: ExtClass;
    readonly route?: { Router?: { routes: Route[]; multipleToken: string } };
    readonly Profile?: ExtClass;
    addNamespaces?(namespace: string): void;
    getNamespace(className: string): string | undefined;
  };
  /** From Ext JS 6.5 on. */
  readonly route?: { Router?: SharedRouter };
  readonly util: {
    readonly History: Observable & {
      readonly win?: Window;
      /** The last token that it has told of. */
      hash?: string;
      currentToken?: string;
      getHash(): string;
      getToken(): string;
    };
    readonly Observable: { observe(Class: ExtClass): Observable };
  };
  define(name: string, members: object): void;
  getResourcePath(path: string, pool: null, packageName: string): string;
  htmlEncode(text: string): string;
}

/** The page's Ext JS. */
export function ext(): Ext {
  const { Ext } = globalThis as { Ext?: Ext };
  if (Ext?.Loader) return Ext;
  throw new Error('lading/extjs: Ext JS is not in the page yet. Load it first.');
}

/** Runs `action` now, or as soon as the microloader has brought Ext's class system, before any of the application's code. */
export function whenExtLoads(action: () => void): void {
  const Ext = ((globalThis as { Ext?: Partial<Ext> }).Ext ??= {});
  if (Ext.Loader) return action();
  const before = Ext._beforereadyhandler;
  Ext._beforereadyhandler = () => {
    before?.();
    action();
  };
}

export const isExtClass = (value: unknown): value is ExtClass => (value as ExtClass | undefined)?.$isClass === true;

/** Adds a listener. Returns the undo. */
export function listen(target: Observable, event: string, listener: Listener): () => void {
  target.on(event, listener);
  return () => void ((target as Component).destroyed || target.un(event, listener));
}

export const extend = (Class: ExtClass | undefined, Base: ExtClass | undefined): boolean =>
  !!Base && Class?.prototype instanceof Base;
