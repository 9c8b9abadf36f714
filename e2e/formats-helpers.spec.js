// `PackageView` and `usePackage` are bundled into packages too, so what they read of a loader is a stored format.
import { cpSync } from 'node:fs';
import path from 'node:path';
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
