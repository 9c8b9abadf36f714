// What the users of a site are entitled to believe is live, and which changes each command may make to that.
import assert from 'node:assert';
import { memo } from '../../base/memo.ts';
import { HOST } from '../state/ledger.ts';
import type { Build } from './project.fake.ts';

/** A build in a shipment. */
export interface Offer {
  readonly build: Build;
  readonly commit?: number;
  readonly intent: 'named' | 'built' | 'along';
}

/** What a command was asked to do. */
export interface Wish {
  readonly offers?: readonly Offer[];
  /** What has been shipped for the preview that is to go live. */
  readonly promotions?: readonly Offer[];
  readonly removals?: readonly string[];
  /** The build that each name is to go back to, or nothing for the one before. */
  readonly rollbacks?: ReadonlyMap<string, Build | undefined>;
}

/** The history of a package or of the host. `null` stands for its absence. */
export interface Line {
  /** All that has been live, in order. */
  readonly timeline: (Build | null)[];
  /** The same, without what has been rolled back. */
  readonly stack: (Build | null)[];
  /** For each place in the timeline, where a rollback would have led. */
  readonly previous: (Build | undefined)[];
  /** The sources that have been rolled back, until other sources are shipped. */
  held: string[];
}

export const labelOf = (build: Build | null | undefined): string => build?.key.replace(/.*\/|.{9}$/g, '') ?? 'nothing';

export class History {
  readonly #lines = new Map<string, Line>();
  /** The commit from which each build was last shipped. */
  readonly #commits = new Map<Build, number | undefined>();

  line(name: string): Line {
    return memo(this.#lines, name, () => ({ timeline: [null], stack: [null], previous: [undefined], held: [] }));
  }

  live(name: string): Build | null {
    return this.line(name).timeline.at(-1)!;
  }

  /** The place in the timeline of what is live. */
  now(name: string): number {
    return this.line(name).timeline.length - 1;
  }

  /** Why this offer must not go live now, if it must not. */
  objectionTo({ build, commit, intent }: Offer): string | undefined {
    const { timeline, held } = this.line(build.name);
    const live = this.live(build.name);
    const lead = (commit ?? NaN) - (this.#commits.get(live!) ?? NaN);
    if (intent !== 'named') {
      if (!live && timeline.length > 1) return 'undoes a removal';
      if (held.includes(build.source)) return 'undoes a rollback';
      if (intent === 'built' && timeline.includes(build)) return undefined;
      const isEarlier = timeline.some((one) => one === build || (one?.source === build.source && one.source !== live?.source));
      if (isEarlier && !(lead > 0)) return 'brings an earlier release back';
    }
    return lead < 0 ? 'replaces a newer commit' : undefined;
  }

  /** Records a change, and throws unless it was wished for. The command began at the place `since` of the timeline. */
  change(name: string, build: Build | null, { promotions, offers = promotions, removals, rollbacks }: Wish, since: number): void {
    const line = this.line(name);
    const { timeline, stack, previous } = line;
    const live = this.live(name);
    const what = `Changing ${name === HOST ? 'the host' : name} from ${labelOf(live)} to ${labelOf(build)}`;
    const offer = offers?.find((one) => one.build === build);
    if (offer) {
      const objection = this.objectionTo(offer);
      assert(!objection, `${what} ${objection}.`);
      this.#commits.set(offer.build, offer.commit);
      line.held = offer.build.source === live?.source ? line.held.filter((source) => source !== live.source) : [];
      stack.push(build);
    } else if (build && rollbacks?.has(name)) {
      const isOneBack = previous.some((one, place) => place >= since && one === build && timeline[place] === live);
      assert(rollbacks.get(name) ? rollbacks.get(name) === build : isOneBack, `${what} is not the rollback that was asked for.`);
      const place = stack.lastIndexOf(build);
      const undone = place < 0 ? [live] : stack.splice(place + 1);
      if (place < 0) stack.push(build);
      line.held = [...line.held, ...undone.flatMap((one) => one?.source ?? [])];
    } else {
      assert(!build && removals?.includes(name), `${what} was not asked for.`);
      stack.push(null);
    }
    timeline.push(build);
    previous.push(stack.slice(0, -1).findLast(Boolean) ?? undefined);
  }
}
