// The ways in which libraries set their state up. One build is the oracle.
import { expect, test } from '../support/test.js';
import { applicationFiles, screenOf, visit, withSite } from './site.js';

/** Each module exports `probe`, which both packages call. */
const MODULES = {
  numbered: `var script$1 = {}; function render$1() { return 'node'; } script$1.render = render$1;
    var script = { parts: [script$1] }; function render() { return 'tree'; } script.render = render;
    export const probe = () => [script.render?.(), script.parts[0].render?.()];`,
  repeated: `const log = []; log.push('step'); log.push('step'); export const probe = () => [...log];`,
  counted: `let count = 10; const seen = new Set(); export const probe = () => [++count, seen.add(count).size];`,
  decorated: `function format() {} Object.assign(format, { locale: 'de' });
    const parse = () => {}; Object.defineProperty(parse, 'strict', { value: true });
    export const probe = () => [format.locale, parse.strict];`,
  installed: `const withInstall = (target) => Object.assign(target, { uses: [] });
    function message() {} const plugin = withInstall(message);
    export const probe = () => [plugin === message, message.uses?.push(1)];`,
  hoisted: `if (globalThis.document) { var kind = 'page'; } else { var kind = 'worker'; }
    try { var calls = []; } catch {}
    export const probe = () => [kind, calls?.push(1)];`,
  helped: `const __publicField = (target, key, value) => Object.defineProperty(target, key, { value, configurable: true });
    class Registry {} __publicField(Registry, 'items', []);
    export const probe = () => Registry.items.push(1);`,
  destructured: `const create = () => ({ items: [], limit: 2 }); const { items, limit } = create();
    export const probe = () => [items.push(1), limit];`,
  unpacked: `let [low, high] = [1, 2]; export const probe = () => [++low, ({ high } = { high: high + 2 }).high];`,
  voided: `export const started = [1].forEach(() => (globalThis.starts = (globalThis.starts ?? 0) + 1));
    export const probe = () => [started, globalThis.starts];`,
  enumerated: `var Side; (function (Side) { Side[(Side.Left = 0)] = 'Left'; })(Side || (Side = {}));
    export const probe = () => [Side[0], (globalThis.side ??= Side) === Side];`,
  chained: `function Selection() {} function selection() { return new Selection(); }
    Selection.prototype = selection.prototype = { size: 1 };
    export const probe = () => selection() instanceof selection;`,
  importing: `import { next } from './old.cjs'; const first = next(); export const probe = () => [first, next()];`,
  compared: `const Tab = () => null; class Failure extends Error {}
    export const probe = () => [(globalThis.tab ??= Tab) === Tab, (globalThis.failure ??= new Failure()) instanceof Failure];`,
};

const names = Object.keys(MODULES);
const SCREEN = `${names.map((name) => `import { probe as ${name} } from '../../${name}.js';`).join('\n')}
  export const run = () => ({ ${names.map((name) => `${name}: ${name}()`)} });`;

const MODULE_FILES = {
  ...Object.fromEntries(names.map((name) => [`${name}.js`, MODULES[name]])),
  'old.cjs': 'let count = 0; exports.next = () => ++count;',
};

async function deploy(project, strictExecutionOrder, host, more) {
  const files = applicationFiles(host);
  const build = `build: ${JSON.stringify({ rolldownOptions: { output: { strictExecutionOrder } } })}, plugins:`;
  const app = withSite(project({ ...files, ...more, 'vite.config.js': files['vite.config.js'].replace('plugins:', build) }));
  await app.ship();
  return app;
}

async function expectOneBuild(app, page, site, order) {
  await app.buildPlain();
  const expected = await visit(page, site, app.plain, order);
  expect(expected.map(({ counted }) => counted[0])).toEqual([11, 12, 13]);
  expect(await visit(page, site, app.folder, order)).toEqual(expected);
}

for (const isWrapping of [false, true]) {
  test.describe(`where the bundler ${isWrapping ? 'wraps each module in a function' : 'leaves modules unwrapped'}`, () => {
    test('two packages share the modules that they carry', async ({ project, site, page }) => {
      const app = await deploy(project, isWrapping);
      app.write({ ...MODULE_FILES, ...screenOf('orders', SCREEN), ...screenOf('billing', SCREEN) });
      for (const name of ['orders', 'billing']) await app.ship(name);
      await expectOneBuild(app, page, site, ['orders', 'billing', 'orders']);
    });

    test('a package takes them from a lazy chunk of the host that has not run yet', async ({ project, site, page }) => {
      // Two lazy modules have them in common, so their chunk starts none of them by itself.
      const host = `queueMicrotask(() => Object.assign(screens, { lazy: () => import('./lazy.js'), other: () => import('./other.js') }));`;
      const lazy = SCREEN.replaceAll('../../', './');
      const app = await deploy(project, isWrapping, host, { ...MODULE_FILES, 'lazy.js': lazy, 'other.js': lazy });
      app.write(screenOf('orders', SCREEN));
      await app.ship('orders');
      await expectOneBuild(app, page, site, ['orders', 'lazy', 'orders']);
    });
  });
}

test('what the host shook out reaches its state through a function of uncertain name, or a completion', async ({
  project,
  site,
  page,
}) => {
  // In the host's chunk, `make$1` could be either function, and no declaration uses it.
  const store = `const made = []; const read = [];
    function make$1(item) { return made.push(item); } function make(item) { return made.push(item, item); }
    function Reader() {} Reader.prototype.size = () => read.length;
    make$1(1); make$1(1); export const one = () => read.push(1);
    export const two = () => [make(2), make(2), new Reader().size()];`;
  const app = await deploy(project, false, `import { one } from './store.js'; one();`, { 'store.js': store });
  app.write(screenOf('orders', `export { two as run } from '../../store.js';`));
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([[4, 6, 1]]);
});

test('a package reads what it has set in a variable that the host only reads', async ({ project, site, page }) => {
  const level = 'export let level = 0; export const raise = () => void level++; export const read = () => level;';
  const app = await deploy(project, false, `import { read } from './level.js'; window.read = read;`, { 'level.js': level });
  app.write(
    screenOf('orders', `import { level, raise } from '../../level.js'; export const run = () => (raise(), [level, read()]);`),
  );
  await app.ship('orders');
  expect(await visit(page, site, app.folder, ['orders'])).toEqual([[1, 1]]);
});
