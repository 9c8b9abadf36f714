import { isAbort } from '../base/waiting.ts';
import type { Loader, LoaderEvent } from '../features/types.ts';
import { viewAccessOf } from '../features/view-access.ts';

/**
 * Where a view stands.
 *
 *     idle → loading → mounting → shown
 *
 * From each of the last three it goes to `unloaded` when its package goes, and to `failed` when a step fails.
 * Both lead back to `loading`: by Retry, or when the package is loaded again. A view whose place is off screen when its
 * package arrives, because the view around it was left, is `idle` until the place returns.
 */
export type ViewState = 'idle' | 'loading' | 'mounting' | 'shown' | 'failed' | 'unloaded';

/** The place of a view: an outlet, or an Ext JS tab. Each signal aborts when that step is no longer wanted. */
export interface Stage {
  /** Loads the package under this place's mask. Returns nothing if there is nothing to wait for. */
  load(signal: AbortSignal): Promise<unknown> | undefined;
  /** A place that is not on screen cannot be laid out, so its view waits. */
  isOnScreen(): boolean;
  /** Calls `resume` when the place returns. Without it, the view waits for the next `show`. */
  whenOnScreen?(resume: () => void, signal: AbortSignal): void;
  mount(signal: AbortSignal): unknown;
  /** `fail` puts a failure in the view's place, if what the view goes on to need cannot be loaded. */
  onShown?(fail: (error: unknown) => void): void;
  /** The view that was shown has failed, or has gone with its package. */
  onGone?(): void;
  showFailure(error: unknown, retry: () => Promise<boolean>, signal: AbortSignal): void;
  clear(): void;
}

/** The life cycle of one view in one place. */
export interface ViewLife {
  state(): ViewState;
  /** Never rejects: a failure shows in place. Resolves to whether the view is shown. */
  show(): Promise<boolean>;
  /** Gives up a load in progress, and lifts its mask. */
  cancel(): void;
  /** For the stage to say that the view has gone with its package. */
  lost(): void;
  dispose(): void;
}

/** `name` is empty for one of the host's own views. */
export function createViewLife(loader: Loader, name: string, stage: Stage): ViewLife {
  let state: ViewState = 'idle';
  let turn = new AbortController();
  let hasFailedUnlisted = false;
  const isListed = (): boolean => !!viewAccessOf(loader).sources.catalog.peek(name);

  function end(next: 'failed' | 'unloaded'): void {
    if (state === 'shown') stage.onGone?.();
    state = next;
  }

  function nextTurn(): AbortSignal {
    turn.abort();
    turn = new AbortController();
    return turn.signal;
  }

  async function show(): Promise<boolean> {
    const signal = nextTurn();
    try {
      state = 'loading';
      const loading = stage.load(signal);
      if (loading) await loading;
      if (signal.aborted) return false;
      if (!stage.isOnScreen()) {
        state = 'idle';
        stage.whenOnScreen?.(show, signal);
        return false;
      }
      state = 'mounting';
      await stage.mount(signal);
      if (signal.aborted || (state as ViewState) === 'unloaded') return false;
      state = 'shown';
      stage.onShown?.((error) => !signal.aborted && state === 'shown' && fail(error));
      return true;
    } catch (error) {
      if (signal.aborted) return false;
      if (isAbort(error)) {
        stage.clear();
        state = 'unloaded';
      } else fail(error);
      return false;
    }
  }

  function fail(error: unknown): void {
    end('failed');
    hasFailedUnlisted = !isListed();
    stage.showFailure(error, show, nextTurn());
  }

  /** The view comes back when its package does: after a swap, a hot update, someone else's retry, or a late manifest. */
  function follow(event: LoaderEvent): void {
    if (state === 'idle' || state === 'loading') return;
    if (event.type === 'status' && event.status === 'loaded' && event.package === name) void show();
    else if (event.type === 'manifest' && state === 'failed' && hasFailedUnlisted && isListed()) void show();
    else if (event.type === 'error' && state === 'unloaded' && loader.status(name) === 'failed') fail(event.error);
  }

  const subscription = loader.events$.subscribe(follow);
  return {
    state: () => state,
    show,
    cancel() {
      turn.abort();
      if (state === 'loading') state = 'idle';
    },
    lost() {
      if (state === 'mounting' || state === 'shown') end('unloaded');
    },
    dispose() {
      turn.abort();
      subscription.unsubscribe();
    },
  };
}
