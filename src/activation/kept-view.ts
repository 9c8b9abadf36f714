import { createScope, type Scope } from '../base/scope.ts';
import { until } from '../base/waiting.ts';
import { browserClock as clock } from '../browser/clock.ts';
import { make } from '../browser/elements.ts';
import { styleShadowOf } from '../browser/shadow-sheets.ts';
import { titleOf, viewAccessOf } from '../features/view-access.ts';
import { maskOptions, type Cover } from '../features/mask/masking.ts';
import { inTime } from '../kernel/request.ts';
import type { Loader } from '../features/types.ts';
import { mask } from '../features/mask/mask.ts';
import { fillPlace } from './fill.ts';
import type { Stage } from './view-life.ts';
import { syncApplication } from './views.ts';

/** A view to show. */
export interface Activation {
  /** Empty for one of the host's own views. */
  readonly package: string;
  /** Default: `Main`. */
  readonly view?: string;
  readonly props?: Readonly<Record<string, unknown>>;
  /** A kept view is mounted afresh when this differs from last time. */
  readonly key?: string;
  /** Called whenever the view has appeared: also after Retry, and after a swap of its package. */
  readonly onShown?: Stage['onShown'];
  readonly onGone?: Stage['onGone'];
}

/** A view with its element, which it keeps while others are shown. */
export interface KeptView {
  readonly activation: Activation;
  readonly element: HTMLElement;
  /** Ends when the view fails to mount, is unmounted, or its package goes. */
  readonly scope: Scope;
  /** Mounts it into its element, once. Meanwhile `container` is masked. */
  mount(container: HTMLElement, signal: AbortSignal): Promise<void>;
}

export const idOf = ({ package: name, view = 'Main' }: Activation): string => `${name}:${view}`;

export function createKeptView(loader: Loader, activation: Activation, parent: Scope): KeptView {
  const { options } = viewAccessOf(loader);
  const { package: name, view = 'Main' } = activation;
  const id = idOf(activation);
  const element = make('div', { 'data-lading-view': id, 'data-lading-package': name }, '');
  const scope = createScope(undefined, parent);
  let mounting: Promise<void> | undefined;
  let isMounted = false;
  scope.add(() => element.remove());

  async function render(deadline: AbortSignal): Promise<void> {
    deadline.onabort = () => scope.dispose(deadline.reason);
    try {
      const [application] = await Promise.all([syncApplication(loader), styleShadowOf(element, scope)]);
      const settle = fillPlace(element, scope);
      const mounted = await application.mount(id, element, activation.props ?? {}, scope.signal);
      settle();
      mounted.add(() => scope.dispose());
      isMounted = true;
    } catch (error) {
      scope.dispose(error);
      throw error;
    }
  }

  async function mount(container: HTMLElement, signal: AbortSignal): Promise<void> {
    if (isMounted) return;
    let cover: Cover | undefined;
    // A lazy or async view takes time too. One that is done within this task needs no mask.
    const cancelMask = clock.after(0, () => {
      if (options.mask !== false)
        cover = mask(
          { ...maskOptions(options.mask), target: container },
          () => titleOf(loader, name),
          () => options.messages,
        );
    });
    const { retries = 2, timeout = 30_000 } = options;
    // The deadline waits for files that the loader gets. It cannot see a native `import()`, which gets this much longer.
    mounting ??= inTime({ options: { timeout: timeout * (retries + 2) }, clock, package: name }, `show "${view}"`, render);
    try {
      await until(mounting, signal);
    } finally {
      cancelMask();
      cover?.lift();
    }
  }

  return { activation, element, scope, mount };
}
