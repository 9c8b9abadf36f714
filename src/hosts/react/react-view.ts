// Bundled into packages, so it must not import the loader.
import { createContext, createElement, useContext, useLayoutEffect } from 'react';
import type { ComponentType, Context as ReactContext, ReactElement } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import type { Context, View } from '../../application/types.ts';
import type { Props } from '../props.ts';
import { componentView, outsideView, VIEW_CONTEXT, type Mounting, type Root } from '../view-host.ts';
import { Catcher } from './catcher.ts';
import { PackageFailure } from './failure.ts';

type ViewContext = ReactContext<Context | undefined>;

// Kept with React itself, so that one package's hook works in another package's view.
const viewContext = (): ViewContext =>
  ((createContext as { [VIEW_CONTEXT]?: ViewContext })[VIEW_CONTEXT] ??= createContext<Context | undefined>(undefined));

/** The Lading context of the view that this component is part of: its stores, controllers and events. */
export function useViewContext(): Context {
  const context = useContext(viewContext());
  if (!context) throw outsideView('reactView');
  return context;
}

/** Turns a component into a view. In a React host it joins the host's tree, and anywhere else it has a root of its own. */
export function reactView<P extends object>(component: ComponentType<P>): View {
  const render = ({ context, shown, failed, explain }: Mounting, props: Props): ReactElement =>
    createElement(
      viewContext().Provider,
      { value: context },
      createElement(
        Catcher,
        {
          data: props,
          onError: failed,
          renderError: (error, retry) => createElement(PackageFailure, { error: explain(error), retry }),
        },
        createElement(component, props as P),
        createElement(OnCommit, { action: shown }),
      ),
    );
  return componentView(createElement, render, ownRoot);
}

function OnCommit({ action }: { action(): void }): null {
  useLayoutEffect(action, [action]);
  return null;
}

function ownRoot(element: HTMLElement, render: (props: Props) => ReactElement): Root {
  const root = createRoot(element);
  let isFirst = true;
  return {
    update(props) {
      // The first render ends within this task, before the outlet's mask would keep the view from taking the focus.
      if (isFirst) flushSync(() => root.render(render(props)));
      else root.render(render(props));
      isFirst = false;
    },
    // The caller may be an effect of another root, where React cannot unmount.
    unmount: () => queueMicrotask(() => root.unmount()),
  };
}
