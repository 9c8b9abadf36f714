import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { ROOT } from '../../scripts/run.js';

/** A host that puts its loader, its application and `show(name)` on the window. */
export const HOST = `
  import { Application, bindTabs, Package } from 'lading';
  const app = new Application();
  Package.configure({ manifest: window.manifests ?? import.meta.env.BASE_URL + 'packages/manifest.json', application: app, conditions: window.conditions });
  await app.launch();
  function show(name) {
    const [list, tab, panel] = ['div', 'button', 'section'].map((tag) => document.createElement(tag));
    Object.assign(tab, { role: 'tab', ariaSelected: 'true' }).dataset.package = name;
    tab.setAttribute('aria-controls', (panel.id = name));
    list.append(tab);
    document.body.append(list, panel);
    bindTabs(list);
  }
  Object.assign(window, { Package, app, show });`;

/** Opens a host, and waits until it runs. */
export async function openHost(page, url) {
  await page.goto(url);
  // An element with the id "app" is on the window from the start.
  await page.waitForFunction(() => window.app && !(window.app instanceof Element));
}

/** A Vite config with the plugin. `plugins` is source text, and may call `react` and `vue`. */
export const configWith = (options, rest = {}, plugins = '') => `
  import { lading } from 'lading/vite';
  ${['react', 'vue'].map((name) => (plugins.includes(`${name}(`) ? `import ${name} from '@vitejs/plugin-${name}';` : '')).join('')}
  export default { ...${JSON.stringify(rest)}, plugins: [lading(${JSON.stringify(options)}), ${plugins}] };`;

/** The files of an ES module library, installed under `folder`. */
export const library = (folder, name, version, code) => ({
  [`${folder}node_modules/${name}/package.json`]: { name, version, type: 'module', main: 'index.js' },
  [`${folder}node_modules/${name}/index.js`]: code,
});

export const IMAGE = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>';

/** Any real font will do, and Playwright ships one. */
export const FONT = readFileSync(globSync('node_modules/playwright-core/**/*.ttf', { cwd: ROOT, absolute: true })[0]);

/** Runs a script of this repository in a process of its own. Resolves to `{ code, stdout, stderr }`. */
export function runNode(script, cwd, args, env = {}) {
  // A dev server earlier in this process has set the first, and the runner the second.
  const options = { cwd, env: { ...process.env, NODE_ENV: undefined, FORCE_COLOR: undefined, NO_COLOR: '1', ...env } };
  return new Promise((resolve) =>
    execFile(process.execPath, [path.join(ROOT, script), ...args], options, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    ),
  );
}

export const lading = (cwd, ...args) => runNode('dist/cli/bin.js', cwd, args);

/** The report of a command that was given `--json`, with its exit `code`. */
export async function ladingJson(cwd, ...args) {
  const { code, stdout } = await lading(cwd, ...args, '--json');
  return { code, ...JSON.parse(stdout) };
}

/** Every file under a folder, by relative path. */
export const contentsOf = (folder) =>
  Object.fromEntries(globSync('**', { cwd: folder }).map((name) => [name, readFileSync(path.join(folder, name), 'latin1')]));
