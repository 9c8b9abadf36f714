// The way out of a refusal. Each piece of advice is a command that works when it is followed.
import type { Result } from '../../publish/change.ts';
import type { Breach } from '../../publish/check/review.ts';
import { HOST } from '../../publish/state/ledger.ts';

/** What the advice depends on, besides the result. */
export interface Situation {
  readonly command: 'ship' | 'publish' | 'rollback' | 'remove';
  /** The packages that the checkout or the build has. */
  readonly local?: ReadonlySet<string>;
}

const partiesOf = (problems: readonly Breach[]): string[] => [
  ...new Set(problems.flatMap((problem) => [problem.package ?? HOST, problem.with ?? []].flat())),
];

const word = (name: string): string => (/^[\w@./-]+$/.test(name) ? name : `'${name}'`);

/** A command line for these packages, among which the host may be. */
function commandFor(verb: string, names: readonly string[], removed: readonly string[] = []): string {
  const packages = [...new Set(names)].filter((name) => name !== HOST).map(word);
  const host = names.includes(HOST) ? (packages.length ? '--with-host' : '--host-only') : [];
  return `"${['lading', verb, packages, host, removed.map((name) => `--remove ${word(name)}`)].flat().join(' ')}"`;
}

export function adviceFor(result: Result, { command, local }: Situation): string[] {
  const outcomes = [...result.packages, ...(result.hostRelease ? [result.hostRelease] : [])];
  const namesWith = (...statuses: string[]): string[] =>
    outcomes.flatMap(({ name, status }) => (statuses.includes(status) ? name : []));
  const [changed, removed, skipped] = [namesWith('added', 'changed'), namesWith('removed'), namesWith('skipped')];
  const breaches = result.problems.filter(({ isOutdated }) => !isOutdated);
  const others = partiesOf(breaches).filter((name) => !changed.includes(name) && !removed.includes(name));
  const packages = others.filter((name) => name !== HOST);
  const advice = [];
  if (breaches.length < result.problems.length)
    advice.push('Update this checkout. To go back to an earlier release, use "lading rollback", or add --force.');
  if (!breaches.length) return advice;
  if (!others.length) return [...advice, 'Correct these packages, and run the command again.'];

  if (command === 'remove') {
    const together = others.includes(HOST) ? '' : ` Or remove them all: ${commandFor('remove', [...removed, ...packages])}.`;
    return [
      `Take those uses out of the sources, and ship that in the same step: ${commandFor('ship', others, removed)}.${together}`,
    ];
  }
  if (command === 'rollback') {
    advice.push(`Roll back in one step what must change together: ${commandFor('rollback', [...changed, ...others])}.`);
    if (others.includes(HOST))
      advice.push(
        'Or, if the sources of the host still have what is needed, run "lading ship --host-only" and then this command.',
      );
    return [...advice, 'Or revert the change in the sources, and ship that.'];
  }

  const gone = packages.filter((name) => local && !local.has(name));
  const together = commandFor('ship', [...changed, ...others.filter((name) => !gone.includes(name))], removed);
  if (others.includes(HOST)) advice.push(`The host has to change too. From a checkout of the host, run ${together}.`);
  else if (command === 'publish' && changed.includes(HOST))
    advice.push('A host that "lading ship --host-only" builds keeps providing what the live packages take.');
  if (packages.some((name) => skipped.includes(name)))
    advice.push('Update this checkout, so that it has the releases that are live.');
  else if (!others.includes(HOST) && packages.length > gone.length)
    advice.push(`Keep what they need, or ship in one step what must change together: ${together}.`);
  if (gone.length) {
    const options = gone.map((name) => `--remove ${word(name)}`).join(' ');
    advice.push(
      `Keep what the packages from elsewhere need. If they are meant to go, take them off the site: add ${options} to this command, or run ${commandFor('remove', gone)} once nothing uses them.`,
    );
  }
  return advice;
}
