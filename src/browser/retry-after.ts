/** The longest that a server's `Retry-After` makes a load wait. */
const MAX_PAUSE_MS = 30_000;

/** An HTTP date has a time of day, and is in GMT even where it does not say so. `Date.parse` alone would take "1.5" for one. */
const readDate = (text: string | null): number =>
  / \d\d:\d\d:/.test(text!) ? Date.parse(`${text!.replace(' GMT', '')} GMT`) : NaN;

/** The milliseconds that an answer's `Retry-After` asks for, or 0. A date counts from the server's own time, if it gives that. */
export function retryAfter(headers: Pick<Headers, 'get'>, now: number): number {
  const value = headers.get('retry-after');
  const ms = /^\d+$/.test(value!) ? Number(value) * 1000 : readDate(value) - (readDate(headers.get('date')) || now);
  return ms > 0 ? Math.min(ms, MAX_PAUSE_MS) : 0;
}
