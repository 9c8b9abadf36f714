import { commonJs } from './harness.js';

const STATIC_KINDS = ['named', 'named', 'namespace', 'default', 'effect', 'star', 'renamed', 'star-as'];

/** The host's side of a graph: modules report that they ran, and are then asked, in a fixed order, what they see. */
export const TRACER = `
  const traces = {};
  window.traceOf = (seed) => (traces[seed] ??= { runs: {}, probes: {} });
  window.ran = (seed, id, probe) => {
    const { runs, probes } = traceOf(seed);
    runs[id] = (runs[id] ?? 0) + 1;
    if (probe) probes[id] = probe;
  };
  window.orderOf = (className) => {
    const element = document.body.appendChild(Object.assign(document.createElement('p'), { className }));
    const { order } = getComputedStyle(element);
    element.remove();
    return order;
  };
  window.contents = (namespace) =>
    Object.keys(namespace).sort().map((key) => (/function|object/.test(typeof namespace[key]) ? key : key + '=' + namespace[key])).join(' ');
  window.walk = async (seed) => {
    const { runs, probes } = traceOf(seed);
    const seen = {};
    for (;;) {
      const started = Object.keys(probes).sort();
      const id = started.find((id) => !seen[id]);
      if (!id) return { seen, runs };
      seen[id] = { started: started.join(' '), ...(await probes[id]()) };
    }
  };`;

function dice(seed) {
  let state = seed;
  const fraction = () => (state = (state * 48271) % 0x7fffffff) / 0x7fffffff;
  // The first numbers after small seeds are alike.
  for (let round = 0; round < 5; round++) fraction();
  const below = (limit) => Math.floor(fraction() * limit);
  return { below, chance: (odds) => fraction() < odds, pick: (list) => list[below(list.length)] };
}

/** Packages of modules with `edges`. A package statically imports only later ones, since `requires` may not form a cycle. */
function drawPackages(seed) {
  const { below, chance, pick } = dice(seed);
  const packages = [...'abc'.slice(0, pick([1, 1, 2, 3]))].map((letter) => {
    const owner = { name: `graph${seed}${letter}`, requires: [], uses: [] };
    owner.modules = Array.from({ length: 2 + below(6) }, (_, index) => ({
      id: letter + index,
      file: index ? `${letter}${index}.js` : 'index.js',
      owner,
      edges: [],
      awaits: chance(0.2),
      styled: chance(0.35),
      library: chance(0.15) && pick([`own${seed}${letter}`, `common${seed}`]),
    }));
    return owner;
  });

  const anyKind = () => (chance(0.4) ? 'lazy' : pick(STATIC_KINDS));
  function link(from, to, kind) {
    if (from !== to && !from.edges.some((edge) => edge.to === to)) from.edges.push({ to, kind });
  }
  for (const [position, owner] of packages.entries()) {
    const { modules } = owner;
    for (let index = 1; index < modules.length; index++) link(modules[below(index)], modules[index], anyKind());
    for (let extra = below(modules.length + 2); extra > 0; extra--) link(pick(modules), pick(modules), anyKind());
    for (const [otherPosition, other] of packages.entries()) {
      const [entry] = other.modules;
      if (otherPosition > position && chance(0.65)) {
        owner.requires.push(other.name);
        // What a package requires runs before it, as what its entry imports does.
        link(modules[0], entry, pick(STATIC_KINDS));
        link(pick(modules), entry, anyKind());
      } else if (otherPosition > position || (otherPosition < position && chance(0.2))) {
        owner.uses.push(other.name);
        link(pick(modules), entry, 'lazy');
      }
    }
  }
  return packages;
}

function reaches(from, goal, seen = new Set()) {
  if (from === goal) return true;
  if (seen.has(from)) return false;
  seen.add(from);
  return from.edges.some(({ to, kind }) => kind !== 'lazy' && reaches(to, goal, seen));
}

/** Outside a cycle, the language says that what is imported has run before its importer. */
const runsFirst = (from, { to, kind }) => kind !== 'lazy' && !reaches(to, from);

