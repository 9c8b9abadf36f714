// What each host gets of the packages, before and after a change.
import { memo } from '../../base/memo.ts';
import { pairsOf } from '../../manifest/entry.ts';
import { HOST, type HostInterface, type Ledger } from '../state/ledger.ts';
import { hasBeenLive, livePackages, liveRelease } from '../state/lines.ts';
import { UNNAMED } from '../state/served-manifest.ts';
import { reviewerFrom, type Breach, type Lineup } from './review.ts';

/** The id of a release for each name, or `null` for none. */
type Choice = ReadonlyMap<string, string | null>;

const NO_MODULES: HostInterface = { modules: {}, expects: {} };

export function lineupOf({ releases }: Ledger, choice: Choice, host: HostInterface | undefined): Lineup {
  const entries = [...choice].flatMap(([name, id]) => {
    const entry = releases.get(id ?? '')?.entry;
    return entry ? [[name, entry] as const] : [];
  });
  return { packages: Object.fromEntries(entries), host, contractOf: (name) => releases.get(choice.get(name) ?? '')?.contract };
}

/** What a change would break for the live host. */
export function breachesOf(before: Ledger, after: Ledger, changed: readonly string[]): Breach[] {
  const host = liveRelease(before, HOST)?.description;
  // A host without a description provides nothing, but where there has never been one, nothing is known.
  const next = liveRelease(after, HOST)?.description ?? (host && NO_MODULES);
  return reviewerFrom(lineupOf(before, livePackages(before), host), changed)(lineupOf(after, livePackages(after), next));
}

/** The hosts that browsers may still have, by the id that they go by. Those with the live host's id get what it gets. */
export function earlierHosts(ledger: Ledger): Map<string, HostInterface[]> {
  const live = liveRelease(ledger, HOST)?.description;
  const hosts = new Map<string, HostInterface[]>();
  for (const release of ledger.releases.values()) {
    const { name, description } = release;
    if (name !== HOST || !description || !hasBeenLive(release)) continue;
    const id = description.id ?? UNNAMED;
    if (live && id === (live.id ?? UNNAMED)) continue;
    const alike = memo(hosts, id, () => []);
    if (id === UNNAMED || !alike.length) alike.push(description);
  }
  return hosts;
}

/** Gives each earlier host the newest release of each package that fits it, in `after`. */
export function chooseForEarlierHosts(before: Ledger, after: Ledger): void {
  const [wasLive, live] = [livePackages(before), livePackages(after)];
  const names = [...after.lines.keys()].filter((name) => name !== HOST);
  after.earlier.clear();
  for (const [id, hosts] of earlierHosts(after)) {
    const current: Choice = new Map([...wasLive, ...(before.earlier.get(id) ?? [])]);
    const open = names.filter((name) => (current.get(name) ?? null) !== (live.get(name) ?? null));
    if (!open.length) continue;
    const reviewers = hosts.map((host) => {
      const review = reviewerFrom(lineupOf(after, current, host), open);
      return (choice: Choice) => review(lineupOf(after, choice, host));
    });
    const candidates = new Map(open.map((name) => [name, candidatesOf(after, name, current.get(name) ?? null)]));
    const choice = bestChoice(after, current, candidates, (one) => reviewers.flatMap((review) => review(one)));
    const others = open.flatMap((name) =>
      choice.get(name) === (live.get(name) ?? null) ? [] : [[name, choice.get(name)!] as const],
    );
    if (others.length) after.earlier.set(id, new Map(others));
  }
}

/** Newest first, and last what the host has now, which is known to fit. */
function candidatesOf({ lines, releases }: Ledger, name: string, current: string | null): (string | null)[] {
  const [top = null, ...below] = lines.get(name)!.stack.toReversed();
  const all = [
    ...new Set([top, ...below.filter((id) => id && releases.get(id)?.entry && hasBeenLive(releases.get(id)!)), current]),
  ];
  return all.slice(0, all.indexOf(current) + 1);
}

/** Starts from the newest releases, and steps back those that do not fit until all do. */
function bestChoice(
  ledger: Ledger,
  current: Choice,
  candidates: ReadonlyMap<string, readonly (string | null)[]>,
  review: (choice: Choice) => Breach[],
): Choice {
  const steps = new Map([...candidates.keys()].map((name) => [name, 0]));
  const canStep = (name: string | undefined): name is string =>
    steps.has(name!) && steps.get(name!)! < candidates.get(name!)!.length - 1;
  for (;;) {
    const choice = new Map([...current, ...[...steps].map(([name, step]) => [name, candidates.get(name)![step]!] as const)]);
    const breaches = review(choice);
    if (!breaches.length) return choice;
    const suspects = breaches.map((breach) => [...new Set([breach.package, breach.with])].filter(canStep));
    // Where either of two could give way, it is the one that has not been held back, since their live releases fit each other.
    const certain = suspects.filter((names) => names.length === 1).flat();
    const likely = suspects.flat().sort((one, other) => steps.get(one)! - steps.get(other)!);
    const back = certain.length ? certain : likely.length ? likely.slice(0, 1) : [...steps.keys()].filter(canStep);
    if (!back.length) return choice;
    const dependents = dependentsIn(ledger, choice);
    const stepping = new Set(back);
    for (const name of stepping) {
      steps.set(name, steps.get(name)! + 1);
      // What requires a package that this host cannot have follows it now, and not one review later for each link of a chain.
      const isGone = !canStep(name) && candidates.get(name)!.at(-1) === null;
      if (isGone) for (const other of dependents.get(name)?.filter(canStep) ?? []) stepping.add(other);
    }
  }
}

/** For each name, the chosen packages that require it. */
function dependentsIn({ releases }: Ledger, choice: Choice): Map<string, string[]> {
  const dependents = new Map<string, string[]>();
  for (const [name, id] of choice)
    for (const [other] of pairsOf(releases.get(id ?? '')?.entry?.requires, '*')) memo(dependents, other, () => []).push(name);
  return dependents;
}
