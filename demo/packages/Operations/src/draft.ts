import type { Context } from 'lading';
import type { Text } from './model.ts';

/** Unsaved work in the form. While there is any, the user is asked before leaving. */
export interface Draft {
  begin(): void;
  end(): void;
}

export function createDraft(context: Context): Draft {
  let lift: (() => void) | undefined;

  function end(): void {
    lift?.();
    lift = undefined;
  }

  function ask(): boolean {
    const discards = confirm(context.getStore<Text>('Text').discard);
    if (discards) end();
    return discards;
  }

  return { begin: () => void (lift ??= context.beforeLeave(ask)), end };
}