/** For one edge: its statement, the imported module's `value`, and an expression that looks through it once all has run. */
function edgeCode(from, { to: { id, file, owner }, kind }) {
  const source = `'${owner === from.owner ? `./${file}` : owner.name}'`;
  const through = (namespace) => `[${namespace}.bump_${id}(), ${namespace}.count_${id}, contents(${namespace})]`;
  return {
    named: {
      statement: `import { value_${id}, count_${id}, bump_${id} } from ${source};`,
      value: `value_${id}`,
      look: `[value_${id}, bump_${id}(), count_${id}]`,
    },
    namespace: { statement: `import * as ${id} from ${source};`, value: `${id}.value_${id}`, look: through(id) },
    default: { statement: `import ${id} from ${source};`, value: `${id}()`, look: `${id}()` },
    effect: { statement: `import ${source};` },
    star: { statement: `export * from ${source};` },
    renamed: { statement: `export { count_${id} as count_${id}_by_${from.id} } from ${source};` },
    'star-as': { statement: `export * as ${id}_by_${from.id} from ${source};` },
    lazy: { look: `await import(${source}).then((lazy) => ${through('lazy')})` },
  }[kind];
}

/** Pairs of modules whose sheets set the same property. The importer's comes later, and wins. */
const contestsOf = (from) =>
  from.edges.filter((edge) => from.styled && edge.to.styled && runsFirst(from, edge)).map(({ to }) => ({ from, to }));

const classOf = (seed, ...modules) => [`g${seed}`, ...modules.map(({ id }) => id)].join('-');

function scriptOf(seed, module) {
  const { id, edges, awaits, styled, library } = module;
  const codes = edges.map((edge) => ({ ...edge, ...edgeCode(module, edge) }));
  const values = codes.filter((code) => code.value && runsFirst(module, code)).map(({ value }) => value);
  const classes = styled ? [classOf(seed, module), ...contestsOf(module).map(({ to }) => classOf(seed, module, to))] : [];
  const looks = [
    ...classes.map((name) => `'${name}': orderOf('${name}')`),
    ...codes.filter(({ look }) => look).map(({ to, look }) => `${to.id}: ${look}`),
    ...(library ? ['library: library()'] : []),
  ];
  const lines = [
    ...codes.map(({ statement }) => statement),
    library && `import library from '${library}';`,
    styled && `import './${id}.css';`,
    awaits && 'await new Promise((resolve) => setTimeout(resolve));',
    `export const value_${id} = '${id}(' + [${values.join(', ')}] + ')';`,
    `export let count_${id} = 0;`,
    `export function bump_${id}() { return ++count_${id}; }`,
    `export default function () { return value_${id}; }`,
    `ran(${seed}, '${id}', async () => ({ value: value_${id}, ${looks.join(', ')} }));`,
    id === 'a0' && `export const observe = () => walk(${seed});`,
  ];
  return lines.filter(Boolean).join('\n');
}

function sheetOf(seed, module, contests) {
  const rules = contests
    .filter(({ from, to }) => from === module || to === module)
    .map(({ from, to }) => `.${classOf(seed, from, to)} { order: ${from === module ? 3 : 2} }`);
  return [`.${classOf(seed, module)} { order: 1 }`, ...rules].join('\n');
}

/** Each package may have a CommonJS library of its own, which requires the one that all share. */
function librariesOf(seed, modules) {
  const names = new Set(modules.map(({ library }) => library).filter(Boolean));
  if (!names.size) return { files: {}, shared: [] };
  const common = `common${seed}`;
  names.delete(common);
  const files = [...names].map((name) =>
    commonJs(name, `const next = require('${common}'); ran(${seed}, '${name}'); module.exports = () => 'own' + next();`),
  );
  files.push(commonJs(common, `let calls = 0; module.exports = () => ++calls;`));
  return { files: Object.assign({}, ...files), shared: [common] };
}

/** A case for the harness, with the `files` and the `shared` libraries that it needs. The same seed gives the same case. */
export function randomGraph(seed) {
  const packages = drawPackages(seed);
  const everyModule = packages.flatMap(({ modules }) => modules);
  const contests = everyModule.flatMap(contestsOf);
  const sourcesOf = (module) => [
    [module.file, scriptOf(seed, module)],
    ...(module.styled ? [[`${module.id}.css`, sheetOf(seed, module, contests)]] : []),
  ];
  const entries = packages.map(({ name, requires, uses, modules }) => [
    name,
    { requires, uses, ...Object.fromEntries(modules.flatMap(sourcesOf)) },
  ]);
  return { name: `seed ${seed}`, packages: Object.fromEntries(entries), ...librariesOf(seed, everyModule) };
}
