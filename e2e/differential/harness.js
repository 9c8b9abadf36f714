import path from 'node:path';
import { packageFiles } from '../support/project.js';
import { test as base, expect } from '../support/test.js';

export { expect };

/** Only ends a hang, so that the other cases are still heard. */
const HANG = 20_000;

const HOST = `
  import { Package } from 'lading';
  import './host.js';
  Package.configure({ manifest: import.meta.env.BASE_URL + 'packages/manifest.json' });
  window.observe = async (name) => (await Package.load(name, { mask: false })).observe();`;

/** What `lading` is in the plain build. */
const withoutLading = (names) => `
  const importers = { ${names.map((name) => `'${name}': () => import('${name}')`).join(', ')} };
  export const Package = { configure() {}, load: (name) => importers[name]() };`;

function projectFiles({ cases, files, options = {}, config = {}, imports = '', plugins = '' }) {
  const packages = cases.flatMap((one) => Object.entries(one.packages));
  const names = packages.map(([name]) => name);
  const sources = packages.map(([name, { requires, uses, ...sources }]) => packageFiles(name, { requires, uses }, sources));
  return {
    ...Object.assign({}, ...sources),
    'main.js': HOST,
    'host.js': '',
    'without-lading.js': withoutLading(names),
    'vite.config.js': `${imports}
      import { lading } from 'lading/vite';
      export default { ...${JSON.stringify(config)}, plugins: [lading(${JSON.stringify(options)}), ${plugins}] };`,
    'plain.config.js': `${imports}
      import path from 'node:path';
      import { mergeConfig } from 'vite';
      const alias = ${JSON.stringify(names)}.map((name) => [name, path.join(import.meta.dirname, 'packages', name, 'src/index.js')]);
      alias.push(['lading', path.join(import.meta.dirname, 'without-lading.js')]);
      export default mergeConfig(
        { ...${JSON.stringify(config)}, plugins: [${plugins}] },
        { resolve: { alias: Object.fromEntries(alias) }, build: { outDir: 'dist-plain' } },
      );`,
    ...files,
  };
}

/** Runs in the page. */
function observeOne([name, limit]) {
  const hang = new Promise((resolve) => setTimeout(resolve, limit, { failed: 'It never ended.' }));
  return Promise.race([window.observe(name).catch((error) => ({ failed: String(error) })), hang]);
}

async function observeAll(page, url, cases) {
  await page.goto(url);
  await page.waitForFunction(() => window.observe);
  const results = {};
  for (const { name, packages } of cases) results[name] = await page.evaluate(observeOne, [Object.keys(packages)[0], HANG]);
  await page.goto('about:blank');
  return results;
}

export const test = base.extend({
  /**
   * Runs one source as a plain Vite build, as Lading's build and under Lading's dev server.
   * Resolves to `{ plain, built, dev }`, each with the results by the cases' names.
   *
   * A case is `{ name, packages }`, and a package is `{ requires, uses, ...sources }`. The case's result is what `observe()`
   * of its first package gives. `files` are added to the project; the host imports `host.js`. `options` are Lading's and
   * `config` is Vite's; `imports` and `plugins` are source text for the config file. Builds are served under `at`.
   * `afterBuild(project, folder)` gives a build one more result, under that name.
   */
  async threeWays({ page, project, serve }, use) {
    await use(async (source) => {
      const { cases, at = '/', afterBuild } = source;
      const app = project(projectFiles(source));

      async function build(configFile, outDir) {
        await app.build({ configFile: path.join(app.root, configFile), logLevel: 'error' });
        const folder = path.join(app.root, outDir);
        const site = await serve();
        site.mount(at, folder);
        site.index = `${at}index.html`;
        return { ...(await observeAll(page, site.origin + at, cases)), afterBuild: await afterBuild?.(app, folder) };
      }

      async function develop() {
        const server = await app.dev({ logLevel: 'error' });
        const served = cases.filter(({ buildOnly }) => !buildOnly);
        return observeAll(page, server.origin + server.config.base, served);
      }

      const plain = await base.step('plain Vite', () => build('plain.config.js', 'dist-plain'));
      const built = await base.step("Lading's build", () => build('vite.config.js', 'dist'));
      const dev = await base.step("Lading's dev server", develop);
      return { plain, built, dev };
    });
  },
});

const listing = (packages) =>
  Object.entries(packages)
    .flatMap(([name, parts]) => Object.entries(parts).map(([part, text]) => `--- ${name}: ${part}\n${text}`))
    .join('\n');

/**
 * Holds both of Lading's results against the plain build's, case by case. A case's `expected` keeps the three from agreeing
 * on nonsense. Where Vite's own dev server differs from its build, a case gives `inDev`, or is `buildOnly`.
 */
export function expectSame(cases, { plain, built, dev }) {
  for (const { name, packages, expected, inDev = plain[name], buildOnly } of cases) {
    const about = (way) => `${name}: ${way}\n${listing(packages)}\n`;
    if (expected === undefined) expect.soft(plain[name], about('plain Vite')).not.toHaveProperty('failed');
    else expect.soft(plain[name], about('plain Vite')).toEqual(expected);
    expect.soft(built[name], about("Lading's build")).toEqual(plain[name]);
    if (!buildOnly) expect.soft(dev[name], about("Lading's dev server")).toEqual(inDev);
  }
}

/** The files of an installed CommonJS library. */
export const commonJs = (name, code) => ({
  [`node_modules/${name}/package.json`]: { name, version: '1.0.0', main: 'index.js' },
  [`node_modules/${name}/index.js`]: code,
});
