import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import path from 'node:path';
import { closePage, expect, test } from '../support/test.js';
import { contentsOf } from '../tools/harness.js';
import { APPLICATIONS } from './applications.js';
import { copyApplication, follow, weightOf } from './support.js';

test.use({ viewport: { width: 1000, height: 620 }, reducedMotion: 'reduce' });

/** The gzip bytes that a split application may weigh more, beyond 2%. */
const ALLOWANCE = 12_288;

const succeeds = async (running) => {
  const result = await running;
  expect(result.code, result.stdout + result.stderr).toBe(0);
  return result;
};

async function startDevServer(app) {
  const env = { ...process.env, NODE_ENV: undefined, FORCE_COLOR: undefined, NO_COLOR: '1' };
  const child = spawn(process.execPath, [app.viteBin, '--host', '127.0.0.1', '--port', '0'], { cwd: app.root, env });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  await expect.poll(() => output, { timeout: 60_000 }).toMatch(/http:\/\/127.0.0.1:\d+\//);
  return { origin: /http:\/\/127.0.0.1:\d+/.exec(output)[0], stop: () => (child.kill(), once(child, 'exit')) };
}

for (const [name, { config, folders, staticRoutes, tour, edit }] of Object.entries(APPLICATIONS)) {
  test.describe(`the ${name} application`, () => {
    test.describe.configure({ mode: 'serial', timeout: 300_000 });
    let app, report, built, sources;
    const folder = (outDir) => path.join(app.root, outDir);

    test.beforeAll(async () => {
      test.setTimeout(600_000);
      app = await copyApplication(name);
      await succeeds(app.vite('build', '--outDir', 'dist-original'));
      sources = contentsOf(folder('src'));
      report = JSON.parse((await succeeds(app.lading('adopt', folders, '--json'))).stdout);
      report.after = contentsOf(folder('src'));
      follow(app, config, report);
      built = await succeeds(app.vite('build'));
    });
    test.afterAll(() => app.remove());

    async function open(serve, outDir) {
      const site = await serve();
      site.mount('/', folder(outDir));
      site.fail('/api/save', { status: 401 });
      return site;
    }

    test('has the same host when every need is first looked up, as it is for a site', async () => {
      const live = "{ name: 'lading:live', api: { releases: [], isHostOnly: true } }";
      app.write({ [`site.${config}`]: app.read(config).replace('plugins: [', `plugins: [${live}, `) });
      await succeeds(app.vite('build', '--config', `site.${config}`, '--outDir', 'dist-site'));
      app.write({ [`site.${config}`]: undefined });
      for (const file of ['packages/host.json', 'index.html'])
        expect(app.read(`dist-site/${file}`)).toBe(app.read(`dist/${file}`));
    });

    /** Walks the tour, and gives each step's picture and the weight so far. */
    async function walk(page, site, outDir) {
      await page.goto(site.origin);
      const steps = [];
      for (const [title, step] of Object.entries(tour)) {
        await step(page);
        await page.waitForFunction(() => !document.getAnimations().length && !document.querySelector('[class*=-enter-active]'));
        const picture = await page.screenshot({ animations: 'disabled', path: test.info().outputPath(`${title}-${outDir}.png`) });
        steps.push({ title, picture, bytes: weightOf(folder(outDir), ['index.html', ...site.asked(/^\/(assets|packages)\//)]) });
      }
      return steps;
    }

    test('is adopted with no edit but to its static routes, and builds without a warning', () => {
      const descriptors = Object.keys(report.after).filter((file) => !(file in sources));
      expect(descriptors.map((file) => path.basename(file))).toEqual(Array(4).fill('package.json'));
      expect(report.after).toMatchObject(sources);
      expect(report.plugin).toBe(`lading({ packages: '${folders}', autoShare: true })`);
      expect(report.obstacles.map(({ lines }) => lines.length)).toEqual(Array(staticRoutes).fill(1));
      expect(built.stderr).not.toMatch(/lading|Package "/i);
    });

    test('behaves, looks and weighs as before', async ({ page, serve }) => {
      const before = await walk(page, await open(serve, 'dist-original'), 'dist-original');
      const after = await walk(page, await open(serve, 'dist'), 'dist');
      for (const [index, { title, picture }] of after.entries())
        expect(picture.equals(before[index].picture), `the picture of ${title}`).toBe(true);

      for (const index of [0, -1]) {
        const [original, split] = [before.at(index).bytes, after.at(index).bytes];
        console.log(`${name}, ${index ? 'all pages' : 'first page'}: ${original} B before, ${split} B split`);
        expect.soft(split).toBeLessThanOrEqual(original * 1.02 + ALLOWANCE);
      }
    });

    test('asks for a page and all it needs of the host in one round trip', async ({ page, serve }) => {
      const site = await open(serve, 'dist');
      const [first, second] = Object.values(tour);
      await page.goto(site.origin);
      await first(page);
      const files = /^\/(assets|packages)\//;
      const before = site.asked(files).length;
      // HTTP/1.1 lets only six requests reach the server, so they are held in the browser.
      const held = [];
      await page.route(
        (url) => /^\/(packages\/|assets\/(?!orders-))/.test(url.pathname),
        (route) => void held.push(route),
      );
      const arrived = second(page);
      await expect.poll(() => held.some((route) => route.request().url().includes('/packages/'))).toBe(true);
      await page.evaluate(() => fetch('/index.html'));
      await Promise.all([...held].map((route) => route.continue()));
      await arrived;
      expect(site.asked(files).length).toBeGreaterThan(before + 2);
    });

    test('ships an edit of one package alone, and refuses a class that the host lacks', async ({ page, serve }) => {
      cpSync(folder('dist'), folder('dist-alone'), { recursive: true });
      const before = contentsOf(folder('dist-alone'));
      const changed = (outDir) => {
        const after = contentsOf(folder(outDir));
        return [...new Set([...Object.keys(before), ...Object.keys(after)])].filter((file) => before[file] !== after[file]);
      };
      const others = (file) => !file.startsWith(`packages/${edit.name}/`) && file !== 'packages/manifest.json';
      app.edit(edit.file, edit.text, 'Edited alone');
      expect((await succeeds(app.lading('build', edit.name, '--out-dir', 'dist-alone'))).stderr).not.toContain('warning');
      expect(changed('dist-alone').filter(others)).toEqual([]);
      await page.goto((await open(serve, 'dist-alone')).origin + edit.at);
      await expect(page.getByRole('heading')).toHaveText('Edited alone');
      await succeeds(app.vite('build', '--outDir', 'dist-again'));
      expect(changed('dist-again').filter(others)).toEqual([]);

      const shipped = contentsOf(folder('dist-alone'));
      app.edit(edit.file, edit.classes, `${edit.classes} md:p-11`);
      const refused = await app.lading('build', edit.name, '--out-dir', 'dist-alone');
      expect(refused).toMatchObject({ code: 1, stderr: expect.stringMatching(new RegExp(`"${edit.name}".*"md:p-11"`)) });
      expect(contentsOf(folder('dist-alone'))).toEqual(shipped);
      app.edit(edit.file, ' md:p-11', '');
      app.edit(edit.file, 'Edited alone', edit.text);
    });

    test('runs under the dev server, with hot reload', async ({ page }) => {
      const server = await startDevServer(app);
      try {
        await page.route('**/api/save', (route) => route.fulfill({ status: 401 }));
        // Vite reloads the page when an auto-import shows it a new library, with or without Lading.
        await expect(async () => {
          await page.goto(server.origin);
          for (const step of Object.values(tour)) await step(page);
        }).toPass({ timeout: 240_000 });
        await page.goto(server.origin + edit.at);
        await expect(page.getByRole('heading')).toHaveText(edit.text);
        await page.evaluate(() => (window.isSamePage = true));
        app.edit(edit.file, edit.text, 'Edited live');
        await expect(page.getByRole('heading')).toHaveText('Edited live');
        expect(await page.evaluate(() => window.isSamePage)).toBe(true);
      } finally {
        await closePage(page);
        await server.stop();
      }
    });
  });
}
