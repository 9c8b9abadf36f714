import { definitionOf, isLazy } from '../base/definition.ts';
import type { Lazy } from '../base/lazy.ts';
import { createScope, type Scope } from '../base/scope.ts';
import { findElement } from '../browser/elements.ts';
import type { Registration } from '../features/types.ts';
import { createContext, getStore } from './context.ts';
import { eagerControllers } from './controllers.ts';
import { createMembers, type Members } from './members.ts';
import { mountView } from './mount.ts';
import { locate, type Owner } from './owner.ts';
import type { ApplicationOptions, ControllerClass, Profile, Route, RunningApplication } from './types.ts';

interface State extends Members {
  readonly options: ApplicationOptions;
  readonly host: Owner;
  readonly controllers: Record<string, ControllerClass | Lazy<ControllerClass>>;
  launching?: Promise<void>;
  /** Set once the profiles have been asked. */
  chosen?: { profile?: Profile };
}

// Not a private field: with one, the type of `context.app` could be no other than this class, whose file imports that type.
const STATE = /* @__PURE__ */ Symbol();

/** The running application: the controllers, views and stores of the host and of every loaded package. */
export class Application implements RunningApplication {
  /** @internal */
  declare readonly [STATE]: State;

  constructor(options: ApplicationOptions = {}) {
    const members = createMembers(this, () => findElement(options.root ?? document.body, "Application's root"));
    const controllers = Object.assign(Object.create(null), options.controllers);
    const host = members.adopt('', { ...options, controllers }, createScope(), (error) => console.error(error));
    Object.defineProperty(this, STATE, { value: { ...members, options, host, controllers } });
  }

  /** The name of the first active profile. A loader takes it for `conditions.profile`. */
  get profile(): string | undefined {
    return profileOf(this[STATE])?.name;
  }

  /** Runs every controller's `init`, the profile's `launch`, the application's, then every controller's. Once. */
  launch(): Promise<void> {
    const state = this[STATE];
    const { options, runtime, host } = state;
    return (state.launching ??= Promise.resolve().then(async () => {
      const context = createContext(runtime, host, host.scope);
      if (options.root) runtime.root();
      await state.start(host, eagerControllers(host));
      await profileOf(state)?.launch?.(context);
      await options.launch?.(context);
      await state.launchWaiting();
    }));
  }

  /** Adds one of the host's controllers. After `launch()` it starts at once, and the promise tells when it has. */
  async addController(name: string, controller: ControllerClass | Lazy<ControllerClass>): Promise<void> {
    const { controllers, host, launching, start } = this[STATE];
    if (name in controllers) throw new Error(`Application: it has a controller "${name}" already. Choose another name.`);
    controllers[name] = controller;
    try {
      if (launching && !isLazy(controller)) await start(host, [name]);
    } catch (error) {
      delete controllers[name];
      throw error;
    }
  }

  /** The started controller: `Main` is the host's, `Users:Editor` a package's. */
  getController<T = unknown>(name: string): Promise<T> {
    const { runtime, host } = this[STATE];
    return runtime.getController(host, name) as Promise<T>;
  }

  /** The store, made on first use: `Session` is the host's, `Users:Users` a package's. */
  getStore<T = unknown>(name: string): T {
    const { runtime, host } = this[STATE];
    return getStore(runtime, host, name) as T;
  }

  /** Starts a package's controllers: every `init`, then every `launch`. A loader calls this. */
  async register({ name, exports, signal, report = this[STATE].host.report }: Registration): Promise<void> {
    const { host, adopt, start } = this[STATE];
    signal.throwIfAborted();
    if (host.scope.signal.aborted) throw new Error('The application is destroyed');
    const scope = createScope(report, host.scope);
    signal.addEventListener('abort', () => scope.dispose(signal.reason), { signal: scope.signal });
    const owner = adopt(name, definitionOf(exports), scope, report);
    try {
      await start(owner, eagerControllers(owner));
    } catch (error) {
      scope.dispose();
      throw error;
    }
  }

  /** Renders a view, such as `Users:Main`, into `element`. Resolves to its scope. @internal */
  async mount(name: string, element: HTMLElement, props: Readonly<Record<string, unknown>>, signal: AbortSignal): Promise<Scope> {
    const { runtime, host } = this[STATE];
    return mountView(runtime, locate(runtime.owners, host, name), element, props, signal);
  }

  /** Runs the handlers of a route, or with none, ends the current one. Returns whether any matched. @internal */
  enterRoute(route?: Route, fail?: (error: unknown) => void): boolean {
    return this[STATE].runtime.routes.enter(route, fail);
  }

  /** Undoes all views, controllers, stores and listeners, latest first. Packages stay loaded in their loader. */
  destroy(): void {
    this[STATE].host.scope.dispose();
  }
}

function profileOf(state: State): Profile | undefined {
  state.chosen ??= { profile: state.options.profiles?.find((profile) => profile.isActive?.() ?? true) };
  return state.chosen.profile;
}
