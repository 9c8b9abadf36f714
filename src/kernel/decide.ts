// What follows the failure of a request. Nothing here waits, asks or changes anything.
import type { PackageError } from '../base/errors.ts';
import type { Replaced } from './request.ts';

/** How many deploys one load follows before it gives up. */
const MAX_DEPLOYS = 3;

/** While old and new servers answer side by side, each retry that is configured counts for this many. */
const ROLLING_FACTOR = 6;

/** How often a load reads the manifest before it believes that a listed file is missing. */
const LAST_LOOKS = 5;

/** A failure, and what came before it. */
export interface Situation extends Pick<PackageError, 'code' | 'status'> {
  /** The tries at this file before the one that failed. */
  readonly attempt: number;
  readonly retries: number;
  readonly isOnline: boolean;
  /** How many deploys have been found, the one that `replaced` tells of included. */
  readonly deploys: number;
  /** Set if the file's build has just been found replaced. */
  readonly replaced?: Replaced | false;
}

/** Whether the server will give the same request the same refusal. A missing file may be one that is still being deployed. */
export const isRefusal = (status = 0): boolean =>
  status < 500 ? status >= 400 && ![404, 408, 410, 421, 425, 429].includes(status) : status === 501 || status === 505;

/** Whether a deploy could be the cause. It also shows as 403 (object stores answer so for a missing file), or as a 404 that CORS hides. */
const mayBeGone = ({ code, status, isOnline }: Situation): boolean =>
  code === 'network' ? !status && isOnline : code !== 'timeout';

export function decide(situation: Situation): 'retry' | 'plan again' | 'fail' {
  const { status, attempt, retries, deploys, replaced } = situation;
  const limit = deploys && mayBeGone(situation) ? retries * ROLLING_FACTOR : retries;
  if (replaced && !replaced.isRunning) return deploys > MAX_DEPLOYS || attempt > limit ? 'fail' : 'plan again';
  return attempt < limit && !isRefusal(status) ? 'retry' : 'fail';
}

/** How often to look for a deploy before deciding. */
export function looksFor(situation: Situation): number {
  const { code, attempt } = situation;
  if (!mayBeGone(situation)) return 0;
  // The server that answers for the manifest may not be the one that lacked the file.
  if (decide(situation) === 'fail') return code === 'forbidden' ? 1 : LAST_LOOKS;
  // A lost connection usually passes. And one look less, now and then, falls out of step with servers that answer in strict turns.
  return code === 'network' || attempt % 3 === 1 ? 0 : 1;
}

/** The milliseconds before a retry, without jitter. A search for the server that has the file gains nothing by waiting longer. */
export const backOff = ({ attempt, retries }: Situation): number =>
  attempt < retries ? Math.min(100 * 2 ** attempt, 2000) : 100;
