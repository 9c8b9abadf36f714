// The sources of generated packages. Every contender builds the same ones, so they import nothing of Lading.

const WORDS = `account amount balance batch branch budget carrier category channel contact currency deadline discount district
  grade margin owner period priority quantity rate reference region score source stage supplier term total volume`.split(/\s+/);

/** Numbers from 0 to below `limit`, the same for one seed on every run. */
function randomFrom(seed) {
  let state = [...seed].reduce((hash, character) => (hash * 31 + character.charCodeAt(0)) % 2147483647, 7);
  return (limit) => (state = (state * 48271) % 2147483647) % limit;
}

export const slugOf = (name) => name.replace(/([a-z\d])\.?([A-Z])/g, '$1-$2').toLowerCase();

export const capitalised = (word) => word[0].toUpperCase() + word.slice(1);

/** A column with code of its own, about 150 bytes when minified. */
function column(random) {
  const word = () => WORDS[random(WORDS.length)];
  return `  {
    label: '${capitalised(word())} ${word()}',
    value: (row) => ((row + ${random(90)}) * ${random(9000) + 17} + ${random(500)}) % ${random(9000) + 1000},
    check(value) {
      if (value < ${random(300)}) return 'The ${word()} is below the ${word()}.';
      return value > ${random(3000) + 7000} ? 'Check the ${word()} ${word()}.' : '';
    },
  },`;
}

/**
 * One package's files, by their paths from the project. Its view shows a chip for each package that has run for it,
 * and each package's stylesheet marks its own chip, so a page shows whether a load was whole.
 * @param {{ name: string, requires: string[], columns: number, routes?: string[], meta?: object }} description
 */
export function filesOf({ name, requires, columns, routes, meta }) {
  const random = randomFrom(name);
  const slug = slugOf(name);
  const repeat = (times, make) => Array.from({ length: times }, (_, index) => make(index)).join('\n');
  const script = `${repeat(requires.length, (index) => `import { trail as trail${index} } from '${requires[index]}';`)}
import './style.css';

export const trail = [...new Set(['${name}', ${requires.map((_, index) => `...trail${index}`).join(', ')}])];

const columns = [
${repeat(columns, () => column(random))}
];

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function Main(element) {
  const shown = columns.slice(0, 5);
  const cell = (row) => ({ value, check }) => make('td', { title: check(value(row)) }, value(row));
  const rows = Array.from({ length: 8 }, (_, row) => make('tr', {}, ...shown.map(cell(row))));
  const head = make('tr', {}, ...shown.map(({ label }) => make('th', {}, label)));
  const chips = trail.map((other) => make('span', { className: 'chip', title: other }, other));
  element.append(
    make(
      'section',
      { className: '${slug}' },
      make('h2', {}, ${JSON.stringify(meta?.title ?? name)}),
      make('p', {}, 'Made of ', ...chips),
      make('table', {}, head, ...rows),
    ),
  );
}

class Rows {
  init(context) {
    context.control({ '.${slug} tr': { click: (event, row) => row.classList.toggle('chosen') } });
  }
}

export default { controllers: { Rows }, views: { Main } };
`;
  const hue = random(360);
  const style = `.chip[title='${name}'] { --styled: yes; background: hsl(${hue} 70% 50% / 0.22); }
.${slug} th { border-bottom: 2px solid hsl(${hue} 60% 50%); }
${repeat(Math.ceil(columns / 3), (index) => `.${slug} td:nth-child(${index + 1}) { min-width: ${random(60) + 40}px; }`)}
`;
  return {
    [`packages/${name}/package.json`]: {
      name,
      version: '1.0.0',
      lading: { requires: requires.length ? requires : undefined, routes, meta },
    },
    [`packages/${name}/src/index.js`]: script,
    [`packages/${name}/src/style.css`]: style,
  };
}

export const allFilesOf = (packages) => Object.assign({}, ...packages.map(filesOf));

/** The names of a package and of all that it requires. */
export function closureOf(packages, name) {
  const { requires } = packages.find((one) => one.name === name);
  return [...new Set([name, ...requires.flatMap((other) => closureOf(packages, other))])];
}
