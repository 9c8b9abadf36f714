import { readFileSync } from 'node:fs';
import { memo } from '../../base/memo.ts';
import { CHIP_HEIGHT, GAP, layOut, PADDING, type Box, type GraphNode } from './layout.ts';
import { fillersOf } from './nodes.ts';
import type { Problem } from '../manifests.ts';
import { counted, formatSize } from '../terminal.ts';

/** With more lines than this, they are drawn faintly, and those of the chosen package stand out. */
const MANY_LINES = 60;

/** How every page that Lading has written begins. By this, `lading graph` knows which file it may replace. */
export const PAGE_START = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>Package graph</title><link rel="icon" href="data:,"><style>`;

const STYLES = /* css */ `
:root {
  color-scheme: light dark; font: 14px/1.4 system-ui, sans-serif; font-variant-numeric: tabular-nums;
  --back: light-dark(#f5f7fa, #12161c); --card: light-dark(#fff, #1c222b); --line: light-dark(#d5dbe4, #364050);
  --group: light-dark(#e9edf3, #171c24); --text: light-dark(#1b2330, #e6eaf0); --quiet: light-dark(#566274, #a0abbb);
  --own: light-dark(#1d5fd1, #7db1ff); --rest: light-dark(#a9c4f0, #3d5a86); --red: light-dark(#b8232f, #ff9198);
}
* { box-sizing: border-box; margin: 0 }
body { display: grid; grid-template: auto 1fr / 1fr 290px; height: 100dvh; background: var(--back); color: var(--text) }
header { grid-column: 1 / -1; display: flex; flex-wrap: wrap; align-items: center; gap: 6px 20px; padding: 12px 20px; border-bottom: 1px solid var(--line); background: var(--card) }
h1 { font-size: 17px } h2 { font-size: 15px; overflow-wrap: anywhere } h3 { margin-top: 16px; font-size: 13px }
header p, aside p, .cost { color: var(--quiet) }
.key::before { content: ''; display: inline-block; width: 16px; height: 6px; margin: 0 6px 2px 0; background: var(--own) }
.key + .key::before { margin-left: 14px; background: var(--rest) }
input { margin-left: auto; padding: 5px 10px; border: 1px solid var(--line); border-radius: 6px; background: none; color: inherit; font: inherit }
button { padding: 0; border: 0; background: none; color: inherit; font: inherit; text-align: left; cursor: pointer }
:focus-visible { outline: 2px solid var(--own); outline-offset: 1px }
main { overflow: auto } #map { position: relative } #map > * { position: absolute }
path { fill: none; stroke: var(--quiet); opacity: .55 } .many path { opacity: .2 }
.group { display: grid; grid: auto-flow ${CHIP_HEIGHT}px / repeat(var(--across), minmax(0, 1fr)); gap: ${GAP.chip}px; padding: ${PADDING}px; overflow: auto; scrollbar-width: thin }
.group:has(.chip + .chip) { border-radius: 9px; background: var(--group); box-shadow: 0 0 0 1px var(--line) }
.count { translate: ${PADDING}px -100%; color: var(--quiet); font-size: 12px; white-space: nowrap }
.chip, aside button { display: flex; gap: 8px; justify-content: space-between; white-space: nowrap }
.name { overflow: hidden; text-overflow: ellipsis }
.chip {
  padding: 3px 8px; border: 1px solid var(--line); border-radius: 5px; font-size: 12.5px;
  background: linear-gradient(90deg, var(--own) var(--a), var(--rest) 0 var(--b), transparent 0) bottom / 100% 4px no-repeat var(--card);
}
.chip:hover, .chip[aria-pressed=true] { border-color: var(--own); box-shadow: 0 0 0 1px var(--own) }
.chip.faulty { border-color: var(--red) } .chip.faulty .name, aside .fault { color: var(--red) }
#map.narrowed .chip:not(.on) { opacity: .25 } #map.narrowed path { opacity: .08 }
#map.narrowed path.on { stroke: var(--own); stroke-width: 2; opacity: 1 }
aside { overflow: auto; padding: 16px 20px; border-left: 1px solid var(--line); background: var(--card) }
aside p { margin: 4px 0 8px } aside button { width: 100%; padding: 3px 0; font-size: 13px } aside button:hover { color: var(--own) }
@media (max-width: 700px) { body { grid-template: auto 2fr 1fr / 1fr } }
`;

const escape = (text: string): string => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

const placed = ({ x, y, width, height }: Box): string => `left:${x}px;top:${y}px;width:${width}px;height:${height}px`;

/** A line that skips a column runs through the gap above its end, so that it does not seem to come from a box on the way. */
function wayBetween(from: Box, to: Box): string {
  const middle = PADDING + CHIP_HEIGHT / 2;
  const [x1, y1, x2, y2] = [from.x + from.width - PADDING, from.y + middle, to.x + PADDING, to.y + middle];
  const bend = (xa: number, ya: number, xb: number, yb: number): string =>
    `C${(xa + xb) / 2} ${ya} ${(xa + xb) / 2} ${yb} ${xb} ${yb}`;
  const turn = GAP.column + PADDING;
  if (x2 - x1 < 2 * turn) return `M${x1} ${y1}${bend(x1, y1, x2, y2)}`;
  const lane = to.y - GAP.group / 2;
  return `M${x1} ${y1}${bend(x1, y1, x1 + turn, lane)}H${x2 - turn}${bend(x2 - turn, lane, x2, y2)}`;
}

/** One HTML file that needs no other. The picture is plain markup; the script adds search and details. */
export function graphPage(nodes: readonly GraphNode[], problems: readonly Problem[]): string {
  const { groups, width, height } = layOut(nodes);
  const faults = new Map<string | undefined, string[]>();
  for (const problem of problems) if (problem.severity === 'error') memo(faults, problem.package, () => []).push(problem.message);
  const heaviest = nodes.reduce((most, { firstLoad }) => Math.max(most, firstLoad.bytes), 1);
  const costOf = ({ firstLoad: { bytes, exact } }: GraphNode): string =>
    exact ? formatSize(bytes) : bytes ? `≥ ${formatSize(bytes)}` : 'no size';

  const boxOf = new Map(groups.map((group) => [group.members[0]!.name, group]));
  const lines = groups.flatMap((group, index) =>
    group.members[0]!.requires.map(
      (name) => `<path data-from="${escape(name)}" data-group="${index}" d="${wayBetween(boxOf.get(name)!, group)}"/>`,
    ),
  );
  const boxes = groups.map((group, index) => {
    const chips = group.members.map((node) => {
      const [own, all] = [node.bytes, node.firstLoad.bytes].map((bytes) => ((bytes / heaviest) * 100).toFixed(1));
      const name = escape(node.name);
      return `<button class="chip${faults.has(node.name) ? ' faulty' : ''}" data-name="${name}" data-group="${index}" title="${name}" style="--a:${own}%;--b:${all}%"><span class="name">${name}</span> <span class="cost">${costOf(node)}</span></button>`;
    });
    const caption =
      chips.length > 6
        ? `<p class="count" style="left:${group.x}px;top:${group.y}px">${counted(chips.length, 'package')}</p>`
        : '';
    return `${caption}<div class="group" style="${placed(group)};--across:${group.across}">${chips.join('\n')}</div>`;
  });

  const details = nodes.map((node) => ({
    name: node.name,
    requires: node.requires,
    uses: node.uses,
    fills: Object.keys(node.slots ?? {}),
    bytes: node.firstLoad.bytes,
    cost: costOf(node),
    title: `${node.name} ${node.version ?? ''}`,
    summary: `First load: ${costOf(node)} in ${counted(node.firstLoad.files, 'file')} of ${counted(node.firstLoad.packages, 'package')}. Its own share is ${formatSize(node.bytes)}.`,
    faults: faults.get(node.name) ?? [],
  }));
  const slots = [...fillersOf(nodes)].map(([slot, list]) => [slot, [...new Set(list.map((one) => one.package))]]);
  const embed = (data: unknown): string => JSON.stringify(data).replaceAll('<', '\\u003c');
  const total = formatSize(nodes.reduce((sum, { bytes }) => sum + bytes, 0));
  const count = nodes.filter(({ isWildcard }) => !isWildcard).length;
  return `${PAGE_START}${STYLES}</style>
<header><h1>Package graph</h1><p>${counted(count, 'package')}, ${total} before compression</p>
<p>First load: <span class="key">its own files</span><span class="key">what it requires</span></p>
<input type="search" aria-label="Find a package" placeholder="Find a package"></header>
<main><div id="map" class="${lines.length > MANY_LINES ? 'many' : ''}" style="width:${width}px;height:${height}px">
<svg width="${width}" height="${height}" aria-hidden="true">${lines.join('\n')}</svg>
${boxes.join('\n')}</div></main>
<aside aria-label="Details"></aside>
<script type="application/json" id="data">${embed(details)}</script>
<script type="application/json" id="slots">${embed(slots)}</script>
<script type="module">${readFileSync(new URL('./graph.browser.js', import.meta.url), 'utf8')}</script>
</html>
`;
}
