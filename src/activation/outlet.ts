import { memo } from '../base/memo.ts';
import { createScope } from '../base/scope.ts';
import { offerMessages } from '../browser/page-messages.ts';
import { viewAccessOf } from '../features/view-access.ts';
import type { Loader } from '../features/types.ts';
import { failurePanel } from './failure-panel.ts';
import { createKeptView, idOf, type Activation, type KeptView } from './kept-view.ts';
import { watchOutage, type Failure } from './outage.ts';
import { closeModals, whenInPage } from './presence.ts';
import { createViewLife, type Stage, type ViewLife, type ViewState } from './view-life.ts';

/** An element that shows one view at a time, and keeps the others' state. The latest call wins. */
export interface Outlet {
  /** Never rejects: a failure shows in place. Resolves to whether the view is shown. */
  show(activation: Activation): Promise<boolean>;
  /** That of the view that was last asked for. */
  state(): ViewState;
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

interface OutletOptions {
  /** A view that is not shown stays in the document, which keeps its scroll positions and iframes. */
  readonly hides?: boolean;
  /** It holds the page's screens, so it tells the user when there is no manifest, and hence no menu. */
  readonly isMain?: boolean;
}

export function createOutlet(container: HTMLElement, loader: Loader, { hides, isMain }: OutletOptions = {}): Outlet {
  const { options, units } = viewAccessOf(loader);
  const scope = createScope();
  const kept = new Map<string, KeptView>();
  /** What the last call has set up. */
  let turn = createScope();
  let wanted: { name: string; life: ViewLife } | undefined;
  let content: Node | undefined;
  let failure: HTMLElement | undefined;
  let notice: { panel: HTMLElement; remove(): void } | undefined;

  function nextTurn(): AbortSignal {
    turn.dispose();
    turn = createScope();
    wanted = undefined;
    return turn.signal;
  }

  // Only what the outlet added is taken out again: the rest of the container is the host's.
  function put(next?: Node): void {
    if (next === content) return;
    if (content) closeModals(content as Element);
    const hidable = hides ? [...kept.values()].map(({ element }) => element) : [];
    for (const element of hidable) element.hidden = element !== next;
    if (!hidable.includes(content as HTMLElement)) content?.parentNode?.removeChild(content);
    content = next;
    if (next && next.parentNode !== container) container.append(next);
    placeNotice();
  }

  function placeNotice(): void {
    if (failure && content === failure) notice?.panel.remove();
    else if (notice && !notice.panel.parentNode) container.prepend(notice.panel);
  }

  /** Shows a failure above the view, or with none, takes it away. It yields to a failure in the view's own place. */
  function notify(next?: Failure): void {
    notice?.remove();
    notice = undefined;
    if (!next) return;
    const own = createScope(undefined, scope);
    const panel = panelFor(next, own.signal, true);
    own.add(() => panel.remove());
    notice = { panel, remove: own.dispose };
    placeNotice();
  }

  function keep(activation: Activation): KeptView {
    const id = idOf(activation);
    const before = kept.get(id);
    if (before && before.activation.key !== activation.key) {
      if (content === before.element) put();
      before.scope.dispose();
    }
    return memo(kept, id, () => {
      const view = createKeptView(loader, activation, scope);
      view.scope.add(offerMessages(view.element, () => options.messages));
      view.scope.add(() => {
        kept.delete(id);
        if (content !== view.element) return;
        put();
        wanted?.life.lost();
      });
      return view;
    });
  }

  function panelFor({ error, retry }: Failure, signal: AbortSignal, isNotice?: boolean): HTMLElement {
    async function retryAndFocus(): Promise<void> {
      const hadFocus = container.contains(document.activeElement);
      await retry();
      // The button that had the focus is gone.
      if (hadFocus && document.activeElement === document.body)
        focusOn(container.querySelector('[data-lading-action]') ?? container);
    }
    return failurePanel(error, retryAndFocus, signal, options.messages, { place: container, isNotice });
  }

  function showFailure(error: unknown, retry: () => unknown, signal: AbortSignal): void {
    put((failure = panelFor({ error, retry }, signal)));
  }

  const stageFor = (activation: Activation): Stage => ({
    load(signal) {
      const { package: name, view = 'Main' } = activation;
      if (!name || units.get(name)?.registration) return undefined;
      put();
      return loader.load(name, { signal, view, mask: options.mask !== false && container });
    },
    isOnScreen: () => container.isConnected,
    whenOnScreen: (resume, signal) => whenInPage(container, resume, signal),
    mount(signal) {
      const view = keep(activation);
      put(view.element);
      return view.mount(container, signal);
    },
    onShown: activation.onShown,
    onGone: activation.onGone,
    showFailure,
    clear: put,
  });

  function display(next?: Node): void {
    nextTurn();
    put(next);
  }

  scope.add(display);
  scope.add(notify);
  if (isMain) scope.add(watchOutage(loader, notify));
  return {
    show(activation) {
      nextTurn();
      const life = createViewLife(loader, activation.package, stageFor(activation));
      wanted = { name: activation.package, life };
      turn.add(life.dispose);
      return life.show();
    },
    state: () => wanted?.life.state() ?? 'idle',
    display,
    fail: (error, retry) => showFailure(error, retry, nextTurn()),
    cancel: () => wanted?.life.cancel(),
    forget(name) {
      if (wanted?.name === name) display();
      for (const view of kept.values()) if (view.activation.package === name) view.scope.dispose();
    },
    dispose: scope.dispose,
  };
}

export function focusOn(element: HTMLElement): void {
  if (element.tabIndex < 0) element.tabIndex = -1;
  element.focus({ preventScroll: true });
}
