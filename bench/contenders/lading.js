import { createProject } from '../../e2e/support/project.js';
import { allFilesOf } from '../../demo/generator/sources.js';
import { MODULE_SCRIPT, pageOf } from './host.js';
import { viteFiles } from './vite.js';

/** Default settings: hashes are checked, and the mask is on. */
export const MAIN = `
import { Application, bindTabs, createRouter, Package } from 'lading';
const application = new Application();
Package.configure({ manifest: '/packages/manifest.json', application });
application.launch();
if (location.hash) createRouter({ outlet: '#panel', mode: 'hash' });
else bindTabs('[role=tablist]');
Package.ready.then(() => (window.started = true));`;

/** The very sources of Vite's host, with the plugin's line added. */
export const buildAdopting = (packages, roots, options = {}) =>
  buildLading(packages, roots, { autoShare: true, ...options }, { 'main.js': viteFiles(packages, roots)['main.js'] });

/** `files` are laid over the generated ones. */
export async function buildLading(packages, roots, options = {}, files = {}) {
  const config = `import { lading } from 'lading/vite';\nexport default { plugins: [lading(${JSON.stringify(options)})] };`;
  const project = createProject({
    ...allFilesOf(packages),
    'vite.config.js': config,
    'index.html': pageOf(roots, MODULE_SCRIPT),
    'main.js': MAIN,
    ...files,
  });
  await project.build();
  return project;
}
