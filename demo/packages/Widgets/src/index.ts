import './widgets.css';

type Child = Node | string;

/** Makes an element. Text stays text. */
export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/** A screen's title, the release that its package was built in, and its actions. */
export const heading = (title: string, release: number, ...actions: Child[]): HTMLElement =>
  h('div', { class: 'heading' }, h('h2', {}, title), h('small', {}, `Release ${release}`), ...actions);

export const card = (...children: Child[]): HTMLElement => h('div', { class: 'card' }, ...children);

/** A dashboard's card: one figure, under a link to its screen. */
export const figureCard = (title: string, href: string, figure: number, unit: string): HTMLElement =>
  card(h('h3', {}, h('a', { href }, title)), h('p', { class: 'figure' }, h('b', {}, `${figure}`), ` ${unit}`));

export const table = (columns: string[], rows: Child[][]): HTMLElement =>
  h(
    'div',
    { class: 'card table' },
    h(
      'table',
      {},
      h('thead', {}, h('tr', {}, ...columns.map((column) => h('th', {}, column)))),
      h('tbody', {}, ...rows.map((cells) => h('tr', {}, ...cells.map((cell) => h('td', {}, cell))))),
    ),
  );

/** A field that must be filled. */
export function input(label: string, attributes: Record<string, string>): HTMLElement {
  const element = h('input', { required: '', maxlength: '60', ...attributes });
  // Spaces alone would satisfy `required`.
  element.onchange = () => (element.value = element.value.trim());
  return h('label', { class: 'field' }, label, element);
}

/** `options` pairs each value with its label. */
export function select(label: string, name: string, options: [string, string][], chosen?: string): HTMLElement {
  const element = h('select', { name }, ...options.map(([value, text]) => new Option(text, value, false, value === chosen)));
  return h('label', { class: 'field' }, label, element);
}

export const valuesOf = (form: HTMLElement): Record<string, string> =>
  Object.fromEntries(new FormData(form as HTMLFormElement)) as Record<string, string>;
