// Bundled into packages with `reactView` and `vueView`, so it must not import the loader.
import type { Context, View } from '../application/types.ts';
import { thrownBy } from '../base/errors.ts';
import type { Props } from './props.ts';

/**
 * What `PackageView` offers the view that it mounts. Built packages carry their own copy of the other side,
 * and outlive the host's version of Lading: add to this, but change nothing.
 */
export interface ViewHost {
  /**
   * Puts `render`'s result into `element`, as part of the host's own tree. `framework` is React's `createElement` or
   * Vue's `h`. Returns the undo, or nothing if the host runs on another framework, or on another copy of it.
   */
  adopt(framework: unknown, element: HTMLElement, render: (props: Props) => unknown): (() => void) | undefined;
  /** Calls `update` with the props now, and whenever they change. Returns the undo. */
  follow(update: (props: Props) => void): () => void;
}

/** Where a view's props hold their `ViewHost`. */
export const VIEW_HOST = /* @__PURE__ */ Symbol.for('lading.view-host');

/** Where every copy of a binding finds the context of the view around a component. */
export const VIEW_CONTEXT = /* @__PURE__ */ Symbol.for('lading.view-context');

/** What a framework's root component gets from one mount of its view. */
export interface Mounting {
  readonly context: Context;
  /** Tells the outlet that the component is on screen. */
  shown(): void;
  /** Fails the mount, unless the component has been on screen. */
  failed(error: unknown): void;
  /** Names the package and the view in an error of the component. */
  explain(error: unknown): unknown;
}

/** A root of the view's own, where the host has no tree for it. */
export interface Root {
  update(props: Props): void;
  unmount(): void;
}

/** Makes a view that joins the host's tree if it can, and otherwise has a root of its own. */
export function componentView<Node>(
  framework: unknown,
  render: (mounting: Mounting, props: Props) => Node,
  createRoot: (element: HTMLElement, render: (props: Props) => Node) => Root,
): View {
  return (element, context, props) =>
    new Promise<void>((shown, failed) => {
      const { ladingPackage: name, ladingView: id = '' } = element.dataset;
      const explain = (error: unknown): unknown =>
        // By name, since this copy of the class is not the host's.
        !name || (error as Error | undefined)?.name === 'PackageError'
          ? error
          : thrownBy('evaluation', name, `view "${id.slice(name.length + 1)}"`, error);
      const mounting: Mounting = { context, shown, failed, explain };
      const renderWith = (current: Props): Node => render(mounting, current);
      const host = (props as { [VIEW_HOST]?: ViewHost })[VIEW_HOST];
      // A view that goes while it is suspended must not keep its outlet waiting.
      context.onDispose(shown);
      const release = host?.adopt(framework, element, renderWith);
      if (release) return context.onDispose(release);
      const root = createRoot(element, renderWith);
      context.onDispose(root.unmount);
      if (host) context.onDispose(host.follow(root.update));
      else root.update(props);
    });
}

/** The error of `useViewContext` outside a view. */
export const outsideView = (helper: string, caller = 'useViewContext'): Error =>
  new Error(`${caller}() was called outside a package's view. Make the view with ${helper}(), or pass the context down.`);
