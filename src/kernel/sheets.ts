import { memo } from '../base/memo.ts';
import { ignore } from '../base/waiting.ts';
import type { Entry } from '../manifest/entry.ts';
import { keyOf, type FileRequest } from './request.ts';
import type { Place } from './transport.ts';
import type { Kernel, Sheet } from './types.ts';

/** Downloads a package's sheet once, for a prefetch and for every load that needs it. */
export function stageSheet(kernel: Kernel, entry: Entry, request: FileRequest, place: Place): Sheet {
  const key = `${request.package} ${keyOf(request)}`;
  return memo(kernel.sheets, key, () => {
    const staged = kernel.transportOf(entry).stageSheet(request, place);
    staged.catch(() => kernel.sheets.delete(key));
    return { key, place, staged, holders: new Set() };
  });
}

/** Keeps sheets in the page for as long as they are in `held`. */
export function hold(held: Set<Sheet>, sheets: Iterable<Sheet>): void {
  for (const sheet of sheets) sheet.holders.add(held.add(sheet));
}

/** A sheet that nobody holds leaves the page. One that is on its way first arrives, since the next load may join it. */
export function release(kernel: Kernel, held: Set<Sheet>, sheets: Iterable<Sheet> = held): void {
  for (const sheet of sheets) {
    held.delete(sheet);
    sheet.holders.delete(held);
    sheet.staged.then((staged) => {
      if (sheet.holders.size || kernel.sheets.get(sheet.key) !== sheet) return;
      kernel.sheets.delete(sheet.key);
      staged.remove();
    }, ignore);
  }
}

/** Switches on sheets that have arrived, in one frame. */
export async function applySheets(sheets: readonly Sheet[], signal: AbortSignal): Promise<void> {
  const all = await Promise.all(sheets.map((sheet) => sheet.staged));
  signal.throwIfAborted();
  for (const staged of all) staged.apply();
}
