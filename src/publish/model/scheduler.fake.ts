// Decides at every request which command goes next, and what goes wrong.
import { setImmediate } from 'node:timers/promises';
import { vi } from 'vitest';
import { LEDGER_KEY } from '../state/ledger.ts';
import type { Chance } from './chance.fake.ts';
import { HOUR, MINUTE, type Request } from './network.fake.ts';

/** No request takes longer to reach the store, although a command may wait far longer for the answer. */
const LONGEST_REQUEST = 9 * MINUTE;

/** How likely a fault is at each kind of request. */
const WEIGHTS = { read: 0.1, has: 0.1, list: 0.5, write: 0.3, remove: 0.6, replace: 1 };

const FAULTS = { stall: 4, failure: 1, 'lost answer': 2, kill: 2 };

/** A command at work. */
export interface Process {
  readonly label: string;
  readonly requests: Request[];
  isOver: boolean;
  onKilled(): void;
}

/** What runs side by side. */
export interface Episode {
  /** Starts the next command, if one is left. */
  start(): Process | undefined;
  /** The share of conditional writes at which something goes wrong. */
  readonly trouble: number;
  log(line: string): void;
  count(event: string): void;
}

export const passTime = (ms: number): void => void vi.setSystemTime(Date.now() + ms);

/** Resolves when every command has ended, and every request of a killed one has reached the store or been lost. */
export async function runEpisode(chance: Chance, { start, trouble, log, count }: Episode): Promise<void> {
  const all: Process[] = [];
  /** For each stalled command, how many others will have been started before it goes on. */
  const stalls = new Map<Process, number>();
  /** The requests that have stalled. They are the likeliest to go wrong in another way too. */
  const late = new Set<Request>();
  const switching = chance.pick([0.02, 0.1, 0.5]);
  let isAmbush = trouble > 0 && chance.odds(0.7);
  let current: Process | undefined;

  function startNext(): Process | undefined {
    const process = start();
    if (process) all.push(process);
    return process;
  }

  function wait(ms: number): void {
    for (const { requests } of all)
      for (const request of requests) if (Date.now() + ms - request.sentAt > LONGEST_REQUEST) request.apply();
    passTime(ms);
    if (ms >= MINUTE) log(`${ms / MINUTE} minutes pass`);
  }

  function step(process: Process): void {
    const { label, requests } = process;
    const index = chance.below(requests.length);
    const request = requests[index]!;
    const isLedger = request.key === LEDGER_KEY;
    const weight = WEIGHTS[request.method];
    const isSpared = process.isOver || !chance.odds(late.delete(request) ? 0.4 : trouble * weight);
    // In most episodes the first command stalls somewhere, and the others overtake it.
    const isOvertaken = isAmbush && process === all[0] && !process.isOver && chance.odds(weight * (isLedger ? 0.1 : 0.35));
    const fault = isOvertaken ? 'stall' : isSpared ? undefined : chance.weighted(FAULTS);
    if (isOvertaken) isAmbush = false;
    if (fault) {
      log(`${label}: ${fault} at ${request.method} ${request.key}`);
      count(fault);
    }
    if (fault === 'stall') {
      late.add(request);
      stalls.set(process, all.length + 1 + chance.below(isOvertaken ? 4 : 2));
      return wait(chance.pick([0, 0, 0, 0, 6 * MINUTE, 20 * MINUTE, 2 * HOUR]));
    }
    if (fault === 'kill') {
      // What it has sent may still arrive.
      requests.splice(0, Infinity, ...requests.filter(() => chance.odds(0.5)));
      stalls.set(process, all.length + chance.below(2));
      return process.onKilled();
    }
    requests.splice(index, 1);
    if (fault !== 'failure') request.apply();
    if (process.isOver) return;
    if (!fault) request.answer();
    else if (fault === 'lost answer' && request.method === 'replace' && chance.odds(0.7)) request.deny();
    else request.fail();
  }

  for (;;) {
    // Commands wait for nothing but the store, so after one turn of the event loop each has sent all that it can.
    await setImmediate();
    const awake = all.filter((process) => process.requests.length && !stalls.has(process));
    if (awake.length && !(!isAmbush && awake.length < 3 && chance.odds(switching / 4) && startNext())) {
      if (!awake.includes(current!) || chance.odds(switching)) current = chance.pick(awake);
      step(current!);
      wait(10);
    } else if (!awake.length) {
      const due = [...stalls].find(([, started]) => started <= all.length)?.[0];
      if (due) stalls.delete(due);
      else if (!startNext() && !stalls.delete(chance.pick([...stalls.keys()]))) return;
    }
  }
}
