/** A case that runs twice: with `other` in a package that it requires, and in a chunk that two lazy chunks share. */
function acrossBorders(name, { other, user, expected }) {
  const acrossPackages = {
    [name]: { requires: [`${name}-other`], 'index.js': user.replaceAll('OTHER', `${name}-other`) },
    [`${name}-other`]: { 'index.js': other },
  };
  const acrossChunks = {
    'index.js': `export const observe = async () => (await import('./user.js')).observe();
      export const unused = () => import('./second.js');`,
    'user.js': user.replaceAll('OTHER', './other.js'),
    'second.js': `export * as all from './other.js';`,
    'other.js': other,
  };
  return [
    { name: `${name}, across packages`, packages: acrossPackages, expected },
    { name: `${name}, across chunks`, packages: { [`${name}-chunks`]: acrossChunks }, expected },
  ];
}

export const BINDINGS = [
  ...acrossBorders('receivers', {
    other: `export function self() { return typeof this; }
      export default function () { return typeof this; }
      export const absent = undefined;
      export class Point { constructor(x) { this.x = x; } }`,
    user: `import unnamed, { self, absent, Point } from 'OTHER';
      export const observe = () => ({
        call: self(), optional: self?.(), tag: self\`\`, wrapped: (self)(), unnamed: unnamed(), unnamedTag: unnamed\`\`,
        given: self.call({}), absent: absent?.() ?? 'none', made: new Point(2).x, derived: new (class extends Point {})(3).x,
      });`,
    expected: {
      ...Object.fromEntries(['call', 'optional', 'tag', 'wrapped', 'unnamed', 'unnamedTag'].map((key) => [key, 'undefined'])),
      given: 'object',
      absent: 'none',
      made: 2,
      derived: 3,
    },
  }),
  ...acrossBorders('scopes', {
    other: `export let word = 'outer'; export const say = (next) => (word = next);`,
    user: `import { word, say } from 'OTHER';
      export function observe() {
        say('said');
        const seen = { shorthand: { word }, key: { word: 1 }, computed: { [word]: 1 }, parameter: ((word) => word)('parameter') };
        { let word = String('block'); seen.block = { word }; }
        try { throw 'caught'; } catch (word) { seen.caught = word; }
        seen.hoisted = (() => { const early = typeof word; var word = 1; return early + word; })();
        seen.fallback = (({ missing = word }) => missing)({});
        seen.field = new (class { word = word; })().word;
        seen.named = (function word() { return typeof word; })();
        word: for (const word of ['loop']) { seen.loop = word; break word; }
        return seen;
      }`,
    expected: {
      shorthand: { word: 'said' },
      key: { word: 1 },
      computed: { said: 1 },
      parameter: 'parameter',
      block: { word: 'block' },
      caught: 'caught',
      hoisted: 'undefined1',
      fallback: 'said',
      field: 'said',
      named: 'function',
      loop: 'loop',
    },
  }),
  ...acrossBorders('live', {
    other: `export let n = 0, pick = () => 'first', late;
      export { n as alias, n as default };
      export const writes = [
        () => n++, () => ++n, () => (n += 2), () => ([n] = [7]), () => ({ n } = { n: 8 }), () => ({ x: n = 9 } = {}),
        () => { for (n of [10]); }, () => (n &&= 11), () => { for (n = 0; n < 12; n++); }, () => n--,
        () => { try { [n, {}] = [13, null]; } catch {} },
      ];
      export async function later() { await 0; pick = () => 'second'; late = 'set'; }
      export function during(look) { return look(n = 20); }`,
    user: `import unnamed, { n, alias, writes, pick, late, later, during } from 'OTHER';
      import * as all from 'OTHER';
      export async function observe() {
        const steps = writes.map((write) => (write(), [...new Set([n, alias, unnamed, all.n])].join()));
        const before = pick();
        await later();
        return [steps.join(' '), before, pick(), late, during(() => n)];
      }`,
    expected: ['1 2 4 7 8 9 10 11 12 11 13', 'first', 'second', 'set', 20],
  }),
  ...acrossBorders('names', {
    other: `const value = 'odd';
      export { value as 'a-b c', value as class, value as "it's", value as constructor, value as toString, value as ünï };`,
    user: `import { 'a-b c' as spaced, class as keyword, "it's" as quoted, constructor, toString, ünï } from 'OTHER';
      import * as all from 'OTHER';
      export const observe = () => [[spaced, keyword, quoted, constructor, toString, ünï].join(), Object.keys(all).sort()];`,
    expected: ['odd,odd,odd,odd,odd,odd', ['a-b c', 'class', 'constructor', "it's", 'toString', 'ünï']],
  }),
  ...acrossBorders('thenable', {
    other: `export const then = (value) => 'then ' + typeof value; export const more = 1;`,
    user: `import { then, more } from 'OTHER'; export const observe = () => [then(1), more];`,
    expected: ['then number', 1],
  }),
  ...acrossBorders('lookalikes', {
    other: `export const exports = 1, module = 2, require = 3, Promise = 4, Object = 5;`,
    user: `import { exports, module, require, Promise, Object } from 'OTHER';
      const text = ['import("./a.js")', \`
export { x };
import y from "z";\`, /import.meta.url/.source, '__vitePreload(() => 1)'];
      export const observe = () => [exports + module + require + Promise + Object, typeof this, ...text];`,
    expected: [
      15,
      'undefined',
      'import("./a.js")',
      '\nexport { x };\nimport y from "z";',
      'import.meta.url',
      '__vitePreload(() => 1)',
    ],
  }),
];

