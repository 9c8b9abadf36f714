import { createElement, type ReactElement } from 'react';
import type { Exports } from '../../base/definition.ts';
import { failure } from '../../base/errors.ts';
import { own } from '../../base/records.ts';
import { Package } from '../../package.ts';
import type { Loader, PackageName } from '../../features/types.ts';
import { PackageView } from './package-view.ts';
import { PackageProvider } from './provider.ts';
import { useVetoes, type UseBlocker } from './use-vetoes.ts';

/** The settings of `lazyRoute`. */
export interface LazyRouteOptions {
  /** Default: `Main`. */
  view?: string;
  /** A hook that gives the view's props, such as React Router's `useParams`. Default: no props. */
  useProps?(): object;
  /** React Router's `useBlocker`. With it, the view's `context.beforeLeave` is asked before the router leaves it. */
  useBlocker?: UseBlocker;
  /** Default: `Package`. A route loads outside the tree, where no provider reaches. */
  loader?: Loader;
}

type DataFunction = (args: { request: Request }) => Promise<unknown>;

/**
 * Makes the `lazy` of a React Router route. The navigation waits for the package, and for the view's entry in its
 * `loaders` export; a form posts to that in its `actions`. A failure goes to the route's error boundary.
 */
export function lazyRoute<N extends string>(
  name: PackageName<N>,
  { view = 'Main', useProps, useBlocker, loader = Package }: LazyRouteOptions = {},
): () => Promise<{ Component(): ReactElement; loader: DataFunction; action: DataFunction }> {
  async function dataFunction(kind: 'loaders' | 'actions', { signal }: Request): Promise<DataFunction | undefined> {
    if (!globalThis.document) return;
    // The page stays usable, so that the user can go elsewhere meanwhile.
    const exports: Exports = await loader.load<string>(name, { signal, view, mask: false });
    return own(exports[kind] as Record<string, DataFunction> | undefined, view);
  }

  // The router keeps for good what `lazy` gives, a rejection too. So the package is loaded by what runs on each visit.
  return async () => ({
    Component() {
      if (useBlocker) useVetoes(useBlocker, `${name}:${view}`);
      return createElement(PackageProvider, { loader }, createElement(PackageView, { name, view, props: useProps?.() }));
    },
    loader: async (args) => (await (await dataFunction('loaders', args.request))?.(args)) ?? null,
    async action(args) {
      const action = await dataFunction('actions', args.request);
      if (action) return action(args);
      throw failure('registration', name, `a form was sent to its view "${view}", which has no action. Export it in "actions".`);
    },
  });
}
