import { delay } from '../base/waiting.ts';
import type { Place } from '../kernel/transport.ts';
import { compareRanks } from '../manifest/rank.ts';
import { isChromium, isFirefox } from './engine.ts';

/** A stylesheet that has arrived. Its element may be exchanged for a copy. */
export interface PageSheet {
  link: HTMLLinkElement;
  readonly place: Place;
  isApplied?: boolean;
}

const RESTORE_WAIT = 5000;

/** The sheets of all loaders. */
export const sheets = new Set<PageSheet>();
/** Told when a sheet is applied or leaves. */
export const sheetWatchers = new Set<() => void>();
let restoring: Promise<unknown> | undefined;
const places = new WeakMap<Element, Place>();

/** Sheets stand after all other children, and so after the host's, even those that it adds later. */
export function insert(link: HTMLLinkElement, place: Place, root: ParentNode = document.documentElement): void {
  const next = [...root.children].find((child) => {
    const other = places.get(child);
    return other && (compareRanks(other[0], place[0]) || other[1] - place[1]) > 0;
  });
  places.set(link, place);
  root.insertBefore(link, next ?? null);
}

/** Inserts a copy of a sheet's element. The promise ends when it has loaded or failed. */
export function insertCopy(sheet: PageSheet, root?: ParentNode): [copy: HTMLLinkElement, settled: Promise<unknown>] {
  const copy = sheet.link.cloneNode() as HTMLLinkElement;
  // Firefox leaves the nonce out of a clone.
  copy.nonce = sheet.link.nonce;
  if (sheet.isApplied) copy.media = 'all';
  insert(copy, sheet.place, root);
  return [copy, new Promise((resolve) => (copy.onload = copy.onerror = resolve))];
}

/** Switches a staged sheet on, in this frame. */
export function applySheet(sheet: PageSheet): void {
  if (sheet.isApplied || !sheets.has(sheet)) return;
  const { link } = sheet;
  sheet.isApplied = true;
  if (link.sheet) link.sheet.media.mediaText = 'all';
  // Whatever copies the page, as for printing, sees only the attribute. When that changes, other engines drop the sheet
  // and load it again. WebKit would ask the server even for a copy, so there the attribute stays.
  if (isChromium()) link.media = 'all';
  else if (isFirefox()) exchangeForCopy(sheet);
  sheetWatchers.forEach((watcher) => watcher());
}

/** Only a copy that has its rules at once takes over: a later exchange would strand the fonts that are loading. */
function exchangeForCopy(sheet: PageSheet): void {
  const [copy] = insertCopy(sheet);
  if (!copy.sheet) return copy.remove();
  sheet.link.remove();
  sheet.link = copy;
}

export function removeSheet(sheet: PageSheet): void {
  sheets.delete(sheet);
  sheet.link.remove();
  sheetWatchers.forEach((watcher) => watcher());
}

/** Puts back the sheets that the host has taken out of the page, and waits for them. */
export function restoreSheets(): Promise<unknown> | undefined {
  const lost = [...sheets].filter(({ link }) => !link.isConnected);
  if (!lost.length) return restoring;
  const arrivals = lost.map((sheet) => {
    const [copy, settled] = insertCopy(sheet);
    sheet.link = copy;
    return settled;
  });
  // A sheet that does not come must not hold up a package that is loaded.
  restoring = Promise.race([Promise.all(arrivals), delay(RESTORE_WAIT)]).then(() => (restoring = undefined));
  return restoring;
}

export function isEmpty(link: HTMLLinkElement): boolean {
  try {
    return !link.sheet?.cssRules.length;
  } catch {
    // Another origin's rules cannot be read.
    return false;
  }
}
