// Bundled into packages, so it must not import the loader.
import { getContext, mount } from 'svelte';
import type { Context, View } from '../../application/types.ts';
import { componentView, outsideView, VIEW_CONTEXT } from '../view-host.ts';
import { createRoot, type Rendering } from './root.ts';

/** The Lading context of the view that this component is part of. Call it while the component is set up. */
export function getViewContext(): Context {
  const context = getContext<Context>(VIEW_CONTEXT);
  if (!context) throw outsideView('svelteView', 'getViewContext');
  return context;
}

/** Turns a Svelte 5 component into a view. Under `packageView` on the same copy of Svelte, it gets the host's contexts. */
export const svelteView = (component: (internals: never, props: never) => unknown): View =>
  componentView<Rendering>(mount, (mounting, props) => ({ component, mounting, props }), createRoot);
