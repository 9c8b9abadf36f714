import type { Lazy } from '../base/lazy.ts';
import type { ApplicationAdapter, Registration } from '../features/types.ts';

/** A place in the application, as the router read it from the URL. */
export interface Route {
  /** Without the base, the query and the fragment. */
  readonly path: string;
  /** The decoded values of `:name` and `*`. */
  readonly params: Readonly<Record<string, string>>;
  readonly query: URLSearchParams;
  /** The package that claims the path, if one does. */
  readonly package?: string;
}

/** Handlers by event type, for one selector. Each gets the event and the element that matched. */
export type ControlHandlers = {
  [K in keyof HTMLElementEventMap]?: (event: HTMLElementEventMap[K], element: HTMLElement) => unknown;
} & {
  [type: string]: ((event: never, element: HTMLElement) => unknown) | undefined;
};

/**
 * What a controller, view or store may use. All that is set up through it is undone, in reverse, when its owner goes.
 * A short name (`Users`) means the caller's own package, `Auth:Sessions` another's, and `:Main` the host's.
 */
export interface Context {
  readonly app: RunningApplication;
  /** Aborts when the owner goes. */
  readonly signal: AbortSignal;
  /** Listens to the elements that match each selector, now or later: within a view's element, or else the application's root. */
  control(selectors: Readonly<Record<string, ControlHandlers>>): void;
  /** The first element that matches now, searched where `control` listens. */
  ref<E extends Element = HTMLElement>(selector: string): E | null;
  /** Listens on the application's event bus. Returns a function that stops it. */
  on<T = unknown>(event: string, handler: (payload: T) => unknown): () => void;
  /** Calls the listeners of `event` at once. One that throws stops no other. */
  emit(event: string, payload?: unknown): void;
  /** Runs `handler` once for each navigation that matches, the current one too. Within a package the most specific pattern wins. */
  route(pattern: string, handler: (params: Route['params'], route: Route) => unknown): void;
  /** The store, made on first use. */
  getStore<T = unknown>(name: string): T;
  /** The started controller, fetched first if it is lazy. */
  getController<T = unknown>(name: string): Promise<T>;
  /**
   * Set it while there is unsaved work. `ask` is called before the view is left, and gives `false`, or a promise of it,
   * to stay. Meanwhile the browser also asks before it closes the page. Returns a function that lifts it.
   */
  beforeLeave(ask: () => boolean | void | Promise<boolean | void>): () => void;
  /** Adds a clean-up. */
  onDispose(cleanUp: () => unknown): void;
}

/** The hooks of a controller. Each is optional and may be async. */
export interface Controller {
  /** Sets up listeners and routes. If it throws, the package's load rolls back. */
  init?(context: Context): unknown;
  /** Runs once the application and the package's other controllers are set up. */
  launch?(context: Context): unknown;
  /** Runs when the package or the application goes, if `init` has finished. */
  destroy?(): unknown;
}

/** Any class; it needs no base class and none of the hooks. */
export type ControllerClass = new () => Controller | object;

/** Renders into `element`, and may return a clean-up. `props` come from whoever shows it. */
export type View = (element: HTMLElement, context: Context, props: Readonly<Record<string, unknown>>) => unknown;

/** What a package adds to the application. */
export interface PackageDefinition {
  /** Started in order when the package loads; a lazy one on first use. */
  controllers?: Readonly<Record<string, ControllerClass | Lazy<ControllerClass>>>;
  /** Tabs and routes show `Main` unless they name another. */
  views?: Readonly<Record<string, View | Lazy<View>>>;
  /** Each is made on first use, once for the application. */
  stores?: Readonly<Record<string, (context: Context) => unknown>>;
}

/** A kind of device or user. The first active one chooses the variants of packages. */
export interface Profile {
  name: string;
  /** Asked once. Default: active. */
  isActive?(): boolean;
  /** Runs before the application's `launch`. */
  launch?(context: Context): unknown;
}

/** The settings of an application, and the host's own controllers, views and stores. */
export interface ApplicationOptions extends PackageDefinition {
  /** Where `control` listens and `ref` searches. Default: the whole page. */
  root?: Element | string;
  profiles?: readonly Profile[];
  /** Runs after every controller's `init`, and before their `launch`. */
  launch?(context: Context): unknown;
}

/** An `Application`, as its contexts give it. The class documents each member. */
export interface RunningApplication extends ApplicationAdapter {
  readonly profile: string | undefined;
  launch(): Promise<void>;
  addController(name: string, controller: ControllerClass | Lazy<ControllerClass>): Promise<void>;
  getController<T = unknown>(name: string): Promise<T>;
  getStore<T = unknown>(name: string): T;
  register(registration: Registration): Promise<void>;
  destroy(): void;
}

/** Adds types to a package's default export, and returns it unchanged. */
export const definePackage = <T extends PackageDefinition>(definition: T): T => definition;
