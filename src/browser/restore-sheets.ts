import { delay } from '../base/waiting.ts';
import { settled } from './file-element.ts';
import { insertCopy, sheets } from './sheet-links.ts';

const RESTORE_WAIT = 5000;

let restoring: Promise<unknown> | undefined;

/** Puts back the sheets that the host has taken out of the page, and waits for them. */
export function restoreSheets(): Promise<unknown> | undefined {
  const lost = [...sheets].filter(({ link }) => !link.isConnected);
  if (!lost.length) return restoring;
  const arrivals = lost.map((sheet) => settled((sheet.link = insertCopy(sheet))));
  // A sheet that does not come must not hold up a package that is loaded.
  restoring = Promise.race([Promise.all(arrivals), delay(RESTORE_WAIT)]).then(() => (restoring = undefined));
  return restoring;
}
