import { inTime, type Timed } from '../../kernel/request.ts';
import { failure } from '../../base/errors.ts';
import { delay } from '../../base/waiting.ts';
import { ext } from './ext.ts';

const POLL_MS = 10;
/** How long a class may wait while nothing is being fetched. Ext allows the same before it logs a missing class. */
const GRACE_MS = 1000;

/** `classState` from `Ext.define` until the class is made. */
const WAITING = 10;

/** The classes that are waiting for another. */
export const waitingClasses = (): string[] => {
  const { classState } = ext().ClassManager;
  // An anonymous class is filed under "null", and stays there.
  return Object.keys(classState).filter((name) => classState[name] === WAITING && name && name !== 'null');
};

/** Resolves when `condition` holds. Ext tells of neither a script that failed nor a loader that fell idle. */
export async function poll(condition: () => boolean, signal: AbortSignal): Promise<void> {
  while (!condition()) {
    signal.throwIfAborted();
    await delay(POLL_MS);
  }
}

/**
 * Waits until none of the classes that `isOwn` picks is waiting, and Ext has fetched what they use.
 * Rejects once nothing is on its way that could end the wait.
 */
export function whenDefined(
  request: Timed,
  isOwn: (className: string) => boolean,
  { hasFetched = false, isMoreComing = (): boolean => false } = {},
): Promise<void> {
  const { Boot, Loader, ClassManager } = ext();
  const waiting = (): string[] => waitingClasses().filter(isOwn);
  let busyAt = Date.now();

  function isDone(): boolean {
    const names = waiting();
    hasFetched ||= names.length > 0;
    if (!names.length) return !(hasFetched && Loader.scriptsLoading);
    if (Loader.scriptsLoading || isMoreComing()) busyAt = Date.now();
    if (Date.now() - busyAt < GRACE_MS) return false;
    const missing = names
      .flatMap((name) => Loader.requiresMap[name] ?? [])
      .find((name) => !ClassManager.classState[name] && !ClassManager.get(name));
    throw failure(
      'evaluation',
      request.package,
      `its class ${names[0]} is still waiting for ${missing ?? 'another'}, which no file defines. Require the package that has it, or deploy its file.`,
      { url: request.url },
    );
  }

  // Ext never asks again for a file that failed.
  if (waiting().length && !Loader.scriptsLoading) {
    const failed = Object.entries(Boot.scripts).filter(([key, entry]) => entry?.error && /\.js($|\?)/.test(key));
    for (const [key] of failed) delete Boot.scripts[key];
    if (failed.length) Loader.loadScripts({ url: failed.map(([, entry]) => entry!.url) });
  }
  return inTime(request, 'get the classes that it needs', (signal) => poll(isDone, signal));
}
