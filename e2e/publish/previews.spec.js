import { globSync } from 'tinyglobby';
import { applicationFiles, runScreens, screenOf, withSite } from '../carrying/site.js';
import { filesInDoc } from '../support/doc-files.js';
import { expect, test } from '../support/test.js';
import { configWith, contentsOf, runNode } from '../tools/harness.js';

const saying = (text) => screenOf('orders', `export const run = () => '${text}';`);

const WITH_PACKAGE = { 'main.js': applicationFiles(`import { Package } from 'lading'; window.Package = Package;`)['main.js'] };

async function withPreview(project, site, files) {
  const app = withSite(project({ ...applicationFiles(), ...saying('live'), ...files }));
  await app.ship();
  app.write(saying('new'));
  expect(await app.ship('--preview', 'pr-1')).toContain('?lading-preview=pr-1');
  site.mount('/', app.folder);
  return app;
}

async function shown(page, url) {
  await page.goto(url);
  return (await page.evaluate(runScreens, ['orders']))[0];
}

test('the badge can be read, translated and used with the keyboard, and nobody else downloads it', async ({
  project,
  site,
  page,
}) => {
  const app = await withPreview(project, site, WITH_PACKAGE);
  await shown(page, `${site.origin}/?lading-preview=${encodeURIComponent('<img src=x>')}`);
  expect(site.asked(/preview|^\/x/)).toEqual([]);

  await page.setViewportSize({ width: 360, height: 200 });
  expect(await shown(page, `${site.origin}/?tab=2&lading-preview=pr-1`)).toBe('new');
  await expect(page.getByRole('complementary', { name: 'Preview: pr-1' })).toBeInViewport({ ratio: 1 });
  await page.screenshot({ path: test.info().outputPath('badge.png') });
  const { previews } = JSON.parse(await app.command('releases', '--json'));
  expect(await page.evaluate(() => Package.list().find(({ name }) => name === 'orders'))).toMatchObject({
    release: previews[0].releases[0].id,
  });
  await page.evaluate(() =>
    Package.configure({ messages: { preview: (name) => `<b>Vorschau ${name}`, leavePreview: 'Beenden' } }),
  );
  await expect(page.getByRole('status')).toHaveText('<b>Vorschau pr-1');
  await page.keyboard.press('Tab');
  await expect(page.getByRole('button', { name: 'Beenden' })).toBeFocused();
  await page.keyboard.press('Enter');
  await page.waitForURL(/tab=2&lading-preview=off/);
  expect(await shown(page, site.origin)).toBe('live');

  expect(await shown(page, `${site.origin}/?lading-preview=pr-1`)).toBe('new');
  await app.command('remove', '--preview', 'pr-1');
  expect(await shown(page, site.origin)).toBe('live');
  await expect(page.getByRole('complementary')).toHaveCount(0);
});

test("the host's id decides the side, also for the next page, and is not stored", async ({ project, site, page }) => {
  const app = await withPreview(project, site, WITH_PACKAGE);
  await app.command('rollout', 'pr-1', '--percent', '50');
  await page.goto(site.origin);
  const sides = await page.evaluate(async () => {
    await Package.ready;
    const sideOf = (rolloutId) => (
      Package.configure({ rolloutId }),
      Package.list().find(({ name }) => name === 'orders').release
    );
    const ids = Array.from({ length: 60 }, (_, index) => `user-${index}`);
    return [ids.map(sideOf), ids.map(sideOf)];
  });
  expect([new Set(sides[0]).size, sides[1]]).toEqual([2, sides[0]]);
  expect(await page.evaluate(() => JSON.stringify({ ...localStorage }))).not.toContain('user');
  await page.reload();
  const side = await page.evaluate(() => Package.ready.then(() => Package.list().find(({ name }) => name === 'orders').release));
  expect(side).toBe(sides[0].at(-1));
});

test('with inline, a deep link asks for its side of a rollout before any script or manifest has come', async ({
  project,
  site,
  page,
}) => {
  const app = await withPreview(project, site, {
    'vite.config.js': configWith({ packages: 'features/*', autoShare: true, inline: true }),
    'features/orders/package.json': { name: 'orders', type: 'module', lading: { routes: { '/orders': './screen.js' } } },
  });
  const [liveFile] = app.filesOf('orders');
  await app.command('rollout', 'pr-1', '--percent', '99.9999');
  const [answerScripts, answerManifest] = [site.hold(/assets\/index/), site.hold(/manifest/)];
  await page.goto(`${site.origin}/orders`, { waitUntil: 'commit' });
  await expect.poll(() => site.asked(/orders\/screen/)).toHaveLength(1);
  answerScripts();
  await page.waitForFunction(() => window.screens);
  expect(await page.evaluate(runScreens, ['orders'])).toEqual(['new']);
  expect(site.asked(/orders\/screen|preview/)).toEqual([expect.not.stringContaining(liveFile.split('/').at(-1))]);
  answerManifest();

  await app.command('rollout', 'pr-1', '--percent', '0');
  expect(await shown(page, site.origin)).toBe('live');
  expect(await app.command('releases')).toContain('in the preview "pr-1"');
  await app.command('rollout', 'pr-1', '--percent', '100');
  expect(await shown(page, site.origin)).toBe('new');

  const before = contentsOf(app.folder);
  for (const [words, code, text] of [
    ['rollout pr-1 --percent 101', 2, 'from 0 to 100'],
    ['rollout pr-1', 2, '--percent 10'],
    ['rollout nobody --percent 5', 1, 'no preview "nobody"'],
    ['remove --preview nobody', 1, 'no preview "nobody"'],
    ['ship orders --preview off', 2, 'cannot name a preview'],
    ['ship orders --preview ../x', 2, 'cannot name a preview'],
    ['ship orders --preview x --with-host', 2, 'packages alone'],
  ])
    expect(await app.attempt(...words.split(' '))).toEqual({ code, output: expect.stringContaining(text) });
  expect(contentsOf(app.folder)).toEqual(before);
});

test("the recipe tags a tracker's events, and uploads maps that the site does not get", async ({
  project,
  serve,
  site,
  page,
  pageErrors,
}) => {
  const tracker = await serve();
  tracker.fail(/\.map$/, { status: 201 });
  const host = `import { tagged } from './tag-errors.js'; window.events = []; addEventListener('error', ({ error }) => events.push(tagged({}, error)));`;
  const app = withSite(project({ ...applicationFiles(host), ...filesInDoc('docs/errors.md') }));
  const ship = (...names) =>
    runNode('dist/cli/bin.js', app.root, ['ship', ...names, '--to', 'site'], { MAPS_URL: tracker.origin });
  expect(await ship()).toMatchObject({ code: 0 });
  app.write(screenOf('orders', `export const run = () => void setTimeout(() => null.total);`));
  expect(await ship('orders')).toMatchObject({ code: 0 });
  expect(tracker.asked(/\.map$/)).toContain(`${app.filesOf('orders').at(-1).slice('site'.length)}.map`);
  expect(globSync('**/*.map', { cwd: app.folder, dot: true })).toEqual([]);

  site.mount('/', app.folder);
  await shown(page, site.origin);
  const [{ id }] = JSON.parse(await app.command('releases', 'orders', '--json')).releases;
  await expect.poll(() => page.evaluate(() => window.events)).toEqual([{ tags: { package: 'orders', packageRelease: id } }]);
  expect(pageErrors.splice(0)).toHaveLength(1);
});
