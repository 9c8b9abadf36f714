// The life of one site: episodes of commands that run side by side, with days between them.
import assert from 'node:assert';
import { vi } from 'vitest';
import type { Result } from '../change.ts';
import { HOST, LEDGER_KEY } from '../state/ledger.ts';
import { misfitOf } from './browser.fake.ts';
import { chanceFrom } from './chance.fake.ts';
import { labelOf } from './history.fake.ts';
import { connect, DAY, HOUR, MINUTE, OUTAGE, type File, type Files } from './network.fake.ts';
import { Oracle, PARTS } from './oracle.fake.ts';
import { NAMES } from './project.fake.ts';
import { passTime, runEpisode, type Process } from './scheduler.fake.ts';
import { createTeams, ending, PREVIEWS, pruning, removing, rollingBack, type Command } from './teams.fake.ts';

const EPISODES = 10;

/** The errors with which a command may give up. Each says that nothing was changed. */
const REFUSALS =
  /A prune is removing|no previous release|has been pruned|changed it meanwhile|does not have it|has no host|has no preview|can have no preview|to lie over/;

interface Run extends Process {
  readonly command: Command;
  readonly startedAt: number;
  /** The place in each timeline at which it began. */
  readonly since: ReadonlyMap<string, number>;
  /** The place in each timeline to which it has led. */
  readonly changed: Map<string, number>;
  /** The keys that it has written, in order. */
  readonly writes: string[];
}

