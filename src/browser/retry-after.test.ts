import { expect, test } from 'vitest';
import { retryAfter } from './retry-after.ts';

const NOW = Date.UTC(2026, 10, 6, 8, 49, 30);

test.each([
  ['5', 5000],
  ['3600', 30_000],
  ['Fri, 06 Nov 2026 08:49:37 GMT', 7000],
  ['Friday, 06-Nov-26 08:49:37 GMT', 7000],
  ['Fri Nov  6 08:49:37 2026', 7000],
  ['Sunday, 06-Nov-94 08:49:37 GMT', 0],
  ...['', '-5', '1.5', '1e3', '5, 5', 'soon', '2030-01-01'].map((value): [string, number] => [value, 0]),
])('Retry-After: %s asks for %i ms', (value, ms) => {
  expect(retryAfter(new Headers({ 'retry-after': value }), NOW)).toBe(ms);
});

test("a date counts from the server's time", () => {
  const headers = new Headers({ 'retry-after': 'Sun, 06 Nov 1994 08:49:37 GMT', date: 'Sun, 06 Nov 1994 08:49:35 GMT' });
  expect(retryAfter(headers, NOW)).toBe(2000);
});
