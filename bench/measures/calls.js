// Ten million calls of a small function that lies in another file.
import { createProject, packageFiles } from '../../e2e/support/project.js';
import { inFreshPage } from '../browser.js';
import { serve } from '../server.js';
import { inTurn } from '../statistics.js';

// It counts its calls, so that no bundler can inline it away, and so that the binding has to be live.
const STEP = 'export let calls = 0; export function step(sum, index) { calls++; return (sum + index) | 0; }';
const MANY = Array.from({ length: 2000 }, (_, index) => `export const other${index} = () => ${index};`).join('\n');

const loopOver = (source) => `
  import { calls, step } from '${source}';
  export function run() {
    const before = calls;
    let sum = 0;
    for (let index = 0; index < 1e7; index++) sum = step(sum, index);
    if (calls - before !== 1e7) throw new Error('The binding is not live.');
    return sum;
  }`;

const CALLERS = {
  'into another package': 'ToPackage',
  'into one with 2,000 exports': 'ToWide',
  'through a re-export': 'ToRelay',
  'into another chunk': 'ToChunk',
  'into a shared library': 'ToLibrary',
};

const PACKAGES = {
  Small: [[], STEP],
  Wide: [[], `${MANY}\n${STEP}`],
  Relay: [['Small'], `export * from 'Small';`],
  ToPackage: [['Small'], loopOver('Small')],
  ToWide: [['Wide'], loopOver('Wide')],
  ToRelay: [['Relay'], loopOver('Relay')],
  ToLibrary: [[], loopOver('stepper')],
  ToChunk: [[], `export * from './step.js'; export const lazy = () => import('./loop.js');`],
};

const FILES = Object.assign(
  {
    'node_modules/stepper/package.json': { name: 'stepper', version: '1.0.0', type: 'module', main: 'index.js' },
    'node_modules/stepper/index.js': STEP,
    'packages/ToChunk/src/step.js': STEP,
    'packages/ToChunk/src/loop.js': loopOver('./step.js'),
  },
  ...Object.entries(PACKAGES).map(([name, [requires, code]]) => packageFiles(name, { requires }, { 'index.js': code })),
);

const names = Object.keys(PACKAGES);
const HOSTS = {
  Vite: {
    'vite.config.js': `export default { resolve: { alias: { ${names.map((name) => `${name}: import.meta.dirname + '/packages/${name}/src/index.js'`)} } } };`,
    'main.js': `const importers = { ${names.map((name) => `${name}: () => import('${name}')`)} };
      window.library = await import('stepper');
      window.load = (name) => importers[name]();`,
  },
  Lading: {
    'vite.config.js': `import { lading } from 'lading/vite'; export default { plugins: [lading({ shared: ['stepper'] })] };`,
    'main.js': `import { Package } from 'lading';
      Package.configure({ manifest: '/packages/manifest.json' });
      window.load = (name) => Package.load(name);`,
  },
};

/** Runs in the page. The fastest of five runs is that of the optimised code. */
async function timeCalls(name) {
  const exports = await window.load(name);
  const { run } = exports.lazy ? await exports.lazy() : exports;
  const times = Array.from({ length: 5 }, () => {
    const began = performance.now();
    run();
    return performance.now() - began;
  });
  return Math.min(...times);
}

export async function measureCalls({ browser, rounds, say, cleanUps }) {
  say('Hot calls');
  const samplers = {};
  for (const [contender, host] of Object.entries(HOSTS)) {
    const project = createProject({ ...FILES, ...host });
    await project.build();
    const site = Object.assign(await serve(project.dist), { latency: 0 });
    cleanUps.push(project.remove, site.close);
    samplers[contender] = () =>
      inFreshPage(browser, async (page) => {
        await page.goto(site.origin);
        await page.waitForFunction(() => window.load);
        const sample = {};
        for (const [title, name] of Object.entries(CALLERS)) sample[title] = await page.evaluate(timeCalls, name);
        return sample;
      });
  }
  return inTurn(rounds, samplers);
}
