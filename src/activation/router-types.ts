import type { Observable } from 'rxjs';
import type { Route } from '../application/types.ts';
import type { Loader } from '../features/types.ts';

/** The settings of a router. */
export interface RouterOptions {
  /** Where views show: an element or a selector. */
  outlet: Element | string;
  /** Default: `Package`. */
  loader?: Loader;
  /** `'hash'` reads `#/x` and `#!/x`. Default: `'history'`. */
  mode?: 'history' | 'hash';
  /** The path under which the application lives, in history mode. Default: `/`. */
  base?: string;
  /** Where `/` leads. */
  defaultRoute?: string;
  /** The host's own routes, from pattern to one of the application's `views`. They win over those of packages. */
  routes?: Readonly<Record<string, string>>;
  /** For a path that nothing claims: a path to go to, or a function that fills `element`. Default: a short message. */
  notFound?: string | ((element: HTMLElement, route: Route) => unknown);
  /** Asked before any file of a package is fetched. `false` refuses, and a path redirects. */
  guard?(route: Route): boolean | string | undefined | Promise<boolean | string | undefined>;
  /** Whether to prefetch a link's package on hover, focus and touch. Default: true, unless there is a `guard`. */
  prefetch?: boolean;
}

/** The settings of one navigation. */
export interface NavigateOptions {
  /** Takes the place of the current entry in the browser's history. */
  replace?: boolean;
  /** The views have agreed to be left. @internal */
  isAgreed?: boolean;
}

/** Shows the package that the URL names. */
export interface Router {
  /** The current route, at once if there is one, and then each that the guard lets through. */
  readonly current$: Observable<Route>;
  /** Resolves to whether the view is shown. A failure shows in the outlet, and does not reject. */
  navigate(path: string, options?: NavigateOptions): Promise<boolean>;
  /** Stops following the URL, and unmounts its views. */
  stop(): void;
}
