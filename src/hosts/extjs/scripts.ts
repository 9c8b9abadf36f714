import { inTime, type FileRequest } from '../../kernel/request.ts';
import { runScript } from '../../browser/plain-scripts.ts';
import { memo } from '../../base/memo.ts';
import { ignore } from '../../base/waiting.ts';
import { poll, waitingClasses, whenDefined } from './classes.ts';
import { ext } from './ext.ts';
import type { Urls } from './urls.ts';

/** Runs classic scripts beside Ext's own loader, and knows what each left unfinished. */
export interface Scripts {
  /** Runs a file, unless it has run, whichever loader ran it. */
  run(request: FileRequest): Promise<void>;
  /** Waits for the classes of the files at these URLs. */
  settle(request: FileRequest, urls: readonly string[], isMoreComing?: () => boolean): Promise<void>;
}

export function createScripts({ pathOf }: Urls): Scripts {
  const leftovers = new Map<string, { classes: string[]; hasFetched: boolean }>();
  let last: Promise<unknown> = Promise.resolve();

  async function run(request: FileRequest): Promise<void> {
    const { Boot, Loader } = ext();
    const path = pathOf(request.url);
    const key = Boot.canonicalUrl(path);
    const [before, fetching] = [new Set(waitingClasses()), Loader.scriptsLoading];
    const known = Boot.scripts[key];
    if (known?.loading) await inTime(request, 'arrive', (signal) => poll(() => !!(known.done || known.error), signal));
    if (!known?.done || known.error) {
      if (known?.error) delete Boot.scripts[key];
      // In a development build, Ext would fetch the file again as a dependency of some class.
      Object.assign(Boot.getEntry(path), { loaded: true, evaluated: true, done: true });
      await runScript(request, false).catch((error: unknown) => {
        delete Boot.scripts[key];
        throw error;
      });
    }
    memo(leftovers, request.url, () => ({
      classes: waitingClasses().filter((name) => !before.has(name)),
      hasFetched: Loader.scriptsLoading > fetching,
    }));
  }

  return {
    run(request) {
      // One at a time, so that a class that is stuck fails its own package alone. The files have arrived by now.
      const turn = last.then(() => run(request));
      last = turn.catch(ignore);
      return turn;
    },
    settle(request, urls, isMoreComing) {
      const all = urls.flatMap((url) => leftovers.get(url) ?? []);
      const classes = new Set(all.flatMap((one) => one.classes));
      return whenDefined(request, (name) => classes.has(name), { hasFetched: all.some((one) => one.hasFetched), isMoreComing });
    },
  };
}
