import { isLazy } from '../base/definition.ts';
import { own } from '../base/records.ts';
import { createScope, guard, type Scope } from '../base/scope.ts';
import type { Runtime } from './context.ts';
import { initController } from './controllers.ts';
import { locate, type Owner, type Started } from './owner.ts';
import { createRouteHandlers } from './route-handlers.ts';
import type { PackageDefinition, RunningApplication } from './types.ts';

/** The host and the packages of one application, and the order in which their controllers start. */
export interface Members {
  readonly runtime: Runtime;
  /** Adds a package, or with an empty name the host, until `scope` ends. */
  adopt(name: string, definition: PackageDefinition, scope: Scope, report: Owner['report']): Owner;
  /** Runs every `init`, then every `launch`. Until `launchWaiting`, those wait. */
  start(owner: Owner, keys: readonly string[]): Promise<Started[]>;
  launchWaiting(): Promise<void>;
}

export function createMembers(app: RunningApplication, root: () => Element): Members {
  const owners = new Map<string, Owner>();
  const runtime: Runtime = { app, owners, bus: new Map(), routes: createRouteHandlers(), root, getController };
  /** Controllers whose `launch` waits for the application's. */
  const waiting = new Map<Started, Owner>();
  let isLaunched = false;

  function adopt(name: string, definition: PackageDefinition, scope: Scope, report: Owner['report']): Owner {
    scope.add(() => {
      if (owners.get(name) === owner) owners.delete(name);
      for (const [controller, other] of waiting) if (other === owner) waiting.delete(controller);
    });
    const storeScope = createScope(report, scope);
    const owner: Owner = { name, definition, scope, storeScope, report, controllers: new Map(), stores: new Map() };
    owners.set(name, owner);
    return owner;
  }

  async function start(owner: Owner, keys: readonly string[]): Promise<Started[]> {
    const started = [];
    for (const key of keys) started.push(await initController(runtime, owner, key));
    for (const controller of started) {
      if (isLaunched) await controller.launch();
      else waiting.set(controller, owner);
    }
    return started;
  }

  async function launchWaiting(): Promise<void> {
    isLaunched = true;
    for (const [controller, owner] of waiting) {
      waiting.delete(controller);
      // A package's load has resolved by now, so its failure can only be reported.
      await (owner.name ? guard(controller.launch, owner.report) : controller.launch());
    }
  }

  async function getController(caller: Owner, name: string): Promise<object> {
    const [owner, key] = locate(owners, caller, name);
    // An eager controller is launched with its siblings, after every `init`.
    if (!isLazy(own(owner.definition.controllers, key))) return (await initController(runtime, owner, key)).instance;
    const [started] = await start(owner, [key]);
    return started!.instance;
  }

  return { runtime, adopt, start, launchWaiting };
}
