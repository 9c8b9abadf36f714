import { applySheet, type Place } from '../assets/stylesheets.ts';
import { memo } from '../base/memo.ts';
import type { Scope } from '../base/scope.ts';
import { until } from '../base/waiting.ts';
import type { Asset, Entry } from '../manifest/entry.ts';
import type { Rank } from '../manifest/rank.ts';
import { partsFor, type Conditions } from '../manifest/variants.ts';
import { conditionsOf, requestFor, type LoaderState, type Sheet } from './state.ts';

// Within a package: its own sheets, then those of its exports, its lazy chunks and its variants.
const EXPORTS_START = 1e3;
const CHUNKS_START = 1e5;
const PART_STRIDE = 1e6;

/** The sheets that a package needs under the given conditions, each with its index in the package. */
export const sheetsFor = (entry: Entry, conditions: Conditions): [Asset, number][] =>
  partsFor(entry, conditions).flatMap((part) =>
    part.css.map((asset, index): [Asset, number] => [asset, entry.parts.indexOf(part) * PART_STRIDE + index]),
  );

/**
 * The sheets of an export, each with its place. One that it alone has stands after all that the export imports.
 * One that it shares has the rank of the package, whichever export comes first.
 */
export function sheetsOfExport({ parent, parts }: Entry, rank: Rank, parentRank: Rank): [Asset, Place][] {
  const urls = [...parent!.exports.values()].flatMap(({ css }) => css.map(({ url }) => url));
  return parts[0]!.css.map((asset) => {
    const index = urls.indexOf(asset.url);
    return [asset, [index === urls.lastIndexOf(asset.url) ? rank : parentRank, EXPORTS_START + index]];
  });
}

/** Downloads a sheet once, for a prefetch and for the load after it. */
export function sheetOf(state: LoaderState, entry: Entry, asset: Asset, place: Place, low?: boolean): Sheet {
  const key = JSON.stringify([(entry.parent ?? entry).name, entry.version, asset.url, asset.integrity]);
  return memo(state.sheets, key, () => {
    const controller = new AbortController();
    const { signal } = controller;
    const link = until(state.stageSheet({ ...requestFor(state, entry, asset, low), signal }, place), signal);
    const remove = (reason?: unknown): void => {
      if (!signal.aborted) state.sheets.delete(key);
      controller.abort(reason);
    };
    link.catch(remove);
    return { link, remove };
  });
}

/** The stylesheets of one load. They leave the page with its scope. */
export interface Styles {
  /** Starts to download the sheets for the current theme. */
  stage(): Promise<HTMLLinkElement>[];
  /** The result swaps them in, in one frame. It returns false, and does nothing, if the theme has changed meanwhile. */
  prepare(): Promise<() => boolean>;
  /** Starts to download an export's sheet, or a lazy chunk's by its index. It then stays whatever the theme. */
  stageLazy(asset: Asset, place: Place | number): Promise<HTMLLinkElement>;
}

export function createStyles(state: LoaderState, entry: Entry, rank: Rank, scope: Scope): Styles {
  // Of all conditions only the theme can change for a loaded package: the others also choose code.
  const conditions = conditionsOf(state);
  const theme = (): string | undefined => state.options.conditions?.theme;
  const owned = new Map<Sheet, () => void>();
  const lazy = new Set<Sheet>();

  function adopt(asset: Asset, place: Place): Sheet {
    const sheet = sheetOf(state, entry, asset, place);
    memo(owned, sheet, () => scope.add(() => sheet.remove(scope.signal.reason)));
    return sheet;
  }
  const wanted = (): Sheet[] =>
    sheetsFor(entry, { ...conditions, theme: theme() }).map(([asset, index]) => adopt(asset, [rank, index]));

  return {
    stage: () => wanted().map((sheet) => sheet.link),
    async prepare() {
      const [preparedFor, sheets] = [theme(), wanted()];
      const links = await Promise.all(sheets.map((sheet) => sheet.link)).catch((error: unknown) => {
        // The sheet of a theme that was left meanwhile no longer matters.
        if (preparedFor === theme()) throw error;
      });
      return () => {
        if (!links || preparedFor !== theme()) return false;
        links.forEach(applySheet);
        for (const [sheet, remove] of owned) {
          if (sheets.includes(sheet) || lazy.has(sheet)) continue;
          remove();
          owned.delete(sheet);
        }
        return true;
      };
    },
    stageLazy(asset, place) {
      const sheet = adopt(asset, typeof place === 'number' ? [rank, CHUNKS_START + place] : place);
      lazy.add(sheet);
      return sheet.link;
    },
  };
}