export const RE_EXPORTS = [
  {
    name: 'a live binding through two re-exports',
    packages: {
      relay: {
        requires: ['relay-b'],
        'index.js': `import { n, renamed, passed, inner, bump } from 'relay-b';
          export const observe = () => (bump(), [n, renamed, passed, inner.n]);`,
      },
      'relay-b': {
        requires: ['relay-c'],
        'index.js': `export * from 'relay-c'; export { n as renamed } from 'relay-c'; export * as inner from 'relay-c';
          import { n } from 'relay-c'; export { n as passed };`,
      },
      'relay-c': { 'index.js': `export let n = 0; export const bump = () => n++;` },
    },
    expected: [1, 1, 1, 1],
  },
  {
    name: 'export * leaves out the default and a name that two sources have, and yields to an own name',
    packages: {
      stars: {
        requires: ['stars-both'],
        'index.js': `import * as all from 'stars-both'; export const observe = () => ({ ...all });`,
      },
      'stars-both': {
        requires: ['stars-left', 'stars-right'],
        'index.js': `export * from 'stars-left'; export * from 'stars-right'; export const own = 'own';`,
      },
      'stars-left': {
        requires: ['stars-root'],
        'index.js': `export * from 'stars-root'; export const clash = 'left', own = 'left', left = 1; export default 1;`,
      },
      'stars-right': {
        requires: ['stars-root'],
        'index.js': `export * from 'stars-root'; export const clash = 'right', right = 2;`,
      },
      'stars-root': { 'index.js': `export const root = 0;` },
    },
    expected: { left: 1, own: 'own', right: 2, root: 0 },
  },
];

const THROWS = (name) => `window.${name} = (window.${name} ?? 0) + 1; if (window.${name}) throw new RangeError('broken');`;

