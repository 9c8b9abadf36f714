// The commands that teams run, from checkouts of different ages.
import type { Result } from '../change.ts';
import { endPreviews, rollOut } from '../preview/rollout.ts';
import { prune } from '../prune.ts';
import { publish } from '../publish.ts';
import { remove } from '../remove.ts';
import { rollBack } from '../rollback.ts';
import { HOST } from '../state/ledger.ts';
import type { Store } from '../store.ts';
import type { Chance } from './chance.fake.ts';
import { labelOf, type Offer, type Wish } from './history.fake.ts';
import { PARTS, type Oracle } from './oracle.fake.ts';
import { createProject, NAMES, type Build } from './project.fake.ts';

export interface Command extends Wish {
  readonly text: string;
  readonly dryRun?: boolean;
  /** For a prune, how many days it keeps releases. */
  readonly days?: number;
  /** The releases that a rollback would tell its user to name, if it failed now. */
  readonly advice?: string[];
  /** Whether it is about a preview. Its report is then not one of what is live. */
  readonly isForPreview?: boolean;
  run(store: Store): Promise<Result | undefined>;
}

/** How often each kind of command is run. `again` ships a build that has been live, and `back` goes back one release. */
const WEIGHTS = {
  named: 5,
  whole: 7,
  withHost: 3,
  again: 1,
  back: 3,
  release: 1.5,
  remove: 1.5,
  prune: 2,
  preview: 2,
  rollout: 2,
  end: 0.5,
};

export const PREVIEWS = ['p', 'q'];

type Kind = keyof typeof WEIGHTS;

/** Races are rare unless the commands of an episode have something to do with each other. */
const STORIES: readonly (readonly Kind[])[] = [
  ['named', 'back'],
  ['named', 'back', 'whole'],
  ['withHost', 'back'],
  ['withHost', 'withHost', 'release'],
  ['back', 'again'],
  ['again', 'prune'],
  ['prune', 'again'],
  ['prune', 'prune', 'again'],
  ['named', 'prune', 'named'],
  ['prune', 'withHost'],
  ['preview', 'rollout', 'named', 'rollout'],
  ['preview', 'prune', 'withHost', 'rollout'],
];

const compareCommits = (one: string, other: string): 'older' | 'newer' => (+one < +other ? 'older' : 'newer');

export const pruning = (days: number, dryRun?: boolean): Command => ({
  ...{ text: `prune --days ${days}`, days, dryRun },
  run: async (store) => void (await prune(store, { days, dryRun })),
});

export const removing = (removals: readonly string[], dryRun?: boolean): Command => ({
  ...{ text: `remove ${removals.join(' ')}`, removals, dryRun },
  run: (store) => remove(store, removals, { dryRun }),
});

export const ending = (name: string, dryRun?: boolean): Command => ({
  ...{ text: `remove --preview ${name}`, dryRun, isForPreview: true },
  run: (store) => endPreviews(store, [name], { dryRun }),
});

export function rollingBack(oracle: Oracle, rollbacks: ReadonlyMap<string, Build | undefined>, dryRun?: boolean): Command {
  const releases = [...rollbacks.values()].flatMap((build) => oracle.ids.get(build!) ?? []);
  const advice: string[] = [];
  const words = [...rollbacks].map(([name, build]) => `${name || '--host-only'}${build ? ` --release ${labelOf(build)}` : ''}`);
  const onChosen = (ids: readonly string[]): void => void advice.splice(0, Infinity, ...ids);
  return {
    ...{ text: `rollback ${words.join(' ')}`, rollbacks, dryRun, advice },
    run: (store) => rollBack(store, [...rollbacks.keys()], { releases, dryRun, onChosen }),
  };
}

