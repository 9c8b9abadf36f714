import { inTime } from '../assets/request.ts';
import { memo } from '../base/memo.ts';
import { createScope, type Scope } from '../base/scope.ts';
import { until } from '../base/waiting.ts';
import { make } from '../dom/elements.ts';
import { maskOptions, titleOf } from '../loader/loader.ts';
import { stateOf } from '../loader/state.ts';
import type { Loader } from '../loader/types.ts';
import { mask } from '../mask/mask.ts';
import { fillPlace } from './fill.ts';
import { failurePanel } from './failure-panel.ts';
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
  onShown?(): void;
}

/** An element that shows one view at a time, and keeps the others' state. The latest call wins. */
export interface Outlet {
  /** Never rejects: a failure shows in place. Resolves to whether the view is shown. */
  show(activation: Activation): Promise<boolean>;
  /** Shows other content, or nothing. */
  display(content?: Node): void;
  /** Shows a failure with a Retry button. */
  fail(error: unknown, retry: () => unknown): void;
  /** Gives up a load in progress, and lifts its mask. */
  cancel(): void;
  /** Unmounts a package's kept views. */
  forget(name: string): void;
  dispose(): void;
}

interface Kept {
  readonly activation: Activation;
  readonly element: HTMLElement;
  readonly scope: Scope;
  mounted?: Promise<unknown>;
  ready?: boolean;
}

/** With `hides`, a view that is not shown stays in the document, which keeps its scroll positions and iframes. */
export function createOutlet(container: HTMLElement, loader: Loader, hides?: boolean): Outlet {
  const state = stateOf(loader);
  const life = createScope();
  const kept = new Map<string, Kept>();
  let turn = new AbortController();
  let wanted: Activation | undefined;
  let content: Node | undefined;

  function begin(activation?: Activation): AbortSignal {
    turn.abort();
    turn = new AbortController();
    wanted = activation;
    return turn.signal;
  }

  // Only what the outlet added is taken out again: the rest of the container is the host's.
  function put(next?: Node): void {
    if (next === content) return;
    for (const { element } of hides ? kept.values() : []) {
      element.hidden = element !== next;
      if (element === content) content = undefined;
    }
    content?.parentNode?.removeChild(content);
    if ((content = next) && next.parentNode !== container) container.append(next);
  }

  function keep(activation: Activation, id: string): Kept {
    if (kept.get(id)?.activation.key !== activation.key) kept.get(id)?.scope.dispose();
    return memo(kept, id, () => {
      const element = make('div', { 'data-lading-view': id, 'data-lading-package': activation.package }, '');
      const scope = createScope(undefined, life);
      scope.add(() => {
        kept.delete(id);
        element.remove();
        // An empty text lets the element be collected, and marks that the outlet waits for the view to come back.
        if (content === element) put(new Text());
      });
      return { activation, element, scope };
    });
  }

  async function mount({ activation, element, scope }: Kept, id: string): Promise<void> {
    try {
      const application = await syncApplication(loader);
      const settle = fillPlace(element, scope);
      const view = await application.mount(id, element, activation.props ?? {}, scope.signal);
      settle();
      view.add(() => scope.dispose());
    } catch (error) {
      scope.dispose(error);
      throw error;
    }
  }

  async function show(activation: Activation): Promise<boolean> {
    const signal = begin(activation);
    const { package: name, view = 'Main' } = activation;
    const id = `${name}:${view}`;
    let cover: ReturnType<typeof mask> | undefined;
    try {
      if (name && !state.units.get(name)?.registration) {
        put();
        await loader.load(name, { signal, mask: state.options.mask !== false && container });
      }
      if (signal.aborted || !container.isConnected) return false;
      const target = keep(activation, id);
      put(target.element);
      if (!target.ready) {
        // A lazy or async view takes time too. One that is done within this task needs no mask.
        const timer = setTimeout(() => {
          if (state.options.mask !== false)
            cover = mask({ ...maskOptions(state.options.mask), target: container }, () => titleOf(state, name));
        });
        const { retries = 2, timeout = 30_000 } = state.options;
        // A lazy view's file has all its attempts first.
        target.mounted ??= inTime(
          { options: { timeout: timeout * (retries + 2) }, package: name },
          `show "${view}"`,
          (deadline) => {
            deadline.onabort = () => target.scope.dispose(deadline.reason);
            return mount(target, id);
          },
        );
        await until(target.mounted, signal).finally(() => {
          clearTimeout(timer);
          cover?.lift();
        });
        target.ready = true;
      }
      if (signal.aborted) return false;
      activation.onShown?.();
      return true;
    } catch (error) {
      if (signal.aborted) return false;
      // An unload is what someone wanted, not a failure.
      if ((error as Error | undefined)?.name === 'AbortError') put(new Text());
      else fail(error, () => show(activation), activation);
      return false;
    }
  }

  function fail(error: unknown, retry: () => unknown, activation?: Activation): void {
    const again = async (): Promise<void> => {
      const hadFocus = container.contains(document.activeElement);
      await retry();
      // The button that had the focus is gone.
      if (hadFocus && document.activeElement === document.body)
        focusOn(container.querySelector('[data-lading-action]') ?? container);
    };
    put(failurePanel(error, again, begin(activation)));
  }

  // The view comes back when its package does: after a swap, a hot update, or someone else's retry.
  const subscription = loader.events$.subscribe((event) => {
    // While `show` is loading there is no content, and it needs no help.
    const activation = content && wanted;
    if (!activation) return;
    if (event.type === 'status' && event.status === 'loaded' && event.package === activation.package) void show(activation);
    else if (event.type === 'error' && content instanceof Text && loader.status(activation.package) === 'failed')
      fail(event.error, () => show(activation), activation);
  });
  life.add(() => subscription.unsubscribe());

  const display = (next?: Node): void => {
    begin();
    put(next);
  };
  life.add(display);

  return {
    show,
    display,
    fail,
    cancel: () => turn.abort(),
    forget(name) {
      if (wanted?.package === name) display();
      for (const { activation, scope } of kept.values()) if (activation.package === name) scope.dispose();
    },
    dispose: life.dispose,
  };
}

export function focusOn(element: HTMLElement): void {
  if (element.tabIndex < 0) element.tabIndex = -1;
  element.focus({ preventScroll: true });
}
