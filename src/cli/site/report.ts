import type { Result } from '../../publish/change.ts';
import type { Outcome } from '../../publish/outcome.ts';
import type { Commit } from '../../publish/shipment.ts';
import { HOST } from '../../publish/state/ledger.ts';
import { counted, printJson, type Flags, type Io } from '../terminal.ts';
import { adviceFor, word, type Situation } from './advice.ts';

/** What a command says about a change, besides its result. */
export interface Report extends Situation {
  /** As in "Published 2 packages to the site". */
  readonly verb?: string;
  readonly place?: string;
  /** Takes the place of that sentence. */
  readonly summary?: string;
  /** Said after the summary. Hints come first. */
  readonly notes?: readonly string[];
  readonly hints?: readonly string[];
  /** Further members of the JSON report. */
  readonly details?: object;
}

export const labelOf = (name: string): string => (name === HOST ? '(host)' : name);

export const shortId = (id: string): string => id.slice(0, 8);

export const commitText = ({ id, isModified }: Commit): string => `${id.slice(0, 7)}${isModified ? '+changes' : ''}`;

function lineOf({ status, from, fromRelease, version, release, commit, reason, wasRemoved }: Outcome): string {
  const told = (number?: string, id?: string): string => [number, id && `(${shortId(id)})`].filter(Boolean).join(' ');
  if (status === 'skipped') return `skipped: ${reason}`;
  if (status === 'removed') return fromRelease ? `${told(from, fromRelease)} → removed` : 'removed already';
  const before = wasRemoved ? 'removed' : status === 'added' ? 'new' : told(from, fromRelease);
  const change = `${before} → ${told(version, release)}`;
  return commit ? `${change}, commit ${commitText(commit)}` : change;
}

function summaryOf(
  { packages, hostRelease, written }: Result,
  { verb, place, command, summary }: Report,
  isDryRun: boolean,
): string {
  const isChange = (outcome?: Outcome): boolean => !!outcome && outcome.status !== 'unchanged' && outcome.status !== 'skipped';
  const count = packages.filter((outcome) => isChange(outcome) && (command === 'remove' || outcome.status !== 'removed')).length;
  const same = packages.filter(({ status }) => status === 'unchanged').length;
  const rest = same ? ` ${counted(same, 'package')} ${same === 1 ? 'is' : 'are'} up to date.` : '';
  if (isDryRun) return `Checked. Nothing was changed.${rest}`;
  if (summary) return summary;
  const what = [count ? counted(count, 'package') : [], isChange(hostRelease) ? 'the host' : []].flat();
  if (!what.length) {
    const removed = packages.filter(({ status }) => status === 'removed').length;
    const others = [
      removed ? ` Removed ${counted(removed, 'package')}.` : '',
      written.length ? ` Wrote ${counted(written.length, 'file')} again.` : '',
    ];
    return `Nothing to ${command === 'rollback' ? 'roll back' : command} ${place}.${others.join('')}${rest}`;
  }
  const files = command === 'ship' || command === 'publish' ? `: ${counted(written.length, 'new file')}` : '';
  return `${verb} ${what.join(' and ')} ${place}${files}.${rest}`;
}

function aboutSkipped(outcomes: readonly Outcome[], { command }: Report): string[] {
  const skipped = outcomes.filter(({ status }) => status === 'skipped');
  const [live, removed] = [true, false].map((isLive) => skipped.find(({ fromRelease }) => !!fromRelease === isLive));
  const naming = ({ name }: Outcome): string =>
    name === HOST
      ? 'add --with-host'
      : command === 'publish'
        ? `name it, as in --only ${word(name)}`
        : `name it, as in "lading ship ${word(name)}"`;
  return [
    live
      ? `What was skipped${removed ? ' and is on the site' : ''} stays as it is live. Update this checkout. If you do mean to replace it, ${naming(live)}.`
      : [],
    removed ? `What was removed stays off the site. To bring it back, ${naming(removed)}.` : [],
  ].flat();
}

/** Prints what came of a change. Returns the exit code. */
export function report(result: Result, about: Report, flags: Flags, io: Io): number {
  const { ok, packages, hostRelease, preview, warnings, written } = result;
  const notes = [...(about.hints ?? []), ...(about.notes ?? [])];
  const problems = result.problems.map((problem) => ({ package: problem.package, message: problem.message }));
  const advice = ok ? [] : adviceFor(result, about);
  const dryRun = !!flags.dryRun;
  if (flags.json) {
    const host = !!hostRelease && hostRelease.status !== 'skipped';
    const outcome = { ok, problems, packages, uploaded: written.length, host, hostRelease, preview, dryRun };
    printJson({ ...outcome, warnings, notes: [...advice, ...notes], ...about.details }, io);
    return ok ? 0 : 1;
  }

  for (const warning of warnings) io.warn(`warning: ${warning}`);
  const outcomes = [...(hostRelease ? [hostRelease] : []), ...packages];
  const listed = outcomes.filter(({ status }) => (ok ? status !== 'unchanged' : status === 'skipped'));
  const width = listed.reduce((widest, { name }) => Math.max(widest, labelOf(name).length), 0);
  if (ok) for (const { message } of problems) io.warn(`warning: ${message}`);
  for (const outcome of listed) io.print(`  ${labelOf(outcome.name).padEnd(width)}  ${lineOf(outcome)}`);
  if (!ok) {
    io.warn([...problems.map(({ message }) => message), 'Refused: nothing was changed.', ...advice].join('\n'));
    return 1;
  }
  io.print(summaryOf(result, about, dryRun));
  for (const note of [...aboutSkipped(outcomes, about), ...notes]) io.print(note);
  return 0;
}

/** Runs a change. If it fails once it has begun to write, the error also says what is safe to do next. */
export async function advising<T>(change: Promise<T>, advice: () => string | undefined): Promise<T> {
  try {
    return await change;
  } catch (error) {
    const next = advice();
    if (next && error instanceof Error) error.message = `${error.message}\n${next}`;
    throw error;
  }
}

export const RUN_AGAIN = 'The site is whole, with or without this change. Run the same command again to finish it.';
