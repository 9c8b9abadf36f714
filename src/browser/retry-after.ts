/** The three forms of an HTTP date, by RFC 9110. `Date.parse` would take "1.5" for one, and the last for local time. */
const DATES = [
  /^\w{3}, (?<day>\d\d) (?<month>\w{3}) (?<year>\d{4}) (?<time>\d\d:\d\d:\d\d) GMT$/,
  /^\w+day, (?<day>\d\d)-(?<month>\w{3})-(?<year>\d\d) (?<time>\d\d:\d\d:\d\d) GMT$/,
  /^\w{3} (?<month>\w{3}) +(?<day>\d\d?) (?<time>\d\d:\d\d:\d\d) (?<year>\d{4})$/,
];

function readDate(text: string | null, now: number): number {
  const parts = DATES.map((form) => form.exec(text ?? '')?.groups).find(Boolean);
  if (!parts) return NaN;
  // Two digits stand for the latest such year that is at most 50 years ahead.
  const latest = new Date(now).getUTCFullYear() + 50;
  const year = parts.year!.length > 2 ? parts.year : latest - ((latest - Number(parts.year)) % 100);
  return Date.parse(`${parts.day} ${parts.month} ${year} ${parts.time} GMT`);
}

/** The milliseconds that an answer's `Retry-After` asks for, or 0. A date counts from the server's own time, if it gives that. */
export function retryAfter(headers: Pick<Headers, 'get'>, now: number): number {
  const value = headers.get('retry-after') ?? '';
  if (/^\d+$/.test(value)) return Number(value) * 1000;
  return Math.max(readDate(value, now) - (readDate(headers.get('date'), now) || now), 0) || 0;
}