export const LAZY_IMPORTS = [
  {
    name: 'two lazy chunks that import each other',
    packages: {
      parity: {
        'index.js': `export const observe = async () => [(await import('./even.js')).even(10), (await import('./odd.js')).odd(10)];`,
        'even.js': `import { odd } from './odd.js'; export const even = (n) => n === 0 || odd(n - 1);`,
        'odd.js': `import { even } from './even.js'; export const odd = (n) => n !== 0 && even(n - 1);`,
      },
    },
    expected: [true, false],
  },
  {
    name: 'a cycle that is entered from both ends at once',
    packages: {
      'both-ends': {
        'index.js': `export const observe = async () =>
          (await Promise.all([import('./left.js'), import('./right.js')])).map((one) => one.other());`,
        'left.js': `import { right } from './right.js'; export const left = await 'left', other = () => right;`,
        'right.js': `import { left } from './left.js'; export const right = await 'right', other = () => left;`,
      },
    },
    expected: ['right', 'left'],
  },
  {
    name: 'a function is there before its module has run',
    packages: {
      hoisting: {
        'index.js': `export const observe = async () => [(await import('./first.js')).got, (await import('./second.js')).early];`,
        'first.js': `import { early } from './second.js'; export function hoisted() { return 'hoisted'; } export const got = early;`,
        'second.js': `import { hoisted } from './first.js'; export const early = hoisted();`,
      },
    },
    expected: ['hoisted', 'hoisted'],
  },
  // In a build the error is the `cause` of an `evaluation` error, on which released programs rely.
  {
    name: 'a lazy chunk that throws runs once, and gives one error each time',
    packages: {
      throwing: {
        'index.js': `export async function observe() {
          const errors = [];
          for (const load of [() => import('./bad.js'), () => import('./bad.js'), () => import('./user.js')])
            errors.push(await load().catch((error) => error));
          return [window.badRuns, new Set(errors).size, String(errors[0].cause ?? errors[0])];
        }`,
        'bad.js': THROWS('badRuns'),
        'user.js': `import './bad.js'; export const never = 1;`,
      },
    },
    expected: [1, 1, 'RangeError: broken'],
  },
  {
    name: 'a lazy chunk that throws after an await runs once',
    packages: {
      rejecting: {
        'index.js': `const attempt = () => import('./bad.js').catch((error) => String(error.cause ?? error));
          export const observe = async () => [await attempt(), await attempt(), window.lateRuns];`,
        'bad.js': `await 0; ${THROWS('lateRuns')}`,
      },
    },
    expected: ['RangeError: broken', 'RangeError: broken', 1],
  },
  {
    name: 'import() calls the `then` of a chunk and of a package',
    packages: {
      awaited: {
        uses: ['awaited-other'],
        'index.js': `export const observe = async () => [await import('./chunk.js'), await import('awaited-other')];`,
        'chunk.js': `export const then = (resolve) => resolve('chunk');`,
      },
      'awaited-other': { 'index.js': `export const then = (resolve) => resolve('package');` },
    },
    expected: ['chunk', 'package'],
  },
  {
    name: 'every way to a module gives one namespace',
    packages: {
      identity: {
        requires: ['identity-other'],
        uses: ['identity-used'],
        'index.js': `import * as other from 'identity-other';
          import { Package } from 'lading';
          export const observe = async () => [
            other === (await import('identity-other')),
            (await import('./chunk.js')) === (await import('./chunk.js')),
            (await import('identity-used')) === (await Package.load('identity-used')),
            Object.prototype.toString.call(other),
          ];`,
        'chunk.js': `export const one = 1;`,
      },
      'identity-other': { 'index.js': `export const two = 2;` },
      'identity-used': { 'index.js': `export const three = 3;` },
    },
    expected: [true, true, true, '[object Module]'],
  },
  {
    name: 'import() by a pattern, of the entry, of a sheet, of JSON and of an empty module',
    packages: {
      spellings: {
        'index.js': `export const own = 'own';
          const pages = import.meta.glob('./pages/*.js', { import: 'default' });
          export async function observe(name = 'two') {
            await Promise.all([import('./lazy.css'), import('./empty.js')]);
            const { default: page } = await import(\`./pages/\${name}.js\`);
            const styled = getComputedStyle(document.body).getPropertyValue('--spellings');
            return [await pages['./pages/one.js'](), page, (await import('./index.js')).own, (await import('./data.json')).n, styled];
          }`,
        'pages/one.js': `export default 1;`,
        'pages/two.js': `import { own } from '../index.js'; export default own + 2;`,
        'lazy.css': `body { --spellings: yes }`,
        'empty.js': '',
        'data.json': '{ "n": 5 }',
      },
    },
    expected: [1, 'own2', 'own', 5, 'yes'],
  },
  {
    name: 'chunks with one name',
    packages: {
      namesakes: {
        'index.js': `export const observe = async () =>
          (await Promise.all([import('./a/index.js'), import('./b/index.js'), import('./b/Ünï cöde.js')])).map((one) => one.default);`,
        'a/index.js': `export default 'a';`,
        'b/index.js': `export default 'b';`,
        'b/Ünï cöde.js': `export default 'c';`,
      },
    },
    expected: ['a', 'b', 'c'],
  },
  {
    name: 'import() of a URL keeps its attributes',
    packages: {
      attributes: {
        'index.js': `const address = (type, text) => URL.createObjectURL(new Blob([text], { type }));
          export async function observe() {
            const json = address('application/json', '{"n":1}');
            const script = address('text/javascript', 'export default 3');
            return [
              (await import(/* @vite-ignore */ json, { with: { type: 'json' } })).default.n,
              (await import(/* @vite-ignore */ location.origin + '/data.json', { with: { type: 'json' } })).default.n,
              (await import(/* @vite-ignore */ script)).default,
            ];
          }`,
      },
    },
    expected: [1, 2, 3],
  },
];