/** Throws, with the seed and all that happened, if a rule is broken. */
export async function liveThrough(seed: number, count: (event: string) => void): Promise<void> {
  vi.setSystemTime('2030-01-01');
  const chance = chanceFrom(seed);
  const files: Files = new Map();
  const oracle = new Oracle(files, count);
  const { history } = oracle;
  const teams = createTeams(chance, oracle);
  const trace: string[] = [];
  const log = (line: string): void => void trace.push(line);
  const runs: Run[] = [];
  const failures: unknown[] = [];
  /** Files that a prune may have been right to lose sight of. */
  const excused = new Set<string>();
  /** What the users of commands that were stopped run next. */
  const repeats: (() => Command | undefined)[] = [];
  let isUnfinished = false;
  let deletedAt = 0;

  function onWrite(run: Run, key: string, before: File | undefined): void {
    const { label, command, changed } = run;
    log(`  ${label} ${files.has(key) ? 'writes' : 'deletes'} ${key}`);
    run.writes.push(key);
    assert(!command.dryRun, 'A dry run has written.');
    assert(files.has(key) || command.days !== undefined, 'Only a prune deletes.');
    if (!files.has(key)) deletedAt = Date.now();
    if (command.days !== undefined) oracle.expire(command.days);
    // A prune takes an upload that began over an hour ago for dead.
    if (Date.now() - run.startedAt > HOUR && key !== LEDGER_KEY) excused.add(key);
    for (const [name, build] of key === LEDGER_KEY ? oracle.changes() : []) {
      log(`  ${label} makes ${labelOf(build)} live for ${name || 'the host'}`);
      assert(!changed.has(name), 'A command has made its change twice.');
      history.change(name, build, command, run.since.get(name)!);
      changed.set(name, history.now(name));
      count(command.rollbacks ? 'rollback' : build ? 'release' : 'removal');
    }
    oracle.checkWrite(key, before);
  }

  function onRefused({ changed, writes }: Run): void {
    count('refusal');
    assert(
      !changed.size && writes.every((key) => key === LEDGER_KEY || files.get(key)?.isImmutable !== false),
      'A refusal has changed the site.',
    );
  }

  /** Nothing else has changed the site while this command ran, so its verdict can be compared with the model's. */
  function checkVerdict({ command }: Run, { ok, packages, hostRelease }: Result): void {
    const after = new Map(PARTS.map((name) => [name, history.live(name)]));
    let isOutdated = false;
    for (const { name, status, release } of [...packages, hostRelease ?? []].flat()) {
      const offer = command.offers?.find(({ build }) => build.name === name);
      const objection = offer && offer.build !== history.live(name) && history.objectionTo(offer);
      // Without the history of commits, a revert looks like an earlier release.
      const isKnown = history.line(name).timeline.some((one) => one?.source === offer?.build.source);
      if (status === 'skipped') assert(objection || isKnown, `${labelOf(offer?.build)} was skipped for no reason.`);
      else after.set(name, offer?.build ?? [...oracle.ids].find(([, id]) => id === release)?.[0] ?? null);
      isOutdated ||= !!objection && offer.intent === 'named';
    }
    const scripts = new Map(NAMES.flatMap((name) => (after.get(name) ? [[name, after.get(name)!.script] as const] : [])));
    if (after.get(HOST)) assert.equal(ok, !isOutdated && !misfitOf(after.get(HOST)!.script, scripts), 'The verdict is wrong.');
  }

  function onResult(run: Run, result: Result | undefined): void {
    const outcomes = result ? [...result.packages, result.hostRelease ?? []].flat() : [];
    for (const warning of result?.warnings ?? []) if (/^The (preview|rollout)/.test(warning)) count('preview that gave way');
    log(
      `${run.label} ends${result?.ok === false ? ', refused' : ''}: ${outcomes.map(({ name, status }) => `${name || 'host'} ${status}`).join(', ')}`,
    );
    if (!result) return;
    if (run.command.isForPreview)
      return result.ok ? count(run.changed.size ? 'preview made live' : 'change to a preview') : onRefused(run);
    if (PARTS.every((name) => history.now(name) === run.since.get(name))) checkVerdict(run, result);
    if (!result.ok) return onRefused(run);
    if (run.command.dryRun) return count('dry run');
    for (const { name, status, release } of outcomes) {
      if (status === 'skipped') {
        count('skip');
        assert(!run.changed.has(name), 'What was reported as skipped has changed.');
        continue;
      }
      const wanted = run.command.offers?.find(({ build }) => build.name === name)?.build ?? run.command.rollbacks?.get(name);
      const from = run.changed.get(name) ?? run.since.get(name)!;
      const place = history.line(name).timeline.findIndex((one, index) => index >= from && oracle.ids.get(one!) === release);
      assert(place >= 0 && (!wanted || oracle.ids.get(wanted) === release), 'What was reported as done has not been live.');
      oracle.checkServed(name, place);
    }
  }

  function onStopped(run: Run, isKilled: boolean): void {
    isUnfinished = true;
    const { rollbacks, advice, dryRun } = run.command;
    // A killed command gives no advice. Once it has made its last write, or another has finished it, nothing can tell a repeat.
    const isPastLastWrite = (): boolean => !!rollbacks && run.writes.filter((key) => key === LEDGER_KEY).length > 1;
    if (!rollbacks || dryRun || !run.changed.size)
      return void repeats.push(() => (chance.odds(0.3) && !isPastLastWrite() ? run.command : undefined));
    repeats.push(() => {
      const isAlone = runs.every(
        (other) => other === run || !other.command.rollbacks || (other.isOver && runs.indexOf(other) < runs.indexOf(run)),
      );
      const isOnTop = [...rollbacks.keys()].every((name) => history.now(name) === run.changed.get(name));
      if (!isOnTop || (isKilled && (isPastLastWrite() || !isAlone))) return undefined;
      count(isKilled ? 'repeat of a killed rollback' : 'repeat of a failed rollback');
      const reached = new Map([...rollbacks.keys()].map((name) => [name, history.live(name)!]));
      if (!isKilled) assert.deepEqual(advice!.toSorted(), [...reached.values()].map((one) => oracle.ids.get(one)).sort());
      return { ...rollingBack(oracle, isKilled ? rollbacks : reached), rollbacks: reached };
    });
  }

  function start(command: Command): Run {
    const run: Run = {
      ...{
        label: `#${runs.length}`,
        command,
        requests: [],
        isOver: false,
        startedAt: Date.now(),
        changed: new Map(),
        writes: [],
      },
      since: new Map(PARTS.map((name) => [name, history.now(name)])),
      onKilled() {
        run.isOver = true;
        onStopped(run, true);
      },
    };
    runs.push(run);
    count('command');
    log(`${run.label} starts: ${command.text}${command.dryRun ? ' --dry-run' : ''}`);
    function onError(error: Error): void {
      log(`${run.label} fails: ${error.message}`);
      if (error.message === OUTAGE) return onStopped(run, false);
      const isPruned = / its release \w+ has lost /.test(error.message) && deletedAt >= run.startedAt;
      if (!isPruned && !REFUSALS.test(error.message)) throw error;
      if (error.message.startsWith('A prune')) count('refusal for a claim');
      onRefused(run);
    }
    void command
      .run(connect(files, run.requests, (key, before) => onWrite(run, key, before)))
      .then((result) => onResult(run, result), onError)
      .catch((error: unknown) => failures.push(error))
      .finally(() => (run.isOver = true));
    return run;
  }

  async function play(next: () => Command | undefined, trouble: number): Promise<void> {
    function startNext(): Run | undefined {
      const command = failures.length ? undefined : next();
      return command && start(command);
    }
    await runEpisode(chance, { start: startNext, trouble, log, count });
    if (failures.length) throw failures[0];
  }

  const alone = (...commands: Command[]): Promise<void> => play(() => commands.pop(), 0);

  async function settle(): Promise<void> {
    if (isUnfinished) await alone(removing([]));
    isUnfinished = false;
    oracle.checkQuiet();
  }

  function rest(ms: number): void {
    passTime(ms);
    log(`${ms / HOUR} hours pass`);
  }

  try {
    const first = [teams.first];
    if (chance.odds(0.8)) await alone(first.pop()!);
    for (let episode = 0; episode < EPISODES; episode++) {
      const invent = teams.plan();
      const next = (): Command | undefined => first.pop() ?? repeats.pop()?.() ?? invent();
      await play(next, chance.pick([0.03, 0.1, 0.2]));
      count('interleaving');
      repeats.length = 0;
      if (!isUnfinished || chance.odds(0.5)) await settle();
      rest(chance.pick([MINUTE, HOUR / 2, 2 * DAY, 10 * DAY, 40 * DAY]));
    }
    await settle();
    for (const name of PREVIEWS) await alone(ending(name));
    // The first prune ends the releases that only earlier hosts got, and the second may be the one to delete them.
    for (let round = 0; round < 2; round++) {
      rest(31 * DAY);
      await alone(pruning(30));
    }
    oracle.checkQuiet();
    oracle.checkNoGarbage(excused);
  } catch (cause) {
    const { message } = cause as Error;
    throw new Error(`Seed ${seed}: ${message}\nTo run it alone, set LADING_SEEDS=${seed}.\n\n${trace.join('\n')}`, { cause });
  }
}
