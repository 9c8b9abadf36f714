import { expect, test } from 'vitest';
import { idOfClasses } from '../../build/host/host-file.ts';
import type { Cargo } from '../../build/record/contract.ts';
import type { Contract } from '../contract.ts';
import type { HostInterface } from '../state/ledger.ts';
import { reviewerFrom } from './review.ts';

const NOTHING: Contract = { exports: {}, imports: [], lazy: [], needs: [] };

/** A release that was built against the host `first`, and carries the calendar's source of this digest. */
function carrying(digest: string): Contract {
  const needs = [['calendar', ['Picker']]] as const;
  const cargo: Cargo = { id: digest, provides: needs, needs: [], state: { [`inner:calendar/index.js#${digest}`]: ['locale'] } };
  return { ...NOTHING, needs, builtFor: 'first', cargo };
}

/** What would break if these releases went live on this host. The last one is being shipped. */
function breachesOn(host: Partial<HostInterface>, contracts: Record<string, Contract>): string[] {
  const names = Object.keys(contracts);
  const review = reviewerFrom({ packages: {}, contractOf: () => undefined }, names.slice(-1));
  return review({
    packages: Object.fromEntries(names.map((name) => [name, { js: `${name}.js` }])),
    host: { modules: {}, expects: {}, ...host },
    contractOf: (name) => contracts[name],
  }).map(({ message }) => message);
}

test('what a release carries counts on the host that it was built for, and on one that accepts it', () => {
  expect(breachesOn({ id: 'first' }, { A: carrying('a') })).toEqual([]);
  expect(breachesOn({ id: 'later', accepts: ['a'] }, { A: carrying('a') })).toEqual([]);
  expect(breachesOn({ id: 'later', accepts: ['b'] }, { A: carrying('a') })).toEqual([
    'Package "A" needs "Picker" from "calendar", which the host would not provide.',
  ]);
});

test('a host from before packages could carry code gets no such release, even if it has the names', () => {
  const modules = { calendar: { names: ['Picker'] } };
  expect(breachesOn({ modules }, { A: carrying('a') })).toEqual([
    expect.stringContaining('a loader that can run what it carries'),
  ]);
});

test('two releases may carry the same module, but not two versions of it', () => {
  expect(breachesOn({ id: 'first' }, { A: carrying('a'), B: carrying('a') })).toEqual([]);
  expect(breachesOn({ id: 'first' }, { A: carrying('a'), B: carrying('b') })).toEqual([
    expect.stringContaining('"B" carries another version of "calendar/index.js" than "A"'),
  ]);
});

test('two versions do no harm once the host provides the module, since neither runs', () => {
  const host = { id: 'later', accepts: [], modules: { calendar: { names: ['Picker'] } } };
  expect(breachesOn(host, { A: carrying('a'), B: carrying('b') })).toEqual([]);
});

test('a sheet of utility classes needs the host that it was made for, or one that has those classes', () => {
  const A = { ...NOTHING, builtFor: 'first', classes: ['p-13'] };
  expect(breachesOn({ id: 'first' }, { A })).toEqual([]);
  expect(breachesOn({ id: 'later', accepts: [idOfClasses(['p-13'])] }, { A })).toEqual([]);
  expect(breachesOn({ id: 'later', accepts: [] }, { A })).toEqual([expect.stringContaining('utility classes such as "p-13"')]);
});

test('a file is never both in a package and in the host', () => {
  const A = { ...NOTHING, scripts: ['./store.ts'] };
  expect(breachesOn({ held: { A: ['./other.ts'] } }, { A })).toEqual([]);
  expect(breachesOn({ held: { A: ['./store.ts'] } }, { A })).toEqual([expect.stringContaining('its own copy of ./store.ts')]);
});
