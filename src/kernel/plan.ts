// The one plan: what a package needs that the page lacks, and the requests for it. A load and a prefetch both follow it.
import type { Asset, Entry } from '../manifest/entry.ts';
import { closureOf, type Step } from '../manifest/graph.ts';
import { rankOf, type Rank } from '../manifest/rank.ts';
import { resolveAsset } from './built-manifest.ts';
import { CHUNKS_START, placeSheets } from './places.ts';
import type { FileRequest, Tries } from './request.ts';
import { stageSheet } from './sheets.ts';
import { findDeploy, sourceOf } from './sources.ts';
import type { Downloads, FileSet, Kernel, Planned } from './types.ts';

/** Leaves room for all packages of one manifest before those of the next. */
const POSITIONS = 1e6;

/** A package and all it requires, dependencies first. What is in the page stays as it is. */
export const closureIn = ({ catalog, units }: Kernel, name: string): Step[] =>
  closureOf(catalog, name, (other) => units.get(other)?.entry);

/** Those steps that are not in the page yet, each with its files and its place among the styles. */
export function planOf(kernel: Kernel, steps: readonly Step[]): Planned[] {
  const planned = new Map<string, Planned>();
  const rankFor = (name: string): Rank => (planned.get(name) ?? kernel.units.get(name)!).rank;
  for (const step of steps) {
    const { entry, requires } = step;
    const { name, parent } = entry;
    if (kernel.units.has(name)) continue;
    const source = sourceOf(kernel, entry)!;
    const position = kernel.sources.indexOf(source) * POSITIONS + source.order.indexOf(parent?.name ?? name);
    const rank = rankOf(position, requires.map(rankFor));
    const parts = kernel.partsOf(entry);
    planned.set(name, {
      ...step,
      rank,
      parts,
      scripts: parts.flatMap((part) => part.js),
      sheets: placeSheets(entry, parts, rank, parent && rankFor(parent.name)),
      hostParts: parts.map((part) => entry.parts.indexOf(part)).map((index) => (index ? `${name}#${index}` : name)),
    });
  }
  return [...planned.values()];
}

/** The files of a lazy chunk, each with its index in its package's table. */
export function planChunk(
  { entry, rank }: Planned,
  id: string,
  files: readonly (readonly [index: number, file: Asset])[],
  base: string,
): FileSet {
  const isSheet = ([, { url }]: (typeof files)[number]): boolean => url.endsWith('.css');
  return {
    entry,
    scripts: files.filter((file) => !isSheet(file)).map(([, file]) => resolveAsset(file, base)),
    sheets: files.filter(isSheet).map(([index, file]) => [resolveAsset(file, base), [rank, CHUNKS_START + index]]),
    hostParts: [`${entry.name}#${id}`],
  };
}

/** With `low`, it is the request of a prefetch. */
export function requestFor(kernel: Kernel, entry: Entry, asset: Asset, tries: Tries, low?: boolean): FileRequest {
  const owner = entry.parent ?? entry;
  const { options, clock } = kernel;
  const { name, version } = owner;
  return {
    ...asset,
    options,
    clock,
    package: name,
    version,
    tries,
    low,
    findDeploy: (since) => findDeploy(kernel, owner, since),
  };
}

/** Asks for all files of a set at once, and for what they take from the host. Nothing runs, and no style applies. */
export function download(kernel: Kernel, set: FileSet, tries: Tries, low?: boolean): Downloads {
  const { entry } = set;
  const request = (asset: Asset): FileRequest => requestFor(kernel, entry, asset, tries, low);
  // Scripts go first, since they take longer to prepare.
  const scripts = set.scripts.map((asset) => kernel.fetchScript(entry, request(asset)));
  const sheets = set.sheets.map(([asset, place]) => stageSheet(kernel, entry, request(asset), place));
  const fromHost = kernel.host?.download(request({ url: '' }), set.hostParts, entry) ?? [];
  return { scripts, sheets, all: [...scripts, ...sheets.map((sheet) => sheet.staged), ...fromHost] };
}
