// Bundled into packages, so it must not import the loader.
import { createApp, defineComponent, getCurrentInstance, h, inject, provide, shallowRef, watch } from 'vue';
import type { App, Component, VNode } from 'vue';
import type { Context, View } from '../../application/types.ts';
import { hasSameData, type Props } from '../props.ts';
import { componentView, outsideView, VIEW_CONTEXT, type Mounting, type Root } from '../view-host.ts';
import { FailurePanel, PackageBoundary } from './boundary.ts';

/** The settings of `vueView`. */
export interface VueViewOptions {
  /** Installs plugins, where the view has an application of its own. In a Vue host it has the host's, and this is not called. */
  setup?(app: App): unknown;
}

/** The Lading context of the view that this component is part of: its stores, controllers and events. */
export function useViewContext(): Context {
  const context = inject<Context | undefined>(VIEW_CONTEXT, undefined);
  if (!context) throw outsideView('vueView');
  return context;
}

const ViewRoot = /* @__PURE__ */ defineComponent(
  (props: { component: Component; mounting: Mounting; props: Props }) => {
    const { context, shown, failed, explain } = props.mounting;
    const instance = getCurrentInstance()!;
    let reset: (() => void) | undefined;
    provide(VIEW_CONTEXT, context);
    watch(
      () => props.props,
      (now, before) => hasSameData(now, before) || reset?.(),
    );
    // Vue gives no boundary an error in `data()`. It only breaks off the render, which is otherwise done by then.
    queueMicrotask(
      () => instance.isMounted || failed(new Error("Vue broke off its render. The browser's console has the cause")),
    );
    return () =>
      h(
        PackageBoundary,
        { onResolve: shown, onError: failed },
        {
          default: () => h(props.component, { ...props.props }),
          error: ({ error, retry }: { error: unknown; retry(): void }) => {
            reset = retry;
            return h(FailurePanel, { error: explain(error), retry });
          },
        },
      );
  },
  { props: ['component', 'mounting', 'props'] },
);

/** Turns a component into a view. In a Vue host it joins the host's tree, and anywhere else it has an application of its own. */
export function vueView(component: Component, { setup }: VueViewOptions = {}): View {
  function ownApp(element: HTMLElement, render: (props: Props) => VNode): Root {
    const current = shallowRef<Props>();
    const app = createApp({ render: () => render(current.value!) });
    setup?.(app);
    return {
      update(props) {
        const isFirst = !current.value;
        current.value = props;
        if (isFirst) app.mount(element);
      },
      unmount: () => app.unmount(),
    };
  }
  return componentView(h, (mounting, props) => h(ViewRoot, { component, mounting, props }), ownApp);
}
