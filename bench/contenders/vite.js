import { createProject } from '../../e2e/support/project.js';
import { allFilesOf } from '../../demo/generator/sources.js';
import { DRIVE, MODULE_SCRIPT, MOUNT, pageOf } from './host.js';

/** One build of everything, in which each package can be fetched by `import()`. */
export const viteFiles = (packages, roots) => ({
  ...allFilesOf(packages),
  'index.html': pageOf(roots, MODULE_SCRIPT),
  'main.js': `
    const packages = { ${packages.map(({ name }) => `'${name}': () => import('${name}')`).join(', ')} };
    const show = async (name) => mount(await packages[name]());
    ${MOUNT}${DRIVE}`,
  'vite.config.js': `export default {
    resolve: { alias: [{ find: /^([A-Z][\\w.]+)$/, replacement: import.meta.dirname + '/packages/$1/src/index.js' }] },
  };`,
});

export async function buildVite(packages, roots) {
  const project = createProject(viteFiles(packages, roots));
  await project.build();
  return project;
}
