import { PackageError } from '../base/errors.ts';
import { until } from '../base/waiting.ts';
import { PART_STRIDE, placeSheets } from '../kernel/places.ts';
import { requestFor } from '../kernel/plan.ts';
import type { Tries } from '../kernel/request.ts';
import { persist } from '../kernel/retry.ts';
import { hold, release, stageSheet } from '../kernel/sheets.ts';
import type { Kernel, Unit } from '../kernel/types.ts';
import type { Part } from '../manifest/entry.ts';
import { partsFor, type Conditions } from '../manifest/variants.ts';
import type { Events } from './events.ts';

/** The pauses after which a theme that did not arrive is asked for again. Each later load asks as well. */
const PAUSES_MS = [2000, 5000, 15_000, 60_000];

/** Of all conditions only the theme can change for a loaded package: the others also choose code. */
export interface Themes {
  /** Applies the sheets of a package that is about to run. */
  apply(unit: Unit, tries: Tries): Promise<void>;
  /** Swaps the sheets of all packages in one frame. One whose new sheet fails keeps its old ones for now. */
  restyle(): Promise<void>;
  /** Does so again, if a sheet failed last time. */
  catchUp(): void;
}

/** Swaps sheets in. It returns false, and does nothing, if the theme has changed meanwhile. */
type Swap = () => boolean;

export function addVariants(kernel: Kernel, conditions: () => Conditions, { report }: Events): Themes {
  const chosenUnder = new WeakMap<readonly Part[], Conditions>();
  const styled = new WeakSet<Unit>();
  let isBehind = false;
  let cancelTimer: (() => void) | undefined;

  kernel.partsOf = (entry) => {
    const parts = entry.included ? [] : partsFor(entry, conditions());
    chosenUnder.set(parts, conditions());
    return parts;
  };

  async function prepare(unit: Unit, tries: Tries): Promise<Swap> {
    const { entry, rank, held, controller } = unit;
    controller.signal.throwIfAborted();
    const { theme } = conditions();
    const isCurrent = (): boolean => theme === conditions().theme;
    const parts = partsFor(entry, { ...chosenUnder.get(unit.parts), theme });
    const sheets = placeSheets(entry, parts, rank).map(([asset, place]) =>
      stageSheet(kernel, entry, requestFor(kernel, entry, asset, tries), place),
    );
    hold(held, sheets);
    const staged = await Promise.all(sheets.map((sheet) => sheet.staged)).catch((error: unknown) => {
      // The sheet of a theme that was left meanwhile no longer matters.
      if (isCurrent()) throw error;
    });
    return () => {
      if (!staged || !isCurrent() || controller.signal.aborted) return false;
      for (const sheet of staged) sheet.apply();
      const others = [...held].filter((sheet) => sheet.place[1] >= PART_STRIDE && !sheets.includes(sheet));
      release(kernel, held, others);
      return true;
    };
  }

  async function apply(unit: Unit, tries: Tries): Promise<void> {
    styled.add(unit);
    // The theme may change while its sheets are on their way.
    while (!(await prepare(unit, tries))());
  }

  async function restyle(round = 0): Promise<void> {
    cancelTimer?.();
    isBehind = false;
    const swapOf = (unit: Unit): Promise<Swap | void> =>
      until(
        persist(kernel, (tries) => prepare(unit, tries)),
        unit.controller.signal,
      ).catch((error: unknown) => {
        if (!(error instanceof PackageError) || unit.controller.signal.aborted) return;
        isBehind = true;
        if (!round) report(error);
      });
    const themed = [...kernel.units.values()].filter((unit) => styled.has(unit) && unit.entry.parts.length > 1);
    for (const swap of await Promise.all(themed.map(swapOf))) swap?.();
    cancelTimer?.();
    const pause = PAUSES_MS[round];
    if (isBehind && pause) cancelTimer = kernel.clock.after(pause, () => restyle(round + 1));
  }

  return { apply, restyle: () => restyle(), catchUp: () => void (isBehind && restyle(1)) };
}
