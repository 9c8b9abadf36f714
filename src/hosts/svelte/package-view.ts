import { getAllContexts, mount, untrack } from 'svelte';
import { Package } from '../../package.ts';
import type { Loader } from '../../features/types.ts';
import type { Props } from '../props.ts';
import { bindView, type Tree, type ViewBinding } from '../view-binding.ts';
import type { Root } from '../view-host.ts';
import { createRoot, type Rendering } from './root.ts';

/** The parameter of `packageView`. */
export interface PackageViewOptions {
  /** The package. */
  name: string;
  /** Default: `Main`. */
  view?: string;
  /** What the view gets as its props. */
  props?: object;
  /** Default: `Package`. */
  loader?: Loader;
}

/** What Svelte calls when the parameter of `packageView` changes, and when its element goes. */
export interface PackageViewAction {
  update(options: PackageViewOptions): void;
  destroy(): void;
}

/** An action that loads a package under a mask and shows one of its views. A failure shows in place, with a Retry button. */
export function packageView(container: HTMLElement, options: PackageViewOptions): PackageViewAction {
  const contexts = getAllContexts();
  let open: { name: string; view?: string; loader: Loader; binding: ViewBinding } | undefined;
  let root: Root | undefined;
  let latest: Props = {};

  const tree: Tree = {
    framework: mount,
    portal(element, render) {
      const added = (root = createRoot(element, render as (props: Props) => Rendering, contexts));
      added.update(latest);
      return () => {
        if (root === added) root = undefined;
        added.unmount();
      };
    },
  };

  function update({ name, view, props, loader = Package }: PackageViewOptions): void {
    latest = { ...props };
    untrack(() => {
      if (open?.name !== name || open.view !== view || open.loader !== loader) {
        // First, so that the old view never gets the new view's props.
        open?.binding.close();
        root = undefined;
        open = { name, view, loader, binding: bindView(loader, name, view, tree) };
      }
      root?.update(latest);
      open.binding.update(container, latest);
    });
  }

  container.setAttribute('data-lading-outlet', '');
  update(options);
  return { update, destroy: () => open?.binding.close() };
}
