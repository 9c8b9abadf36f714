import { memo } from '../base/memo.ts';
import type { Scope } from '../base/scope.ts';
import { ignore } from '../base/waiting.ts';
import { internalsOf } from '../features/internals.ts';
import type { Loader, LoaderEvent } from '../features/types.ts';

/** A tab may be open for days, so only the latest notes are kept. */
const MAX_NOTES = 4;

/** An error, a retry or a warning. */
export interface Note {
  readonly isError: boolean;
  readonly label: string;
  readonly text: string;
}

/** The latest load of one package. Times are those of `performance.now()`. */
export interface History {
  /** Absent if it began before the recording did. */
  start?: number;
  /** When its own files were there. */
  arrived?: number;
  end?: number;
  askedBy?: string;
  notes: Note[];
}

export interface Recording {
  /** In the order in which the loads began. */
  readonly histories: ReadonlyMap<string, History>;
  /** What concerns a manifest, and no single package. */
  readonly general: History;
  /** Loads a package in the inspector's name. */
  load(name: string): void;
}

/** Follows a loader's events until the scope ends. */
export function startRecording(loader: Loader, scope: Scope, onChange: () => void): Recording {
  const { inPage, hasArrived } = internalsOf(loader);
  const histories = new Map<string, History>([...inPage.keys()].map((name) => [name, { notes: [] }]));
  const general: History = { notes: [] };
  /** Loads whose files have not all arrived. */
  const downloading = new Map<string, History>();
  let clicked: string | undefined;

  function note(name: string | undefined, added: Note): void {
    const history = name ? memo(histories, name, () => ({ notes: [] })) : general;
    history.notes = [...history.notes.filter(({ text }) => text !== added.text), added].slice(-MAX_NOTES);
  }

  function record(event: LoaderEvent): void {
    const now = performance.now();
    if (event.type === 'status' && event.status === 'loading') {
      const askedBy = event.requestedBy ?? (clicked === event.package ? 'the inspector' : 'a direct call');
      const history = { start: now, askedBy, notes: [] };
      histories.delete(event.package);
      histories.set(event.package, history);
      downloading.set(event.package, history);
    } else if (event.type === 'status') {
      const history = histories.get(event.package);
      if (history) history.end ??= now;
      if (event.status === 'idle') histories.delete(event.package);
    } else if (event.type === 'error') {
      const { code, message, chain } = event.error;
      note(event.package, { isError: true, label: code, text: message });
      for (const name of chain.slice(0, -1))
        note(name, {
          isError: true,
          label: code,
          text: `It needs ${chain.slice(chain.indexOf(name) + 1).join(' → ')}, which failed.`,
        });
    } else if (event.type === 'retry') {
      note(event.package, { isError: false, label: `retry ${event.attempt}`, text: event.error.message });
    } else if (event.type === 'warning') {
      note(event.package, { isError: false, label: 'warning', text: event.message });
    } else if (event.type === 'manifest') {
      general.notes = general.notes.filter(({ text }) => !event.url || !text.includes(event.url));
    }
    for (const [name, history] of downloading) {
      if (hasArrived(name)) history.arrived = now;
      if (history.arrived || history.end) downloading.delete(name);
    }
    onChange();
  }

  const subscription = loader.events$.subscribe(record);
  scope.add(() => subscription.unsubscribe());
  return {
    histories,
    general,
    load(name) {
      clicked = name;
      // Its failure comes as an event too.
      loader.load(name, { mask: false }).catch(ignore);
      clicked = undefined;
    },
  };
}
