import type { Place } from '../kernel/transport.ts';
import { compareRanks } from '../manifest/rank.ts';
import { isChromium, isFirefox } from './engine.ts';

/** A stylesheet that has arrived. Its element may be exchanged for a copy. */
export interface PageSheet {
  link: HTMLLinkElement;
  readonly place: Place;
  isApplied?: boolean;
}

/** The sheets of all loaders. */
export const sheets = new Set<PageSheet>();
/** Told when a sheet is applied or leaves. */
export const sheetWatchers = new Set<() => void>();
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

/** Inserts a copy of a sheet's element. */
export function insertCopy(sheet: PageSheet, root?: ParentNode): HTMLLinkElement {
  const copy = sheet.link.cloneNode() as HTMLLinkElement;
  // Firefox leaves the nonce out of a clone.
  copy.nonce = sheet.link.nonce;
  if (sheet.isApplied) copy.media = 'all';
  insert(copy, sheet.place, root);
  return copy;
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
  const copy = insertCopy(sheet);
  if (!copy.sheet) return copy.remove();
  sheet.link.remove();
  sheet.link = copy;
}

export function removeSheet(sheet: PageSheet): void {
  sheets.delete(sheet);
  sheet.link.remove();
  sheetWatchers.forEach((watcher) => watcher());
}

/** Nothing for another origin's sheet, whose rules cannot be read. */
export function rulesOf(link: HTMLLinkElement): CSSRule[] | undefined {
  try {
    return [...(link.sheet?.cssRules ?? [])];
  } catch {
    return undefined;
  }
}
