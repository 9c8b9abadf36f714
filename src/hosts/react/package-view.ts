import { createElement, useEffect, useInsertionEffect, useLayoutEffect, useMemo, useRef, useState } from 'react';
import type { HTMLAttributes, ReactElement, ReactNode } from 'react';
import { createPortal, flushSync } from 'react-dom';
import type { Loader } from '../../features/types.ts';
import type { Props } from '../props.ts';
import { bindView, type ViewBinding } from '../view-binding.ts';
import { useLoader } from './provider.ts';

/** The props of `PackageView`. Any other goes to its `<div>`. */
export interface PackageViewProps extends Omit<HTMLAttributes<HTMLDivElement>, 'children' | 'dangerouslySetInnerHTML'> {
  /** The package. */
  name: string;
  /** Default: `Main`. */
  view?: string;
  /** What the view gets as its props. */
  props?: object;
}

interface Portal {
  readonly binding: ViewBinding;
  readonly element: HTMLElement;
  render(props: Props): unknown;
}

/** Loads a package under a mask and shows one of its views. A failure shows in place, with a Retry button. */
export function PackageView({ name, view = 'Main', props, ...attributes }: PackageViewProps): ReactElement {
  const container = useRef<HTMLDivElement>(null);
  const [binding, portal] = useBinding(useLoader(), name, view);
  const current = { ...props };
  // A loaded view is there before the next paint. React 18 warns of a layout effect on a server.
  (globalThis.document ? useLayoutEffect : useEffect)(() => binding.update(container.current!, current));
  // This also ends when Activity hides the tree and, under StrictMode, when Suspense shows it again.
  useEffect(() => {
    const element = container.current!;
    return () => (element.isConnected ? binding.pause() : binding.close());
  }, [binding]);
  // The one kind of effect that lasts while the tree is hidden. It may set no state, and a view's clean-up might.
  useInsertionEffect(() => () => queueMicrotask(binding.close), [binding]);
  return createElement(
    'div',
    { ...attributes, key: `${name}:${view}`, ref: container, 'data-lading-outlet': '' },
    portal && createPortal(portal.render(current) as ReactNode, portal.element),
  );
}

function useBinding(loader: Loader, name: string, view: string): [ViewBinding, Portal | undefined] {
  const [portal, setPortal] = useState<Portal>();
  const binding = useMemo(() => {
    const binding: ViewBinding = bindView(loader, name, view, {
      framework: createElement,
      portal(element, render) {
        const added = { binding, element, render };
        // Within this task, before the outlet's mask would keep the view from taking the focus.
        flushSync(() => setPortal(added));
        // The undo may be called from an effect, where React cannot flush.
        return () => queueMicrotask(() => flushSync(() => setPortal((now) => (now === added ? undefined : now))));
      },
    });
    return binding;
  }, [loader, name, view]);
  return [binding, portal?.binding === binding ? portal : undefined];
}
