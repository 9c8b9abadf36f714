import { computed, defineComponent, h, onActivated, onBeforeUnmount, onDeactivated, shallowRef, Teleport, watch } from 'vue';
import type { Component, DefineSetupFnComponent, VNode } from 'vue';
import type { PackageName } from '../../features/types.ts';
import type { Props } from '../props.ts';
import { bindView, type ViewBinding } from '../view-binding.ts';
import { useLoader } from './injection.ts';
import { routeGuards } from './route-guards.ts';

/** The props of `PackageView`. Any other attribute goes to its `<div>`. */
export interface PackageViewProps {
  /** The package. */
  name: string;
  /** Default: `Main`. */
  view?: string;
  /** What the view gets as its props. A listener is a prop such as `onSave`. */
  props?: object;
}

interface Portal {
  readonly key: symbol;
  readonly element: HTMLElement;
  render(props: Props): unknown;
}

/** Loads a package under a mask and shows one of its views. A failure shows in place, with a Retry button. */
export const PackageView: DefineSetupFnComponent<PackageViewProps> = /* @__PURE__ */ defineComponent(
  (own: PackageViewProps) => {
    const loader = useLoader();
    const container = shallowRef<HTMLElement>();
    const portal = shallowRef<Portal>();
    const props = computed<Props>(() => ({ ...own.props }));
    let binding: ViewBinding | undefined;
    let wasAway = false;

    function teleport(element: HTMLElement, render: Portal['render']): () => void {
      const added = (portal.value = { key: Symbol(), element, render });
      return () => void (portal.value === added && (portal.value = undefined));
    }

    // Before the render, so that the old view never gets the new view's props.
    watch([() => own.name, () => own.view], close);
    watch(
      [container, props, () => own.name, () => own.view],
      ([element]) => {
        if (element)
          (binding ??= bindView(loader, own.name, own.view, { framework: h, portal: teleport })).update(element, props.value);
      },
      { flush: 'post' },
    );
    // Under <KeepAlive>, the package may have arrived while the container was out of the page.
    onDeactivated(() => (wasAway = true));
    onActivated(() => wasAway && binding?.resume());
    onBeforeUnmount(close);

    function close(): void {
      binding?.close();
      binding = undefined;
    }

    return () => {
      const { key, element, render } = portal.value ?? {};
      return h('div', { ref: container, 'data-lading-outlet': '' }, [
        render && h(Teleport, { key, to: element }, [render(props.value) as VNode]),
      ]);
    };
  },
  { name: 'PackageView', props: ['name', 'view', 'props'] },
);

/** The settings of `routeComponent`. */
export interface RouteComponentOptions {
  /** Default: `Main`. */
  view?: string;
}

/**
 * Makes the `component` of a Vue Router route: a `PackageView` whose view gets the route's `props`.
 * The navigation does not wait, so a failure keeps its URL and shows in place.
 */
export function routeComponent<N extends string>(name: PackageName<N>, { view }: RouteComponentOptions = {}): Component {
  const component = defineComponent(
    (_props, { attrs }) =>
      () =>
        h(PackageView, { name, view, props: { ...attrs } }),
    // The name is what `include` and `exclude` of <KeepAlive> match.
    { name: view ? `${name}:${view}` : name, inheritAttrs: false },
  );
  return Object.assign(component, routeGuards, { beforeRouteLeave: leaveOnce() });
}

type Target = { readonly path: string; readonly redirectedFrom?: object };

/** The router asks again after a redirect, and `discoverRoutes` redirects to the same path. The user answers once. */
function leaveOnce(): typeof routeGuards.beforeRouteLeave {
  const agreed = new WeakMap<object, string>();
  return async function (to: Target, from) {
    const navigation = to.redirectedFrom ?? to;
    if (agreed.get(navigation) === to.path) return true;
    const verdict = await routeGuards.beforeRouteLeave.call(this, to, from);
    if (verdict === true || verdict === undefined) agreed.set(navigation, to.path);
    return verdict;
  };
}
