import { execFile } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { createProject } from '../../e2e/support/project.js';
import { allFilesOf, closureOf } from '../../demo/generator/sources.js';
import { DRIVE, MODULE_SCRIPT, MOUNT, pageOf } from './host.js';

const remotesOf = (names) =>
  Object.fromEntries(names.map((name) => [name, { type: 'module', name, entry: `/${name}/mf-manifest.json` }]));

const configOf = (options, vite) => `
  import { federation } from '@module-federation/vite';
  export default { ...${JSON.stringify(vite)}, plugins: [federation(${JSON.stringify({ dts: false, ...options })})] };`;

/** With `?preload`, a click preloads every remote of the closure, so that it need not discover them level by level. */
const mainOf = (closures) => `
  import { loadRemote, preloadRemote, registerRemotes } from '@module-federation/runtime';
  const closures = ${JSON.stringify(closures)};
  if (location.pathname === '/') registerRemotes(${JSON.stringify(Object.values(remotesOf(Object.values(closures).flat())))});
  async function show(name) {
    if (location.search) preloadRemote(closures[name].map((nameOrAlias) => ({ nameOrAlias, resourceCategory: 'all' })));
    mount(await loadRemote(name + '/index'));
  }
  ${MOUNT}${DRIVE}`;

/** Each package is a remote with a manifest, and has what it requires as remotes of its own. */
export async function buildFederation(packages, roots) {
  const closures = Object.fromEntries(roots.map((name) => [name, closureOf(packages, name)]));
  const project = createProject({
    ...allFilesOf(packages),
    'index.html': pageOf(roots, MODULE_SCRIPT),
    'main.js': mainOf(closures),
  });
  const modules = path.join(project.root, 'node_modules');
  symlinkSync(
    path.join(import.meta.dirname, '../node_modules/@module-federation'),
    path.join(modules, '@module-federation'),
    'junction',
  );
  // The plugin keeps state in its module, so each build needs a process of its own.
  const build = (folder) =>
    promisify(execFile)(process.execPath, [path.join(modules, 'vite/bin/vite.js'), 'build'], {
      cwd: path.join(project.root, folder),
    });
  // By default a host fetches every remote's manifest and entry as it starts. With `loaded-first` it waits for the click.
  for (const [base, shareStrategy] of Object.entries({ '/': 'loaded-first', '/eager/': 'version-first' })) {
    const options = { name: 'host', shareStrategy, remotes: remotesOf(packages.map(({ name }) => name)) };
    project.write({ 'vite.config.js': configOf(options, { base, build: { outDir: path.join(project.dist, base) } }) });
    await build('.');
  }
  for (const { name, requires } of packages) {
    const entry = `packages/${name}/src/index.js`;
    project.write({
      [entry]: project.read(entry).replace(/from '(\w+)'/g, "from '$1/index'"),
      [`packages/${name}/vite.config.mjs`]: configOf(
        {
          name,
          filename: 'remoteEntry.js',
          manifest: true,
          exposes: { './index': './src/index.js' },
          remotes: remotesOf(requires),
        },
        { base: `/${name}/`, build: { outDir: path.join(project.dist, name), rolldownOptions: { input: './src/index.js' } } },
      ),
    });
    await build(`packages/${name}`);
  }
  return project;
}
