import { memo } from '../base/memo.ts';
import { createScope, guard, type Scope } from '../base/scope.ts';
import { locate, memberOf, type Owner } from './owner.ts';
import type { RouteHandlers } from './route-handlers.ts';
import type { Context, RunningApplication } from './types.ts';
import { addVeto } from './vetoes.ts';

/** What all contexts of one application share. */
export interface Runtime {
  readonly app: RunningApplication;
  readonly owners: Map<string, Owner>;
  readonly bus: Map<string, Set<(payload: unknown) => void>>;
  readonly routes: RouteHandlers;
  root(): Element;
  getController(caller: Owner, name: string): Promise<object>;
}

/** Makes the context of a controller or store, or, given its element, of a view. */
export function createContext(runtime: Runtime, owner: Owner, scope: Scope, element?: Element): Context {
  const root = (): Element => element ?? runtime.root();
  const safely = (action: () => unknown): void => void guard(action, owner.report);
  return {
    app: runtime.app,
    signal: scope.signal,
    control(selectors) {
      for (const [selector, handlers] of Object.entries(selectors)) {
        const container = root();
        // A malformed selector should throw here, not at the first click.
        container.matches(selector);
        for (const [type, handler] of Object.entries(handlers)) {
          // Events such as `focus` do not bubble, and are seen only on their way down.
          for (const capture of [false, true]) {
            const listener = (event: Event): void => {
              const match = (event.target as Element).closest?.<HTMLElement>(selector);
              if (match && container.contains(match) && (capture ? !event.bubbles && match === event.target : event.bubbles))
                safely(() => handler?.(event as never, match));
            };
            container.addEventListener(type, listener, capture);
            scope.add(() => container.removeEventListener(type, listener, capture));
          }
        }
      }
    },
    ref: (selector) => root().querySelector(selector) as never,
    on(event, handler) {
      const listeners = memo(runtime.bus, event, () => new Set());
      const listener = (payload: unknown): void => safely(() => handler(payload as never));
      listeners.add(listener);
      return scope.add(() => listeners.delete(listener));
    },
    emit(event, payload) {
      const listeners = runtime.bus.get(event);
      for (const listener of [...(listeners ?? [])]) if (listeners!.has(listener)) listener(payload);
    },
    route(pattern, handler) {
      scope.add(runtime.routes.add({ pattern, owner, group: element ?? owner, run: (route) => handler(route.params, route) }));
    },
    getStore: (name) => getStore(runtime, owner, name) as never,
    getController: (name) => runtime.getController(owner, name) as never,
    beforeLeave: (ask) => scope.add(addVeto({ package: owner.name, element, ask, report: owner.report })),
    onDispose: (cleanUp) => void scope.add(cleanUp),
  };
}

/** A store belongs to the package that defines it, whoever asks first. */
export function getStore(runtime: Runtime, caller: Owner, name: string): unknown {
  const [owner, key] = locate(runtime.owners, caller, name);
  return memo(owner.stores, key, () => {
    const make = memberOf(owner, 'stores', key);
    const scope = createScope(owner.report, owner.storeScope);
    try {
      return { store: make(createContext(runtime, owner, scope)) };
    } catch (error) {
      scope.dispose();
      throw error;
    }
  }).store;
}
