import { expect, test } from 'vitest';
import { decide, looksFor } from './decide.ts';

const FIRST = { code: 'network', status: 503, attempt: 0, retries: 2, isOnline: true, deploys: 0 };
const GONE = { code: 'not-found', status: 404 };
const DEPLOYED = { ...GONE, deploys: 1, replaced: { build: '1', isRunning: false } };

test.each([
  ['a fault that can pass', {}, 'retry'],
  ['the same after the last retry', { attempt: 2 }, 'fail'],
  ['a refusal', { code: 'forbidden', status: 403 }, 'fail'],
  ['a file that may still be on its way to the server', GONE, 'retry'],
  ['a file that a deploy has replaced', DEPLOYED, 'plan again'],
  ['the same where the store answers 403', { ...DEPLOYED, code: 'forbidden', status: 403 }, 'plan again'],
  ['the same for the fourth time', { ...DEPLOYED, deploys: 4 }, 'fail'],
  ['a replaced file of a running build', { ...DEPLOYED, attempt: 12, replaced: { build: '1', isRunning: true } }, 'fail'],
  ['a missing file while old and new servers answer', { ...GONE, attempt: 5, deploys: 1 }, 'retry'],
  ['a server error at such a time', { attempt: 5, deploys: 1 }, 'fail'],
])('%s: %j leads to "%s"', (_, situation, verdict) => {
  expect(decide({ ...FIRST, ...situation })).toBe(verdict);
});

test.each([
  [{}, 0],
  [{ code: 'timeout', status: undefined, attempt: 2 }, 0],
  [{ status: undefined, isOnline: false, attempt: 2 }, 0],
  [{ status: undefined, attempt: 2 }, 5],
  [GONE, 1],
  [{ ...GONE, attempt: 2 }, 5],
  [{ code: 'forbidden', status: 403 }, 1],
])('after %j the manifest is read %i times', (situation, looks) => {
  expect(looksFor({ ...FIRST, ...situation })).toBe(looks);
});
