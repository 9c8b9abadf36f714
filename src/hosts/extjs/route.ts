import { failurePanel } from '../../activation/failure-panel.ts';
import { say, type Messages } from '../../base/messages.ts';
import { createScope, type Scope } from '../../base/scope.ts';
import { make } from '../../browser/elements.ts';
import { Package } from '../../package.ts';
import { isAbort } from '../../base/waiting.ts';
import { viewAccessOf } from '../../features/view-access.ts';
import { markHeld, markReached, restoreAddress, watchAddress } from './address.ts';
import type { ExtOptions } from './drop-in.ts';
import { ext, listen, type Component, type ExtComponent } from './ext.ts';
import { hostApp } from './host-app.ts';
import { loadMasked } from './mask.ts';
import { heldLink } from './router.ts';

/** The settings of `beforeRoute`. */
export interface BeforeRouteOptions extends ExtOptions {
  /** A component, a component query, or `false`. Default: the view controller's view, or else the application's main view. */
  mask?: ExtComponent | string | false;
  /** Shows a failure, while the route stays held. Default: a dialog with Retry and Close. */
  onError?(error: unknown, retry: () => void): void;
}

/** What Ext passes to a `before` handler, after the route's parameters. */
interface Action {
  resume(): void;
  stop(all: true): void;
}

/**
 * Makes the `before` of an Ext JS route, which holds it until a package is loaded. Routes that the package brings then
 * see the same link. `name` may be a function of the route's parameters, which returns nothing where no package is needed.
 */
export function beforeRoute(
  name: string | ((...parameters: never[]) => string | undefined),
  { loader = Package, mask, onError }: BeforeRouteOptions = {},
): (...args: unknown[]) => void {
  watchAddress();
  return function before(this: { getView?(): Component; isViewController?: boolean; destroyed?: boolean }, ...args) {
    const action = args.pop() as Action;
    const wanted = typeof name === 'string' ? name : name.apply(this, args as never[]);
    if (!wanted) return void action.resume();
    const link = heldLink(before, args);
    // Ext JS 7 returns the action, a thenable that it has destroyed, so nothing may await the result.
    const stop = (): void => void action.stop(true);
    if (!link) return stop();
    if (loader.isLoaded(wanted)) return void action.resume();

    const { util, ComponentQuery } = ext();
    const hold = createScope();
    let isOver = false;
    hold.add(() => isOver || stop());
    markHeld();
    // The latest link wins.
    hold.add(listen(util.History, 'change', () => void (link.isCurrent() ? markHeld() : hold.dispose())));

    const target = (): Component | undefined => {
      if (mask !== undefined) return typeof mask === 'string' ? ComponentQuery.query(mask)[0] : (mask as Component) || undefined;
      return this.isViewController ? this.getView!() : hostApp()?.getMainView();
    };
    const attempt = async (): Promise<void> => {
      // The first link arrives inside the application's constructor, before there is an instance to ask for its view.
      await undefined;
      try {
        await loadMasked(loader, wanted, hold.signal, target());
      } catch (error) {
        if (isAbort(error)) hold.dispose();
        else if (onError) onError(error, () => void attempt());
        else showDialog(error, attempt, viewAccessOf(loader).options.messages, hold);
        return;
      }
      if (hold.signal.aborted) return;
      isOver = !this.destroyed && link.isCurrent();
      hold.dispose();
      if (!isOver) return;
      markReached();
      action.resume();
      // The action may have redirected.
      if (link.isCurrent()) link.runNewRoutes();
    };
    void attempt();
  };
}

/** Not `Ext.Msg`, which a production build may lack. */
function showDialog(error: unknown, retry: () => unknown, messages: Messages | null | undefined, hold: Scope): void {
  const scope = createScope(undefined, hold);
  const again = (): void => {
    scope.dispose();
    retry();
  };
  const close = (): void => {
    hold.dispose();
    restoreAddress();
  };
  const panel = failurePanel(error, again, scope.signal, messages, { close });
  const dialog = make(
    'dialog',
    { 'aria-label': say(messages?.failureTitle, 'The page could not be opened') },
    'margin:auto;border:1px solid;padding:0 1em',
    panel,
  );
  dialog.oncancel = close;
  document.body.append(dialog);
  dialog.showModal();
  scope.add(() => {
    // Closing gives the focus back.
    dialog.close();
    dialog.remove();
  });
}
