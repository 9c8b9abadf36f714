// Plugins of the application that resolve imports must find what they find in one build.
import { expect, test } from '../support/test.js';
import { configWith } from '../tools/harness.js';
import { kit } from './kit.js';
import { applicationFiles, screenOf, visit, withSite } from './site.js';

const FROM_ROOT = `import.meta.dirname + '/' + source`;
const isBare = `/^[a-z][\\w/.]*$/.test(source)`;

/** Each lets a file be imported by its path from the root, as `baseUrl` does. */
const RESOLVERS = {
  'tries a path, and keeps only the id that it gets': `{ name: 'paths', enforce: 'pre',
    async resolveId(source, importer) { if (${isBare}) return (await this.resolve(${FROM_ROOT}, importer))?.id; } }`,
  'asks to be first': `{ name: 'paths', enforce: 'pre',
    resolveId: { order: 'pre', handler: (source) => (${isBare} && fs.existsSync(${FROM_ROOT}) ? ${FROM_ROOT} : null) } }`,
};

const withPlugin = (plugin) => ({
  'vite.config.js': `import fs from 'node:fs'; ${configWith({ packages: 'features/*', autoShare: true }, {}, plugin)}`,
});

for (const [behaviour, plugin] of Object.entries(RESOLVERS)) {
  test(`a package shares the host's state under a plugin that ${behaviour}`, async ({ project, site, page }) => {
    const app = withSite(
      project({
        ...applicationFiles(),
        ...kit(),
        ...withPlugin(plugin),
        'main.js': `import { seen } from 'state.js'; import { screens } from 'routes.js'; seen.push('host'); window.screens = screens;`,
        'routes.js': `import { Button } from 'kit'; export const screens = { Button, orders: () => import('features/orders/screen.js') };`,
        'state.js': 'export const seen = [];',
        ...screenOf('orders', `import { seen } from 'state.js'; export const run = () => seen;`),
      }),
    );
    await app.ship();
    expect(await visit(page, site, app.folder, ['orders'])).toEqual([['host']]);

    app.write({
      'report.js': `import { Camera } from 'kit'; import { seen } from 'state.js'; export const report = () => [...seen, Camera.path[0]];`,
      ...screenOf('orders', `export { report as run } from 'report.js';`),
    });
    await app.ship('orders');
    expect(await visit(page, site, app.folder, ['orders'])).toEqual([['host', 'M']]);
  });
}

test("a plugin that looks a file of the host up while it compiles a package's file can read it", async ({
  project,
  site,
  page,
}) => {
  const plugin = `{ name: 'include', async transform(code, id) {
    const [call, source] = /INCLUDE\\('(.*?)'\\)/.exec(code) ?? [];
    if (call) return code.replace(call, JSON.stringify(fs.readFileSync((await this.resolve(source, id)).id, 'utf8')));
  } }`;
  const app = withSite(
    project({
      ...applicationFiles(),
      ...withPlugin(plugin),
      'terms.txt': 'Net 30',
      ...screenOf('orders', `export const run = () => INCLUDE('../../terms.txt');`),
    }),
  );
  await app.ship();
  expect(await visit(page, site, app.folder, ['orders'])).toEqual(['Net 30']);
});
