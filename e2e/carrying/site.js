// An application whose features are shipped one by one, beside one plain build of the same sources.
import path from 'node:path';
import { expect } from '@playwright/test';
import { configWith, contentsOf, lading } from '../tools/harness.js';

export const NAMES = ['orders', 'billing'];

/** A host that loads each feature's screen by `import()`. `code` runs as it starts. */
export const applicationFiles = (code = '', names = NAMES) => ({
  'vite.config.js': configWith({ packages: 'features/*', autoShare: true }),
  'plain.config.js': 'export default { build: { outDir: "plain" } };',
  'main.js': `${code}\nwindow.screens = { ${names.map((name) => `${name}: () => import('./features/${name}/screen.js')`)} };`,
  ...Object.fromEntries(
    names.flatMap((name) => [
      [`features/${name}/package.json`, { name, type: 'module', lading: { exports: {} } }],
      [`features/${name}/screen.js`, 'export const run = () => {};'],
    ]),
  ),
});

export const screenOf = (name, code) => ({ [`features/${name}/screen.js`]: code });

/** A library of ES modules without side effects, but for its stylesheets. */
export const libraryFiles = (name, version, files) => ({
  [`node_modules/${name}/package.json`]: { name, version, type: 'module', main: 'index.js', sideEffects: ['*.css'] },
  ...Object.fromEntries(Object.entries(files).map(([file, code]) => [`node_modules/${name}/${file}`, code])),
});

/** Adds the commands of a team to a project. Its site is the folder `site`. */
export function withSite(app) {
  const folder = path.join(app.root, 'site');
  const attempt = async (...args) => {
    const { code, stdout, stderr } = await lading(app.root, ...args, '--to', 'site');
    return { code, output: stdout + stderr };
  };
  async function command(...args) {
    const { code, output } = await attempt(...args);
    expect(code, output).toBe(0);
    return output;
  }
  return {
    ...app,
    folder,
    plain: path.join(app.root, 'plain'),
    attempt,
    command,
    ship: (...args) => command('ship', ...args),
    buildPlain: () => app.build({ configFile: path.join(app.root, 'plain.config.js') }),
    hostFiles: () => Object.entries(contentsOf(folder)).filter(([name]) => !/^packages\/(?!host)/.test(name)),
    /** The paths of the files that a screen's entry lists. */
    filesOf(name) {
      const { js, css = [] } = JSON.parse(app.read('site/packages/manifest.json')).packages[name].exports['./screen.js'];
      return [...js, ...css].map(({ url }) => `site/packages/${url}`);
    },
  };
}

/** Runs the screens in this order, in a page that is open. It is handed to a browser, so it uses nothing from here. */
export async function runScreens(names) {
  const results = [];
  for (const name of names)
    results.push(
      await window.screens[name]().then(
        ({ run }) => run(),
        (error) => error.message,
      ),
    );
  return results;
}

/** The same in a new page. */
export async function visit(page, site, folder, names) {
  site.mount('/', folder);
  await page.goto(site.origin);
  return page.evaluate(runScreens, names);
}
