import { Application } from '../application/application.ts';
import type { Context } from '../application/types.ts';
import { overlay, type Exports } from '../base/definition.ts';
import { createScope } from '../base/scope.ts';
import { make } from '../browser/elements.ts';
import { listInLoader } from './stand-ins.ts';
import type { StartedPackage, StartOptions } from './types.ts';

// Taken now, since a test may fake the timers later.
const realTimeout = globalThis.setTimeout;

/**
 * Starts a package's controllers in an application of its own, with no manifest and no network.
 * `module` is its exports (`import * as Users from './index'`) or its definition. Rejects as a load would.
 */
export async function startPackage<M extends object>(module: M, options: StartOptions = {}): Promise<StartedPackage<M>> {
  const { name = 'Package', standIns = {}, variants = [], host = {} } = options;
  for (const [key, value] of [[name, module] as const, ...Object.entries(standIns)]) {
    if (Object(value) !== value || 'then' in value)
      throw new TypeError(`Package "${key}": startPackage got ${value}. Give it the package's exports or its definition.`);
  }
  const errors: unknown[] = [];
  const report = (error: unknown): void => void errors.push(error);
  const scope = createScope(report);
  const { signal } = scope;
  const qualified = (member: string): string => (member.includes(':') ? member : `${name}:${member}`);

  const root = globalThis.document?.body.appendChild(document.createElement('div'));
  scope.add(() => root?.remove());
  function needRoot(): HTMLElement {
    if (root) return root;
    throw new Error(`Package "${name}": it needs a document. Run this test in a browser, in happy-dom or in jsdom.`);
  }
  // Without a document, stores and bus listeners still run, and only the use of an element fails.
  const missingRoot = new Proxy({} as Element, { get: needRoot });

  let context!: Context;
  const application = new Application({
    ...host,
    root: root ?? missingRoot,
    launch(given) {
      context = given;
      return host.launch?.(given);
    },
  });

  const exports = (variants as Exports[]).reduce(overlay, module as Exports);
  const packages = { ...standIns, [name]: exports };
  try {
    await listInLoader(packages, scope);
    await application.launch();
    for (const [key, value] of Object.entries(packages))
      await application.register({ name: key, exports: value as Exports, meta: {}, signal, report });
  } catch (error) {
    application.destroy();
    scope.dispose();
    throw error;
  }

  return {
    errors,
    on: context.on,
    emit: context.emit,
    getStore: (store) => application.getStore(qualified(store)),
    getController: (controller) => application.getController(qualified(controller)),
    async mount(view = 'Main', props = {}) {
      const id = qualified(view);
      const owner = id.slice(0, id.lastIndexOf(':'));
      const element = needRoot().appendChild(make('div', { 'data-lading-view': id, 'data-lading-package': owner }, ''));
      try {
        const mounted = await application.mount(id, element, props, signal);
        return {
          element,
          unmount() {
            mounted.dispose();
            element.remove();
          },
        };
      } catch (error) {
        element.remove();
        throw error;
      }
    },
    navigate(path) {
      const { pathname, searchParams } = new URL(path, 'http://localhost');
      return application.enterRoute({ path: pathname, query: searchParams, params: {}, package: name });
    },
    async stop() {
      // First, so that the package goes before its stand-ins, and all before their root.
      application.destroy();
      scope.dispose();
      // An async handler or clean-up rejects a little later.
      await new Promise((resolve) => realTimeout(resolve));
      const thrown = errors.splice(0);
      if (thrown.length)
        throw new AggregateError(
          thrown,
          `Package "${name}": a handler or clean-up threw "${thrown.join('", "')}". Fix it, or take it out of "errors".`,
        );
    },
  };
}
