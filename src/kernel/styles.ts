import { memo } from '../base/memo.ts';
import type { Scope } from '../base/scope.ts';
import type { Asset, Entry } from '../manifest/entry.ts';
import type { Rank } from '../manifest/rank.ts';
import { partsFor, type Conditions } from '../manifest/variants.ts';
import type { Files, Sheet } from './files.ts';
import type { Place, StagedSheet } from './transport.ts';

// Within a package: its own sheets, then those of its exports, its lazy chunks and its variants.
const EXPORTS_START = 1e3;
const CHUNKS_START = 1e5;
const PART_STRIDE = 1e6;

/** The sheets that a package needs under the given conditions, each with its place. */
export const sheetsFor = (entry: Entry, rank: Rank, conditions: Conditions): [Asset, Place][] =>
  partsFor(entry, conditions).flatMap((part) =>
    part.css.map((asset, index): [Asset, Place] => [asset, [rank, entry.parts.indexOf(part) * PART_STRIDE + index]]),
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

/** The place of a lazy chunk's sheet, by its index in the package's table. */
export const placeOfChunk = (rank: Rank, index: number): Place => [rank, CHUNKS_START + index];

/** The stylesheets of one load. They leave the page with its scope. */
export interface Styles {
  /** Starts to download the sheets for the current theme. */
  stage(): Promise<StagedSheet>[];
  /** The result swaps them in, in one frame. It returns false, and does nothing, if the theme has changed meanwhile. */
  prepare(): Promise<() => boolean>;
  /** Starts to download an export's sheet, or a lazy chunk's by its index. It then stays whatever the theme. */
  stageLazy(asset: Asset, place: Place | number): Promise<StagedSheet>;
}

export function createStyles(entry: Entry, rank: Rank, files: Files, conditionsNow: () => Conditions, scope: Scope): Styles {
  // Of all conditions only the theme can change for a loaded package: the others also choose code.
  const conditions = conditionsNow();
  const theme = (): Conditions[string] => conditionsNow().theme;
  const owned = new Map<Sheet, () => void>();
  const lazy = new Set<Sheet>();

  function adopt(asset: Asset, place: Place): Sheet {
    const sheet = files.sheet(asset, place);
    memo(owned, sheet, () => scope.add(() => sheet.remove(scope.signal.reason)));
    return sheet;
  }
  const wanted = (): Sheet[] =>
    sheetsFor(entry, rank, { ...conditions, theme: theme() }).map(([asset, place]) => adopt(asset, place));

  return {
    stage: () => wanted().map((sheet) => sheet.staged),
    async prepare() {
      const [preparedFor, sheets] = [theme(), wanted()];
      const staged = await Promise.all(sheets.map((sheet) => sheet.staged)).catch((error: unknown) => {
        // The sheet of a theme that was left meanwhile no longer matters.
        if (preparedFor === theme()) throw error;
      });
      return () => {
        if (!staged || preparedFor !== theme()) return false;
        for (const sheet of staged) sheet.apply();
        for (const [sheet, remove] of owned) {
          if (sheets.includes(sheet) || lazy.has(sheet)) continue;
          remove();
          owned.delete(sheet);
        }
        return true;
      };
    },
    stageLazy(asset, place) {
      const sheet = adopt(asset, typeof place === 'number' ? placeOfChunk(rank, place) : place);
      lazy.add(sheet);
      return sheet.staged;
    },
  };
}
