// A real project for unit tests, built in this process by the plugin's and the command's sources.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { onTestFinished, vi } from 'vitest';
import { createProject, packageFiles } from './project.js';
import { buildInto, choosePackages, openPackages } from '../../src/cli/build.ts';
import { lading } from '../../src/vite/index.ts';
import { readShipment } from '../../src/publish/read-build.ts';

export const feature = (name, text = name) =>
  packageFiles(
    name,
    {},
    { 'index.js': `export const label = '${text}', more = () => import('./more.js');`, 'more.js': `export default '${text}';` },
  );

export const APPLICATION = {
  'vite.config.js': 'export default {};',
  'main.js': `import { Package } from 'lading'; import './main.css'; window.load = [Package.load, () => import('./lazy.js')];`,
  'main.css': 'a { color: red }',
  'lazy.js': `export default 'lazy';`,
  ...feature('orders'),
  ...feature('billing'),
};

export function application(files = {}, options = {}) {
  const app = createProject({ ...APPLICATION, ...files });
  onTestFinished(app.remove);
  // The plugin leaves the host's loader unwired where it finds itself in a user's tests.
  vi.stubEnv('VITEST', undefined);
  onTestFinished(() => void vi.unstubAllEnvs());
  return {
    ...app,
    configWith: ({ plugins = [], ...config } = {}) => ({ ...config, plugins: [lading(options), ...plugins] }),
    viteBuild(config = {}) {
      return app.build(this.configWith(config));
    },
    async ladingBuild(names = [], request = {}) {
      const opened = await openPackages({ root: app.root });
      await buildInto(opened, choosePackages(opened, names), app.dist, { isNamed: names.length > 0, ...request });
    },
    shipment: (settings) => readShipment(app.dist, settings),
    contents: () =>
      new Map(globSync('**', { cwd: app.dist, dot: true }).map((key) => [key, readFileSync(path.join(app.dist, key), 'latin1')])),
  };
}

export const filesIn = ({ packages, host }) => [...packages, ...(host ? [host] : [])].flatMap(({ files }) => files);

/** The keys of the files that pass, with `#` for each hash. */
export const keysIn = (files, accepts = () => true) =>
  files
    .filter(accepts)
    .map(({ key, isImmutable }) => (isImmutable ? key.replace(/-[\w-]{8}\./, '-#.') : key))
    .sort();
