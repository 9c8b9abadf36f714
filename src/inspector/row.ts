import { mayLeave, vetoesIn, vetoesOf, type Veto } from '../application/vetoes.ts';
import { ignore } from '../base/waiting.ts';
import { make } from '../browser/elements.ts';
import { internalsOf, type LoaderInternals } from '../features/internals.ts';
import { dependentsOf as requiring } from '../features/unload.ts';
import type { Loader, PackageInfo } from '../features/types.ts';
import type { Note, Recording } from './recording.ts';
import { formatSize, sizeOf } from './size.ts';
import { contributionsOf } from './slots.ts';

export const COLUMNS = ['Package', 'Version', 'Status', 'Size', 'Asked by', 'Time', 'Waterfall', 'Action'];

/** What a row shows of a package. One that no manifest lists has no more. */
export type Listed = Pick<PackageInfo, 'name' | 'version' | 'status'>;

/** One package's part of the table. Its elements stay, so that a change takes neither the focus nor a selection. */
export interface Row {
  readonly element: HTMLElement;
  draw(info: Listed, place: (time: number) => number, now: number): void;
}

export function setText(element: Element, text = ''): void {
  if (element.textContent !== text) element.textContent = text;
}

export const noteElement = ({ isError, label, text }: Note): HTMLElement =>
  make('p', { class: isError ? 'note error' : 'note' }, '', make('b', {}, '', label), ' ', text);

export function createRow(loader: Loader, recording: Recording, name: string): Row {
  const internals = internalsOf(loader);
  const cell = (kind: string, ...children: Node[]): HTMLElement => make('td', { class: kind }, '', ...children);
  const [version, size, askedBy, time] = [cell('version'), cell('size'), cell('asker'), cell('time')];
  const status = make('span', { class: 'status' }, '');
  const download = make('span', {}, '');
  const bar = make('span', { class: 'bar', role: 'img' }, '', download);
  const button = make('button', { type: 'button' }, '');
  const notes = make('td', { colspan: `${COLUMNS.length}` }, '');
  const notesRow = make('tr', { class: 'notes' }, '', notes);
  const slots = make('td', { colspan: `${COLUMNS.length}` }, '');
  const slotsRow = make('tr', { class: 'slots' }, '', slots);
  const heading = make('th', { scope: 'row', title: name }, '', name);
  const cells = [heading, version, cell('state', status), size, askedBy, time, cell('track', bar), cell('action', button)];
  const element = make('tbody', { 'data-package': name }, '', make('tr', {}, '', ...cells), slotsRow, notesRow);
  let shownNotes: readonly Note[] | undefined;

  const isInPage = (): boolean => /^load/.test(loader.status(name));
  button.onclick = ({ detail }) => {
    // The second click of a double click would undo the first.
    if (detail > 1) return;
    if (isInPage()) unload().catch(ignore);
    else recording.load(name);
  };

  async function unload(): Promise<void> {
    if (await mayLeave(unsavedWorkOf([name, ...dependentsOf(internals, name)]))) await loader.unload(name, { cascade: true });
  }

  return {
    element,
    draw(info, place, now) {
      const history = recording.histories.get(name);
      const isIncluded = !!internals.catalog().peek(name)?.included;
      const bytes = sizeOf(internals, name);
      element.dataset.status = info.status;
      setText(version, typeof info.version === 'string' ? info.version : '');
      setText(status, isIncluded ? 'included' : info.status);
      setText(size, bytes ? formatSize(bytes) : '');
      setText(askedBy, (askedBy.title = history?.askedBy ?? ''));

      const { start, end = now, arrived = end } = history ?? {};
      bar.hidden = start === undefined;
      setText(time, start === undefined ? '' : formatTime(end - start));
      if (start !== undefined) {
        const fetching = Math.min(arrived, end) - start;
        bar.style.marginLeft = `${place(start) * 100}%`;
        bar.style.width = `${(place(end) - place(start)) * 100}%`;
        download.style.width = `${(fetching / (end - start || 1)) * 100}%`;
        bar.ariaLabel =
          bar.title = `Began at ${formatTime(start)}; download ${formatTime(fetching)}, wait and run ${formatTime(end - start - fetching)}`;
      }

      const dependents = dependentsOf(internals, name);
      const verb = isInPage() ? `Unload${dependents.length ? ` +${dependents.length}` : ''}` : 'Load';
      button.hidden = isIncluded;
      setText(button, verb);
      button.ariaLabel = button.title = `${verb} ${name}${dependents.length ? `, with ${dependents.join(', ')}` : ''}`;

      const contributions = contributionsOf(internals, name);
      slotsRow.hidden = !contributions.length;
      setText(slots, contributions.length ? `Fills ${contributions.join(' · ')}` : '');

      notesRow.hidden = !history?.notes.length;
      if (shownNotes !== history?.notes) notes.replaceChildren(...((shownNotes = history?.notes) ?? []).map(noteElement));
    },
  };
}

/** The packages that an unload would take along. */
const dependentsOf = ({ kernel }: LoaderInternals, name: string): string[] => requiring(kernel, name).map((entry) => entry.name);

/** The vetoes of these packages, and of the views that are shown inside theirs. */
function unsavedWorkOf(names: readonly string[]): Set<Veto> {
  const views = [...document.querySelectorAll<HTMLElement>('[data-lading-package]')];
  const leaving = views.filter((view) => names.includes(view.dataset.ladingPackage!));
  return new Set([...names.flatMap(vetoesOf), ...leaving.flatMap(vetoesIn)]);
}

const formatTime = (ms: number): string => (ms < 999.5 ? `${Math.round(ms)} ms` : `${(ms / 1e3).toFixed(1)} s`);
