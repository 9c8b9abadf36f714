import { make } from '../browser/elements.ts';
import { internalsOf } from '../features/internals.ts';
import type { Loader } from '../features/types.ts';
import { createAxis } from './axis.ts';
import type { Note, Recording } from './recording.ts';
import { COLUMNS, createRow, noteElement, setText, type Listed, type Row } from './row.ts';
import { formatSize, sizeOf } from './size.ts';
import { fillsSlot } from './slots.ts';

/** Rows are added in steps of this many, so that the cost of a change does not grow with the manifest. */
const PAGE = 100;

/** The summary, the filters and the table. */
export function createPanel(loader: Loader, recording: Recording, redraw: () => void): { element: HTMLElement; draw(): void } {
  const { histories, general } = recording;
  const summary = make('p', { class: 'summary' }, '');
  const search = make(
    'input',
    { type: 'search', 'aria-label': 'Filter by name or slot', placeholder: 'Filter by name or slot' },
    '',
  );
  const options = ['loaded', 'loading', 'failed', 'idle'].map((status) => new Option(status));
  const status = make('select', { 'aria-label': 'Filter by status' }, '', new Option('any status', ''), ...options);
  const notes = make('div', { class: 'general' }, '');
  const headings = COLUMNS.map((title) => make('th', { scope: 'col' }, '', title));
  const table = make('table', { 'aria-label': 'Packages' }, '', make('thead', {}, '', make('tr', {}, '', ...headings)));
  const list = make('div', { class: 'list', tabindex: '0', role: 'group', 'aria-label': 'List of packages' }, '', table);
  const count = make('span', { role: 'status' }, '');
  const more = make('button', { type: 'button' }, '', 'Show more');
  const key = (kind: string, text: string): HTMLElement => make('span', { class: `key ${kind}` }, '', text);
  const element = make(
    'div',
    { id: 'panel' },
    '',
    make('div', { class: 'head' }, '', make('h2', {}, '', 'Packages'), summary, search, status),
    notes,
    list,
    make('div', { class: 'foot' }, '', count, more, key('download', 'download'), key('run', 'wait and run')),
  );
  let rows = new Map<string, Row>();
  /** The names in the table as it was last drawn, and those behind "Show more". */
  let order: string[] = [];
  let limit = PAGE;
  let shownNotes: readonly Note[] | undefined;

  search.oninput = status.onchange = () => {
    limit = PAGE;
    order = [];
    redraw();
  };
  for (const type of ['pointerleave', 'focusout']) list.addEventListener(type, redraw);
  more.onclick = () => {
    const first = limit;
    limit += PAGE;
    draw();
    [...rows.values()][first]?.element.querySelector('button')!.focus();
  };

  /** Those with a history, in the order of their loads, then the rest in the manifest's. */
  function allPackages(): Listed[] {
    const all = new Map<string, Listed>([...histories.keys()].map((name) => [name, { name, status: loader.status(name) }]));
    for (const info of loader.list()) all.set(info.name, info);
    return [...all.values()];
  }

  /** While the user works in the table, no row moves or leaves: the next click would hit another package. */
  function arrange(all: readonly Listed[], matches: (info: Listed) => boolean): Listed[] {
    const byName = new Map(all.map((info) => [info.name, info]));
    const held = list.matches(':hover, :focus-within') ? order.filter((name) => byName.has(name)) : [];
    order = [...new Set([...held, ...all.filter(matches).map(({ name }) => name)])];
    return order.map((name) => byName.get(name)!);
  }

  function summarize(all: readonly Listed[]): string {
    const loaded = all.filter((info) => info.status === 'loaded');
    const failed = all.filter((info) => info.status === 'failed').length;
    const bytes = loaded.reduce((sum, { name }) => sum + (sizeOf(internalsOf(loader), name) ?? 0), 0);
    return [`${loaded.length} of ${all.length} loaded`, bytes && formatSize(bytes), failed && `${failed} failed`]
      .filter(Boolean)
      .join(' · ');
  }

  function draw(): void {
    const now = performance.now();
    const all = allPackages();
    const text = search.value.trim().toLowerCase();
    const isSought = (name: string): boolean => name.toLowerCase().includes(text) || fillsSlot(internalsOf(loader), name, text);
    const matching = arrange(all, (info) => isSought(info.name) && (status.value || info.status) === info.status);
    const shown = matching.slice(0, limit);
    const place = createAxis(
      shown.flatMap(({ name }) => {
        const { start, end = now } = histories.get(name) ?? {};
        return start === undefined ? [] : [[start, end] as const];
      }),
    );
    const root = element.getRootNode() as ShadowRoot;
    const focused = root.activeElement as HTMLElement | null;
    const before = rows;
    rows = new Map(shown.map(({ name }) => [name, before.get(name) ?? createRow(loader, recording, name)]));
    for (const [name, row] of before) if (!rows.has(name)) row.element.remove();
    let previous: Element = table.tHead!;
    for (const info of shown) {
      const row = rows.get(info.name)!;
      row.draw(info, place, now);
      if (previous.nextSibling !== row.element) previous.after(row.element);
      previous = row.element;
    }
    // A row that moves, or leaves the filter, loses the focus.
    if (focused && root.activeElement !== focused) (focused.isConnected ? focused : list).focus();

    setText(summary, summarize(all));
    const ending = matching.length === 1 ? '' : 's';
    const part = shown.length < matching.length ? `${shown.length} of ` : '';
    const none = all.length ? 'No package matches the filter.' : 'No manifest lists a package yet.';
    setText(count, matching.length ? `${part}${matching.length} package${ending}` : none);
    more.hidden = !part;
    if (shownNotes !== general.notes) notes.replaceChildren(...(shownNotes = general.notes).map(noteElement));
  }

  return { element, draw };
}
