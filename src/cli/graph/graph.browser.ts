// The script of the page that `lading graph` writes. It is inlined there, so it imports nothing.

interface Details {
  readonly name: string;
  readonly requires: readonly string[];
  readonly uses: readonly string[];
  readonly fills: readonly string[];
  readonly bytes: number;
  readonly cost: string;
  readonly title: string;
  readonly summary: string;
  readonly faults: readonly string[];
}

const all = JSON.parse(document.querySelector('#data')!.textContent) as Details[];
const packages = new Map(all.map((one) => [one.name, one]));
const fillers = new Map(JSON.parse(document.querySelector('#slots')!.textContent) as [string, string[]][]);
const map = document.querySelector('#map')!;
const aside = document.querySelector('aside')!;
const search = document.querySelector('input')!;
const chips = new Map([...map.querySelectorAll<HTMLElement>('.chip')].map((chip) => [chip.dataset.name!, chip]));
const dependents = new Map(all.map(({ name }) => [name, [] as string[]]));
for (const { name, requires } of all) for (const other of requires) dependents.get(other)!.push(name);

const element = (tag: string, textContent = '', className = ''): HTMLElement =>
  Object.assign(document.createElement(tag), { textContent, className });

function rows(names: readonly string[]): HTMLElement[] {
  return names.map((name) => {
    const row = element(packages.has(name) ? 'button' : 'p');
    row.dataset.name = name;
    row.append(element('span', name, 'name'), ' ', element('span', packages.get(name)?.cost, 'cost'));
    return row;
  });
}

const section = (title: string, names: readonly string[]): HTMLElement[] =>
  names.length ? [element('h3', `${title} (${names.length})`), ...rows(names)] : [];

function slotSection(title: string, slots: readonly string[]): HTMLElement[] {
  const buttons = slots.map((slot) => {
    const row = element('button');
    row.dataset.slot = slot;
    row.append(element('span', slot, 'name'), ' ', element('span', `filled by ${fillers.get(slot)?.length ?? 0}`, 'cost'));
    return row;
  });
  return slots.length ? [element('h3', `${title} (${slots.length})`), ...buttons] : [];
}

/** All that can be reached from a package, itself first. */
function reach(name: string, next: (name: string) => readonly string[]): string[] {
  const found = new Set([name]);
  for (const one of found) for (const other of next(one)) found.add(other);
  return [...found];
}

/** Dims all but these packages and the lines between them. */
function narrow(names?: readonly string[], chosen?: string): void {
  const kept = new Set(names);
  const groups = new Set(names?.map((name) => chips.get(name)!.dataset.group));
  map.classList.toggle('narrowed', !!names);
  for (const [name, chip] of chips) {
    chip.classList.toggle('on', kept.has(name));
    chip.ariaPressed = `${name === chosen}`;
  }
  for (const line of map.querySelectorAll('path'))
    line.classList.toggle('on', kept.has(line.dataset.from!) && groups.has(line.dataset.group));
}

function showOverview(): void {
  const text = search.value.trim().toLowerCase();
  const names = all.filter(({ name }) => name.toLowerCase().includes(text)).map(({ name }) => name);
  narrow(text ? names : undefined);
  if (text) chips.get(names[0]!)?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
  const help =
    'Each line leads left, to a package that is required. Packages in one box require the same. Choose one for details.';
  aside.replaceChildren(
    element('h2', text ? `${names.length} found` : 'Heaviest first loads'),
    element('p', text ? '' : help),
    ...rows(names.sort((a, b) => packages.get(b)!.bytes - packages.get(a)!.bytes).slice(0, text ? 200 : 20)),
    ...slotSection(
      'Slots',
      [...fillers.keys()].filter((slot) => slot.toLowerCase().includes(text)),
    ),
  );
}

function showPackage(name: string): void {
  const { title, summary, faults, uses, fills } = packages.get(name)!;
  const below = reach(name, (one) => packages.get(one)!.requires);
  const above = reach(name, (one) => dependents.get(one)!);
  narrow([...below, ...above], name);
  chips.get(name)!.focus();
  aside.replaceChildren(
    element('h2', title),
    element('p', summary),
    ...faults.map((fault) => element('p', fault, 'fault')),
    ...slotSection('Fills', fills),
    ...section('Brings in', below.slice(1)),
    ...section('Prefetches', uses),
    ...section('Needed by', above.slice(1)),
  );
}

function showSlot(slot: string): void {
  const names = fillers.get(slot) ?? [];
  narrow(names);
  aside.replaceChildren(element('h2', `Slot ${slot}`), ...section('Filled by', names));
  aside.querySelector('button')?.focus();
}

document.addEventListener('click', ({ target }) => {
  const button = (target as Element).closest('button');
  if (button?.dataset.slot !== undefined) showSlot(button.dataset.slot);
  else if (button && button.ariaPressed !== 'true') showPackage(button.dataset.name!);
  else if ((target as Element).closest('main')) showOverview();
});
document.addEventListener('keydown', ({ key }) => key === 'Escape' && showOverview());
search.addEventListener('input', showOverview);
showOverview();

export {};
