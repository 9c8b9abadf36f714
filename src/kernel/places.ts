import type { Asset, Entry, Part } from '../manifest/entry.ts';
import type { Rank } from '../manifest/rank.ts';
import type { Place } from './transport.ts';

// Within a package: its own sheets, then those of its exports, its lazy chunks and its variants.
const EXPORTS_START = 1e3;
export const CHUNKS_START = 1e5;
export const PART_STRIDE = 1e6;

/**
 * The sheets of these parts, each with its place. A sheet that one export alone has stands after all that the export
 * imports. One that it shares has the rank of its package, whichever export comes first.
 */
export function placeSheets(entry: Entry, parts: readonly Part[], rank: Rank, packageRank?: Rank): [Asset, Place][] {
  const urls = [...(entry.parent?.exports.values() ?? [])].flatMap(({ css }) => css.map(({ url }) => url));
  return parts.flatMap((part) =>
    part.css.map((asset, index): [Asset, Place] => {
      const first = urls.indexOf(asset.url);
      if (first < 0) return [asset, [rank, entry.parts.indexOf(part) * PART_STRIDE + index]];
      return [asset, [first === urls.lastIndexOf(asset.url) ? rank : packageRank!, EXPORTS_START + first]];
    }),
  );
}
