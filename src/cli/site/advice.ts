// The way out of a refusal. Each piece of advice is a command that works when it is followed.
import { parentName } from '../../manifest/entry.ts';
import type { Result } from '../../publish/change.ts';
import type { Breach } from '../../publish/check/review.ts';
import { HOST } from '../../publish/state/ledger.ts';

/** What the advice depends on, besides the result. */
export interface Situation {
  readonly command: 'ship' | 'publish' | 'rollback' | 'remove' | 'rollout';
  /** The preview that the command makes, or rolls out. */
  readonly preview?: string;
  /** The packages that the checkout or the build has. */
  readonly local?: ReadonlySet<string>;
  /** Whether the site has no releases yet. */
  readonly isEmpty?: boolean;
  /** Whether the command publishes a build that has a host, and leaves that host out. */
  readonly leavesHost?: boolean;
  /** The names with which a refused rollback or removal passes the check, if there are such. */
  readonly together?: readonly string[];
  /** The releases that a rollback names. */
  readonly releases?: readonly string[];
}

const partiesOf = (problems: readonly Breach[]): string[] => [
  ...new Set(problems.flatMap((problem) => [problem.package ?? HOST, problem.with ?? []].flat())),
];

export const word = (name: string): string => (/^[\w@./-]+$/.test(name) ? name : `'${name}'`);

/** A command line for these packages, among which the host may be. */
function commandFor(verb: string, names: readonly string[], options: readonly string[] = []): string {
  const packages = [...new Set(names)].filter((name) => name !== HOST).map(word);
  const host = names.includes(HOST) ? (packages.length ? '--with-host' : '--host-only') : [];
  return `"${['lading', verb, packages, host, options].flat().join(' ')}"`;
}

const removing = (names: readonly string[]): string[] => names.map((name) => `--remove ${word(name)}`);

/** Adds the other parties of a refusal to a change, and theirs in turn, until its dry run passes. Nothing if it never does. */
export async function widen(refused: Result, dryRun: (names: string[]) => Promise<Result>): Promise<string[] | undefined> {
  let names = [...refused.packages, ...(refused.hostRelease ? [refused.hostRelease] : [])].map(({ name }) => name);
  for (let result: Result | undefined = refused; result;) {
    if (result.ok) return names;
    const wider = [...new Set([...names, ...partiesOf(result.problems)])];
    if (wider.length === names.length) break;
    names = wider;
    // A party that cannot take part, such as one with no previous release, ends the search.
    result = await dryRun(names).catch(() => undefined);
  }
  return undefined;
}

/** Of an export whose package the site lacks, only the checkout can tell the package. */
function withOwner(breach: Breach, local: ReadonlySet<string> = new Set()): Breach {
  if (!breach.isAbsent || local.has(breach.with!)) return breach;
  return { ...breach, with: parentName(breach.with!, (name) => local.has(name)) ?? breach.with };
}

/** Nothing that is advised for a preview may make it live by the way. */
function adviceForPreview({ problems }: Result, name: string): string[] {
  const again = `"lading ship --preview ${name}"`;
  const advice = problems.map(({ isOutdated, rollout, with: other }) => {
    if (isOutdated) return `Update the checkout, and ship the preview again: ${again}. Or add --force.`;
    if (rollout) return `First finish that rollout, or stop it: "lading rollout ${rollout} --percent 0".`;
    if (other === HOST) return 'A preview holds no host. First ship the host that it needs, with "lading ship --host-only".';
    return `A preview has to hold all that must change together. Name those packages in ${again}.`;
  });
  return [...new Set(advice)];
}

export function adviceFor(result: Result, situation: Situation): string[] {
  if (situation.preview) return adviceForPreview(result, situation.preview);
  const { command, local, isEmpty, leavesHost, together, releases = [] } = situation;
  const outcomes = [...result.packages, ...(result.hostRelease ? [result.hostRelease] : [])];
  const namesWith = (...statuses: string[]): string[] =>
    outcomes.flatMap(({ name, status }) => (statuses.includes(status) ? name : []));
  const [changed, removed, skipped] = [namesWith('added', 'changed'), namesWith('removed'), namesWith('skipped')];
  const breaches = result.problems.filter(({ isOutdated }) => !isOutdated).map((breach) => withOwner(breach, local));
  const others = partiesOf(breaches).filter((name) => !changed.includes(name) && !removed.includes(name));
  const packages = others.filter((name) => name !== HOST);
  const advice = [];
  if (breaches.length < result.problems.length)
    advice.push('Update this checkout. To go back to an earlier release, use "lading rollback", or add --force.');
  if (!breaches.length) return advice;
  if (!others.length) return [...advice, 'Correct these packages, and run the command again.'];

  if (command === 'remove') {
    const orAll = together ? ` Or remove them all: ${commandFor('remove', together)}.` : '';
    return [
      `Take those uses out of the sources, and ship that in the same step: ${commandFor('ship', others, removing(removed))}.${orAll}`,
    ];
  }
  if (command === 'rollback') {
    const options = releases.map((id) => `--release ${id}`);
    const users = packages.filter((name) => breaches.some((breach) => breach.package === name));
    if (together) advice.push(`Roll back in one step what must change together: ${commandFor('rollback', together, options)}.`);
    else if (users.length)
      advice.push(`Take off the site what would fail, with ${commandFor('remove', users)}, and run this command again.`);
    else
      advice.push('What it needs cannot be rolled back with it. Choose another release with --release: see "lading releases".');
    if (others.includes(HOST))
      advice.push(
        'Or, if the sources of the host still have what is needed, run "lading ship --host-only" and then this command.',
      );
    return [...advice, 'Or revert the change in the sources, and ship that.'];
  }

  const foreign = packages.filter((name) => local && !local.has(name));
  const absent = foreign.filter((name) => breaches.some((breach) => breach.isAbsent && breach.with === name));
  const gone = foreign.filter((name) => !absent.includes(name));
  const shipAll = commandFor('ship', [...changed, ...others.filter((name) => !foreign.includes(name))], removing(removed));
  if (absent.length)
    advice.push(`First ship ${absent.map((name) => `"${name}"`).join(', ')} from the checkout that has the sources.`);
  if (isEmpty && packages.length > foreign.length)
    return [...advice, 'The site is empty, so the host needs its packages with it. Run "lading ship", which ships them all.'];
  if (others.includes(HOST))
    advice.push(
      leavesHost
        ? 'The host has to change too. To publish it in the same step, add --with-host to this command.'
        : `The host has to change too. From a checkout of the host, run ${shipAll}.`,
    );
  else if (command === 'publish' && changed.includes(HOST) && breaches.some((breach) => breach.with === HOST))
    advice.push('A host that "lading ship --host-only" builds keeps providing what the live packages take.');
  if (packages.some((name) => skipped.includes(name)))
    advice.push('Update this checkout, so that it has the releases that are live.');
  else if (!others.includes(HOST) && packages.length > foreign.length)
    advice.push(`Keep what they need, or ship in one step what must change together: ${shipAll}.`);
  if (gone.length) {
    const options = removing(gone).join(' ');
    advice.push(
      `Keep what the packages from elsewhere need. If they are meant to go, take them off the site: add ${options} to this command, or run ${commandFor('remove', gone)} once nothing uses them.`,
    );
  }
  return advice;
}
