// `PackageView` and `usePackage` are bundled into packages too, so what they read of a loader is a stored format.
import { cpSync } from 'node:fs';
import path from 'node:path';
import { packageFiles } from './support/project.js';
import { expect, test } from './support/test.js';
import { configWith, lading } from './tools/harness.js';

const fixture = (name) => path.join(import.meta.dirname, 'fixtures', name);

async function expectWhole(page, site) {
  const errors = [];
  page.on(
    'console',
    (message) => message.type() === 'error' && !/favicon/.test(message.location().url) && errors.push(message.text()),
  );
  await page.goto(site.origin);
  await expect(page.locator('main')).toHaveText('Inner view, and its exports');
  expect(errors).toEqual([]);
}

test("the first release's helpers work in today's host", async ({ project, site, page }) => {
  const app = project({
    'vite.config.js': configWith({ shared: ['vue'] }),
    'main.js': `import { createRouter, Package } from 'lading';
      Package.configure({ manifest: '/packages/manifest.json' });
      createRouter({ outlet: 'main' });`,
  });
  await app.build();
  cpSync(fixture('format-1-helpers/built'), app.dist, { recursive: true });
  site.mount('/', app.dist);
  await expectWhole(page, site);
});

test("today's helpers work in the first release's host", async ({ project, site, page }) => {
  const app = project({});
  cpSync(fixture('format-1-helpers/source/packages'), path.join(app.root, 'packages'), { recursive: true });
  expect(await lading(app.root, 'build')).toMatchObject({ code: 0 });
  cpSync(fixture('format-1-host/built'), app.dist, { recursive: true });
  site.mount('/', app.dist);
  await expectWhole(page, site);
});

test("a package whose route has a lazy view loads in the first release's host", async ({ project, site, page }) => {
  const sources = {
    'index.js': `export default { views: { Main: { lazy: () => import('./main.js') } } };`,
    'main.js': `export default (element) => void element.append('Lazy view');`,
  };
  const app = project(packageFiles('A', { routes: ['/'] }, sources));
  expect(await lading(app.root, 'build')).toMatchObject({ code: 0 });
  expect(JSON.parse(app.read('dist/packages/manifest.json')).packages.A.meta).toHaveProperty(['lading:views', 'Main']);
  cpSync(fixture('format-1-host/built'), app.dist, { recursive: true });
  site.mount('/', app.dist);
  await page.goto(site.origin);
  await expect(page.locator('main')).toHaveText('Lazy view');
});
