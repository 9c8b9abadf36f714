// Random modules with state, used at random by a host and by packages that are shipped alone. One build is the oracle.
import fc from 'fast-check';
import { expect, test } from '../support/test.js';
import { applicationFiles, libraryFiles, screenOf, visit, withSite } from './site.js';

const NAMES = ['a', 'b', 'c'];
const SIZE = 8;
const USES = ['add', 'read', 'total', 'make', 'isOurs', 'list'];

const use = fc.record({ module: fc.nat(SIZE - 1), name: fc.constantFrom(...USES) });
const uses = (least, most) => fc.array(use, { minLength: least, maxLength: most });
const scenarios = fc.record({
  modules: fc.array(fc.record({ calls: uses(0, 2), isCommonJs: fc.nat(5).map((n) => !n) }), { minLength: SIZE, maxLength: SIZE }),
  host: uses(2, 5),
  lazy: uses(1, 3),
  screens: fc.array(uses(4, 7), { minLength: 3, maxLength: 3 }),
  shipped: fc.shuffledSubarray(NAMES, { minLength: 3 }),
  visited: fc.shuffledSubarray([...NAMES, ...NAMES, 'lazy', 'lazy'], { minLength: 8 }),
  hostAfter: fc.nat(4),
});

/** The first half is a library behind a barrel, and the rest are the application's own files. */
const isInLibrary = (module) => module < SIZE / 2;
const distinct = (all) => [...new Map(all.map((one) => [one.name + one.module, one])).values()];
const importsOf = (all, sourceOf) =>
  distinct(all)
    .map(({ module, name }) => `import { ${name}${module} } from '${sourceOf(module)}';`)
    .join('\n');
const callsOf = (all) => `[${all.map(({ module, name }) => (name === 'total' ? `total${module}` : `${name}${module}()`))}]`;

function moduleOf(index, { calls, isCommonJs }) {
  const earlier = calls.filter(({ module }) => module < index);
  const state = 'const items = []; class Box {}';
  const functions = {
    add: `() => items.push(++total${index} + ${callsOf(earlier)}.join())`,
    read: `() => total${index}`,
    make: '() => void (window.box = new Box())',
    isOurs: '() => window.box instanceof Box',
    list: '() => items.join(";")',
  };
  if (isCommonJs && isInLibrary(index) && !earlier.length) {
    const lines = Object.entries(functions).map(([name, code]) => `exports.${name}${index} = ${code};`);
    return { file: `m${index}.cjs`, code: `let total${index} = 0; exports.total${index} = -1; ${state} ${lines.join('\n')}` };
  }
  const lines = Object.entries(functions).map(([name, code]) => `export const ${name}${index} = ${code};`);
  const sourceOf = (module) => (isInLibrary(index) ? './index.js' : isInLibrary(module) ? 'lib' : `./m${module}.js`);
  return {
    file: `m${index}.js`,
    code: `${importsOf(earlier, sourceOf)}\nexport let total${index} = 0; ${state}\n${lines.join('\n')}`,
  };
}

for (const [number, scenario] of fc.sample(scenarios, { seed: 25, numRuns: Number(process.env.LADING_GRAPHS ?? 4) }).entries()) {
  test(`graph ${number}: packages that are shipped alone behave as in one build`, async ({ project, site, page }) => {
    const modules = scenario.modules.map((module, index) => moduleOf(index, module));
    const [inLibrary, own] = [modules.slice(0, SIZE / 2), modules.slice(SIZE / 2)];
    const barrel = inLibrary
      .map(({ file }, index) => `export { ${USES.map((name) => name + index)} } from './${file}';`)
      .join('\n');
    const filesOf = (all) => Object.fromEntries(all.map(({ file, code }) => [file, code]));
    const using = (all, folder) => importsOf(all, (module) => (isInLibrary(module) ? 'lib' : `${folder}/m${module}.js`));
    const running = (all, folder) => `${using(all, folder)}\nexport const run = () => ${callsOf(all)};`;
    // Every other host has the loader's features from the start.
    const loader = number % 2 ? `import { Package } from 'lading'; window.Package = Package;` : '';
    const files = applicationFiles(`${loader}${using(scenario.host, '.')}\n${callsOf(scenario.host)};`, NAMES);
    const app = withSite(
      project({
        ...files,
        'main.js': `${files['main.js']} screens.lazy = () => import('./lazy.js');`,
        'lazy.js': running(scenario.lazy, '.'),
        ...libraryFiles('lib', '1.0.0', { 'index.js': barrel, ...filesOf(inLibrary) }),
        ...filesOf(own),
      }),
    );
    await app.ship();
    for (const [index, name] of scenario.shipped.entries()) {
      app.write(screenOf(name, running(scenario.screens[NAMES.indexOf(name)], '../..')));
      await app.ship(name);
      if (index === scenario.hostAfter) await app.ship('--host-only');
    }
    await app.buildPlain();
    expect(await visit(page, site, app.folder, scenario.visited)).toEqual(await visit(page, site, app.plain, scenario.visited));
  });
}