/** Gives the command that fills an empty site, and for each episode a function that invents its commands. */
export function createTeams(chance: Chance, oracle: Oracle): { first: Command; plan(): () => Command | undefined } {
  const project = createProject(chance);
  const gitShare = chance.pick([1, 1, 0.6, 0]);
  let head = 0;
  /** A commit from which each build can be made. */
  const origins = new Map<Build, number>();

  function shipping(
    at: number,
    intents: Record<string, Offer['intent']>,
    dryRun?: boolean,
    share = gitShare,
    preview?: string,
  ): Command {
    const commit = chance.odds(share) ? at : undefined;
    const offers = Object.entries(intents).map(([name, intent]) => ({ build: project.build(name, at), commit, intent }));
    for (const { build } of offers) {
      oracle.builds.set(build.key, build);
      origins.set(build, at);
    }
    const parts = offers.map(({ build, intent }) => build.ship(intent !== 'along', commit));
    const shipment = { packages: parts.filter(({ name }) => name), host: parts.find(({ name }) => !name) };
    // A shallow clone cannot compare commits.
    const settings = {
      dryRun,
      isHostNamed: intents[HOST] === 'named',
      preview: preview ? { name: preview, badge: Buffer.from('badge') } : undefined,
      compareCommits: chance.odds(0.7) ? compareCommits : undefined,
    };
    const words = offers.map(({ build, intent }) => `${labelOf(build)} (${intent})`);
    const text = `ship ${words.join(' ')} from commit ${at}${commit === undefined ? ', without git' : ''}`;
    const run: Command['run'] = (store) => publish(store, shipment, settings);
    if (!preview) return { text, offers, dryRun, run };
    previewed.get(preview)!.unshift(...offers);
    // It wishes for no change to what is live.
    return { text: `${text} --preview ${preview}`, dryRun, isForPreview: true, run };
  }

  /** All that has been shipped for each preview, the last first. */
  const previewed = new Map(PREVIEWS.map((name): [string, Offer[]] => [name, []]));

  function rollingOut(name: string, percent: number, dryRun?: boolean): Command {
    const settings = { dryRun, compareCommits: chance.odds(0.7) ? compareCommits : undefined };
    return {
      ...{ text: `rollout ${name} --percent ${percent}`, dryRun, isForPreview: true },
      promotions: percent === 100 ? previewed.get(name) : undefined,
      run: (store) => rollOut(store, name, percent, settings),
    };
  }

  const along = { a: 'along', b: 'along', c: 'along' } as const;

  /** Most often the newest commit, after some work on this package or host. */
  function checkoutFor(name: string): number {
    if (chance.odds(0.3)) return chance.odds(0.5) ? chance.below(head + 1) : Math.max(0, head - chance.below(4));
    if (chance.odds(0.3)) project.commit(chance.pick(PARTS));
    return (head = project.commit(name));
  }

  function invent(focus: string, kind: Kind): Command {
    const name = chance.odds(0.85) ? focus : chance.pick(PARTS);
    const names = chance.odds(0.2) ? [...new Set([name, chance.pick(PARTS)])] : [name];
    const named = (all: readonly string[]) => Object.fromEntries(all.map((one) => [one, 'named' as const]));
    const dryRun = chance.odds(0.04);
    const preview = chance.odds(0.7) ? PREVIEWS[0]! : PREVIEWS[1]!;
    const earlier = (one: string): Build | undefined => chance.pick(oracle.history.line(one).timeline) ?? undefined;
    const isFutile = ['again', 'back', 'release'].includes(kind) && !oracle.history.line(name).previous.some(Boolean);
    switch (isFutile && chance.odds(0.9) ? 'named' : kind) {
      case 'again':
        return shipping(origins.get(earlier(name)!) ?? 0, named([name]), dryRun, 0.1);
      case 'named':
        return shipping(checkoutFor(name), named(names), dryRun);
      case 'whole':
        return shipping(checkoutFor(name), { ...along, [HOST]: chance.pick(['built', 'along'] as const) }, dryRun);
      case 'withHost':
        return shipping(checkoutFor(name), named(chance.odds(0.5) ? PARTS : [...names, HOST]), dryRun);
      case 'back':
        return rollingBack(oracle, new Map(names.map((one) => [one, undefined])), dryRun);
      case 'release':
        return rollingBack(oracle, new Map(names.map((one) => [one, earlier(one)])), dryRun);
      case 'remove':
        return removing([name || chance.pick(NAMES)], dryRun);
      case 'preview':
        return shipping(checkoutFor(name || 'a'), named([...new Set(names.map((one) => one || 'a'))]), dryRun, gitShare, preview);
      case 'rollout':
        return rollingOut(preview, chance.pick([0, 10, 50, 100, 100]), dryRun);
      case 'end':
        return ending(preview, dryRun);
      case 'prune':
        return pruning(chance.pick([0, 0, 0, 0, 7, 30]), dryRun);
    }
  }

  function plan(): () => Command | undefined {
    const focus = chance.pick([HOST, HOST, 'a', ...NAMES]);
    const story = [...(chance.odds(0.6) ? chance.pick(STORIES) : [])];
    const kinds = [...story, ...Array.from({ length: (story.length ? 0 : 3) + chance.below(2) }, () => chance.weighted(WEIGHTS))];
    return () => (kinds.length ? invent(focus, kinds.shift()!) : undefined);
  }

  return { first: shipping(0, { ...along, [HOST]: 'built' }), plan };
}
