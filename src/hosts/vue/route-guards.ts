import { isVNode, type ComponentInternalInstance, type ComponentPublicInstance, type VNode } from 'vue';
import { mayLeave, vetoesIn } from '../../application/vetoes.ts';

type Location = { readonly path: string };
type Guard = (this: unknown, to: Location, from: Location, next: (verdict?: unknown) => void) => unknown;
type GuardName = 'beforeRouteLeave' | 'beforeRouteUpdate';

/** Vue Router asks only the component of a route. These pass its questions on to the view inside. */
export const routeGuards = {
  beforeRouteLeave(this: ComponentPublicInstance, to: Location, from: Location): Promise<unknown> {
    return ask(this, 'beforeRouteLeave', to, from);
  },
  beforeRouteUpdate(this: ComponentPublicInstance, to: Location, from: Location): Promise<unknown> {
    return ask(this, 'beforeRouteUpdate', to, from);
  },
};

async function ask(route: ComponentPublicInstance, name: GuardName, to: Location, from: Location): Promise<unknown> {
  if (to.path !== from.path && !(await mayLeave(vetoesIn(route.$el as Element)))) return false;
  const view = findGuarded(route.$.subTree, name);
  if (!view) return true;
  const guard = guardOf(view, name)!;
  // A guard that takes `next` answers through it.
  return new Promise((resolve, reject) => {
    Promise.resolve(guard.call(view.proxy, to, from, resolve)).then((verdict) => guard.length < 3 && resolve(verdict), reject);
  });
}

const guardOf = ({ type }: ComponentInternalInstance, name: GuardName): Guard | undefined =>
  (type as Record<string, Guard>)[name];

/** The outermost component with such a guard. Those of nested routes are asked by the router itself. */
function findGuarded(node: VNode, name: GuardName): ComponentInternalInstance | undefined {
  const { component, suspense, children } = node;
  if (component?.type.name === 'RouterView') return undefined;
  if (component) return guardOf(component, name) ? component : findGuarded(component.subTree, name);
  const inner = suspense?.activeBranch ? [suspense.activeBranch] : Array.isArray(children) ? children : [];
  return inner
    .filter(isVNode)
    .map((child) => findGuarded(child, name))
    .find(Boolean);
}
