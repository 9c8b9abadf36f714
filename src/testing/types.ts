import type { ApplicationOptions, Context } from '../application/types.ts';
import type { Lazy } from '../base/lazy.ts';

/** What surrounds the package under test. */
export interface StartOptions {
  /** Its name, for messages, for `data-lading-package` and for code that says `Users:Editor`. Default: `'Package'`. */
  name?: string;
  /** Other packages by name, each as its exports or its definition. They start first, and `Package.load` gives them. */
  standIns?: Readonly<Record<string, object>>;
  /** The modules of variants, laid over the package in order. */
  variants?: readonly object[];
  /** The host's controllers, stores and views. Its `launch` runs before the package starts. */
  host?: Omit<ApplicationOptions, 'root'>;
}

/** A view in the document. */
export interface MountedView {
  /** The element that it rendered into. */
  readonly element: HTMLElement;
  /** Runs its clean-up, and removes its element. */
  unmount(): void;
}

type Members<M, Kind extends string> = (M extends { default: infer D } ? D : M) extends { [K in Kind]: infer T } ? T : object;
type Name<M, Kind extends string> = (keyof Members<M, Kind> & string) | (string & {});
type Member<M, Kind extends string, N> = N extends keyof Members<M, Kind> ? Members<M, Kind>[N] : unknown;
type Instance<T> = T extends new () => infer I
  ? I
  : T extends Lazy<infer L>
    ? Instance<L extends { default: infer D } ? D : L>
    : unknown;

/** A package that runs in an application of its own. A short name means the package's, `Auth:Sessions` a stand-in's. */
export interface StartedPackage<M = object> extends Pick<Context, 'on' | 'emit'> {
  /** What its handlers and clean-ups threw. Take out those that the test expects: `stop` throws the rest. */
  readonly errors: unknown[];
  /** The store, made on first use. */
  getStore<N extends Name<M, 'stores'>>(name: N): Member<M, 'stores', N> extends (context: Context) => infer S ? S : unknown;
  /** The started controller, fetched first if it is lazy. */
  getController<N extends Name<M, 'controllers'>>(name: N): Promise<Instance<Member<M, 'controllers', N>>>;
  /** Renders a view into the document, where the controllers hear its events. Default: `Main`. */
  mount(view?: Name<M, 'views'>, props?: Readonly<Record<string, unknown>>): Promise<MountedView>;
  /** Runs the `context.route` handlers for a path, which may have a query. Returns whether any matched. */
  navigate(path: string): boolean;
  /** Undoes everything, as an unload does. Rejects if `errors` then holds any. */
  stop(): Promise<void>;
}
