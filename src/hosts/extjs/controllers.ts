import { failure, thrownBy } from '../../base/errors.ts';
import { listOf } from '../../base/records.ts';
import type { Scope } from '../../base/scope.ts';
import { ext, extend, type App, type Controller, type ExtClass } from './ext.ts';

/** The classes of the given names, which may be short. */
export const namedControllers = (name: string, namespace: unknown, names: readonly string[]): ExtClass[] =>
  names.map((given) => {
    const { ClassManager, app } = ext();
    const found = [`${namespace}.controller.${given}`, given].map((one) => ClassManager.classes[one]).find(Boolean);
    if (extend(found, app?.Controller)) return found!;
    throw failure('registration', name, `it defines no Ext.app.Controller "${given}". Correct its "controllers".`);
  });

/** Every wanted controller in `<namespace>.controller`, but for those that are there to be extended. */
export function controllersIn(namespace: string, isWanted: (Class: ExtClass) => boolean): ExtClass[] {
  const { ClassManager, app } = ext();
  const all = Object.entries(ClassManager.classes).flatMap(([name, Class]) =>
    name.startsWith(`${namespace}.controller.`) && name === Class?.$className && extend(Class, app?.Controller) && isWanted(Class)
      ? [Class]
      : [],
  );
  return all.filter((Base) => !all.some((Class) => extend(Class, Base)));
}

/** Runs every `init`, then every `onLaunch`. The controllers that this makes are destroyed with `scope`. */
export function startControllers(app: App, name: string, classes: readonly ExtClass[], scope: Scope): void {
  const attempt = <T>(stage: string, { $className }: ExtClass, action: () => T): T => {
    try {
      return action();
    } catch (cause) {
      throw thrownBy('registration', name, `${stage} of controller "${$className}"`, cause);
    }
  };
  // Ext would make those that they list in `controllers` too, but never launch them.
  const all = new Set(classes);
  for (const { prototype } of all)
    for (const Listed of listOf(prototype.controllers as string[]).map((one) => ext().ClassManager.get(one)))
      if (Listed) all.add(Listed);
  // One that the application has made itself is the application's to start and to destroy.
  const made = [...all]
    .filter((Class) => !app.getController(Class.$className, true))
    .map((Class) => [Class, attempt('the constructor', Class, () => create(app, Class, scope))] as const);
  for (const [Class, controller] of made) attempt('init', Class, () => controller.doInit(app));
  for (const [Class, controller] of made) attempt(launchHook(Class), Class, () => controller[launchHook(Class)]!(app));
}

/** Controllers that were written for Sencha Touch have `launch`. */
const launchHook = ({ prototype }: ExtClass): 'launch' | 'onLaunch' =>
  typeof prototype.launch === 'function' && prototype.onLaunch === ext().app!.Controller!.prototype.onLaunch
    ? 'launch'
    : 'onLaunch';

/** Not by `getController`: that initialises in some versions only, and files `Orders.controller.Main` over the host's `Main`. */
function create(app: App, Class: ExtClass, scope: Scope): Controller {
  const { $className, prototype } = Class;
  keepStoresApart(Class);
  const id = (prototype.config as { id?: string } | undefined)?.id ?? $className;
  const controller = new Class({ application: app, moduleClassName: $className, id }) as Controller;
  scope.add(() => controller.destroyed || controller.destroy());
  app.controllers.add(controller);
  for (const hook of ['init', launchHook(Class)] as const) dropSecondCall(controller, hook);
  return controller;
}

/** An application may go on starting its late controllers by hand. Its first call doubles ours; later ones are meant. */
function dropSecondCall(controller: Controller, hook: 'init' | 'launch' | 'onLaunch'): void {
  const original = controller[hook]!;
  let calls = 0;
  controller[hook] = (...args) => (++calls === 2 ? undefined : original.apply(controller, args));
}

const patched = /* @__PURE__ */ new WeakSet<ExtClass>();

/** Ext files a store under its short name, so a second package's `Items` would be the first one's. */
function keepStoresApart(Class: ExtClass): void {
  if (patched.has(Class)) return;
  patched.add(Class);
  const { prototype } = Class;
  const inherited = prototype.getStore as (name: string) => object;
  // On the prototype, since the constructor makes the stores.
  prototype.getStore = function (this: { $namespace: string }, name: string): object {
    const { ClassManager, StoreManager } = ext();
    const storeId = `${this.$namespace}.store.${name}`;
    const [Store, taken] = [ClassManager.classes[storeId], StoreManager.get(name)];
    if (!Store?.$isClass || !taken || taken instanceof Store) return inherited.call(this, name);
    return StoreManager.get(storeId) ?? new Store({ storeId });
  };
}
