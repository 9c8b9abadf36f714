import { createProject } from '../../e2e/support/project.js';
import { allFilesOf } from '../../demo/generator/sources.js';
import { MODULE_SCRIPT, pageOf } from './host.js';

/** Default settings: hashes are checked, and the mask is on. */
const MAIN = `
import { Application, bindTabs, createRouter, Package } from 'lading';
const application = new Application();
Package.configure({ manifest: '/packages/manifest.json', application });
application.launch();
if (location.hash) createRouter({ outlet: '#panel', mode: 'hash' });
else bindTabs('[role=tablist]');
Package.ready.then(() => (window.started = true));`;

export async function buildLading(packages, roots, options = {}) {
  const config = `import { lading } from 'lading/vite';\nexport default { plugins: [lading(${JSON.stringify(options)})] };`;
  const project = createProject({
    ...allFilesOf(packages),
    'vite.config.js': config,
    'index.html': pageOf(roots, MODULE_SCRIPT),
    'main.js': MAIN,
  });
  await project.build();
  return project;
}
