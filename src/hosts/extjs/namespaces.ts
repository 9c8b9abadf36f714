import { ext, extend, type ExtClass } from './ext.ts';

const namespaces = /* @__PURE__ */ new Set<string>();

/** Makes the short `stores`, `views` and `models` of controllers that are defined from now on resolve in this namespace. */
export function addNamespace(namespace: unknown): void {
  if (typeof namespace !== 'string' || !namespace) return;
  const { app, Class } = ext();
  app?.addNamespaces?.(namespace);
  if (!namespaces.size) Class.registerPreprocessor('ladingNamespace', correctNamespace, true, 'last');
  namespaces.add(namespace);
}

/** Ext takes the longest prefix that has a loader path for a namespace, even one such as `Shop.controller`. */
function correctNamespace(Class: ExtClass, members: Record<string, unknown>): void {
  const { app } = ext();
  const { $className, $namespace, namespace } = members;
  if (!app || $namespace || namespace || typeof $className !== 'string') return;
  if (!extend(Class, app.Controller) && !extend(Class, app.Profile)) return;
  const guess = app.getNamespace($className) ?? '';
  const meant = /^(.+)\.(?:controller|profile)(?:\.|$)/.exec(guess)?.[1];
  if (meant && namespaces.has(meant) && !namespaces.has(guess)) members.$namespace = meant;
}
