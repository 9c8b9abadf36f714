import { definitionOf, isLazy, type Lazy } from '../base/definition.ts';
import { PackageError, thrownBy } from '../base/errors.ts';
import { own } from '../base/records.ts';
import { createScope, guard, type Scope } from '../base/scope.ts';
import { findElement } from '../dom/elements.ts';
import type { ApplicationAdapter, Registration } from '../loader/types.ts';
import { createContext, getStore, type Runtime } from './context.ts';
import { eagerControllers, initController } from './controllers.ts';
import { locate, resolveMember, unusable, type Owner, type Started } from './owner.ts';
import { createRouteHandlers } from './route-handlers.ts';
import type { ApplicationOptions, ControllerClass, PackageDefinition, Profile, Route } from './types.ts';

/** The running application: the controllers, views and stores of the host and of every loaded package. */
export class Application implements ApplicationAdapter {
  readonly #options: ApplicationOptions;
  readonly #runtime: Runtime;
  readonly #host: Owner;
  readonly #controllers: Record<string, ControllerClass | Lazy<ControllerClass>>;
  /** Controllers whose `launch` waits for the application's. Gone once that has run. */
  #waiting?: Map<Started, Owner> = new Map();
  #launch?: Promise<void>;
  #profile?: [Profile | undefined];

  constructor(options: ApplicationOptions = {}) {
    this.#options = options;
    this.#controllers = Object.assign(Object.create(null), options.controllers);
    this.#runtime = {
      app: this,
      owners: new Map(),
      bus: new Map(),
      routes: createRouteHandlers(),
      root: () => findElement(options.root ?? document.body, "Application's root"),
      getController: (caller, name) => this.#getController(caller, name),
    };
    this.#host = this.#adopt('', { ...options, controllers: this.#controllers }, createScope(), (error) => console.error(error));
  }

  /** The name of the first active profile. A loader takes it for `conditions.profile`. */
  get profile(): string | undefined {
    this.#profile ??= [this.#options.profiles?.find((profile) => profile.isActive?.() ?? true)];
    return this.#profile[0]?.name;
  }

  /** Runs every controller's `init`, the profile's `launch`, the application's, then every controller's. Once. */
  launch(): Promise<void> {
    return (this.#launch ??= Promise.resolve().then(async () => {
      const host = this.#host;
      const context = createContext(this.#runtime, host, host.scope);
      if (this.#options.root) this.#runtime.root();
      await this.#start(host, eagerControllers(host));
      if (this.profile !== undefined) await this.#profile![0]!.launch?.(context);
      await this.#options.launch?.(context);
      const waiting = this.#waiting!;
      this.#waiting = undefined;
      // A package's load has resolved by now, so its failure can only be reported.
      for (const [controller, owner] of waiting)
        await (owner === host ? controller.launch() : guard(controller.launch, owner.report));
    }));
  }

  /** Adds one of the host's controllers. After `launch()` it starts at once, and the promise tells when it has. */
  async addController(name: string, controller: ControllerClass | Lazy<ControllerClass>): Promise<void> {
    if (name in this.#controllers) throw new Error(`Application: it has a controller "${name}" already. Choose another name.`);
    this.#controllers[name] = controller;
    try {
      if (this.#launch && !isLazy(controller)) await this.#start(this.#host, [name]);
    } catch (error) {
      delete this.#controllers[name];
      throw error;
    }
  }

  /** The started controller: `Main` is the host's, `Users:Editor` a package's. */
  getController<T = unknown>(name: string): Promise<T> {
    return this.#getController(this.#host, name) as Promise<T>;
  }

  /** The store, made on first use: `Session` is the host's, `Users:Users` a package's. */
  getStore<T = unknown>(name: string): T {
    return getStore(this.#runtime, this.#host, name) as T;
  }

  /** Starts a package's controllers: every `init`, then every `launch`. A loader calls this. */
  async register({ name, exports, signal, report = this.#host.report }: Registration): Promise<void> {
    signal.throwIfAborted();
    if (this.#host.scope.signal.aborted) throw new Error('The application is destroyed');
    const scope = createScope(report, this.#host.scope);
    signal.addEventListener('abort', () => scope.dispose(signal.reason), { signal: scope.signal });
    const owner = this.#adopt(name, definitionOf(exports), scope, report);
    try {
      await this.#start(owner, eagerControllers(owner));
    } catch (error) {
      scope.dispose();
      throw error;
    }
  }

  /** Renders a view, such as `Users:Main`, into `element`. Resolves to its scope. @internal */
  async mount(name: string, element: HTMLElement, props: Readonly<Record<string, unknown>>, signal: AbortSignal): Promise<Scope> {
    const [owner, key] = locate(this.#runtime.owners, this.#host, name);
    const view = await resolveMember(owner, 'views', key);
    signal.throwIfAborted();
    owner.scope.signal.throwIfAborted();
    const scope = createScope(owner.report, owner.scope);
    const abort = (): void => scope.dispose(signal.reason);
    signal.addEventListener('abort', abort, { signal: scope.signal });
    try {
      const cleanUp = await view(element, createContext(this.#runtime, owner, scope, element), props);
      if (typeof cleanUp === 'function') scope.add(cleanUp as () => unknown);
      // A React component runs as a view too, and returns its element.
      else if ((cleanUp as { $$typeof?: symbol } | undefined)?.$$typeof) throw unusable(owner, 'views', key);
      return scope;
    } catch (cause) {
      abort();
      throw cause instanceof PackageError || !owner.name ? cause : thrownBy('evaluation', owner.name, `view "${key}"`, cause);
    }
  }

  /** Runs the handlers of a route, or with none, ends the current one. Returns whether any matched. @internal */
  enterRoute(route?: Route): boolean {
    return this.#runtime.routes.enter(route);
  }

  /** Undoes all views, controllers, stores and listeners, latest first. Packages stay loaded in their loader. */
  destroy(): void {
    this.#host.scope.dispose();
  }

  #adopt(name: string, definition: PackageDefinition, scope: Scope, report: Owner['report']): Owner {
    const { owners } = this.#runtime;
    scope.add(() => {
      if (owners.get(name) === owner) owners.delete(name);
      for (const [controller, other] of this.#waiting ?? []) if (other === owner) this.#waiting!.delete(controller);
    });
    const storeScope = createScope(report, scope);
    const owner: Owner = { name, definition, scope, storeScope, report, controllers: new Map(), stores: new Map() };
    owners.set(name, owner);
    return owner;
  }

  async #start(owner: Owner, keys: readonly string[]): Promise<Started[]> {
    const started = [];
    for (const key of keys) started.push(await initController(this.#runtime, owner, key));
    for (const controller of started) {
      if (this.#waiting) this.#waiting.set(controller, owner);
      else await controller.launch();
    }
    return started;
  }

  async #getController(caller: Owner, name: string): Promise<object> {
    const [owner, key] = locate(this.#runtime.owners, caller, name);
    // An eager controller is launched with its siblings, after every `init`.
    const [started] = isLazy(own(owner.definition.controllers, key))
      ? await this.#start(owner, [key])
      : [await initController(this.#runtime, owner, key)];
    return started!.instance;
  }
}
