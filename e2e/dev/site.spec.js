import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { ROOT } from '../../scripts/run.js';
import { kit, KIT_HOST } from '../carrying/kit.js';
import { applicationFiles, withSite } from '../carrying/site.js';
import { closePage, expect, test } from '../support/test.js';
import { configWith, lading } from '../tools/harness.js';

const HOST = `${KIT_HOST} queueMicrotask(() => window.screens.orders().then(({ run }) => (document.querySelector('#app').textContent = run())));`;

const screen = (text) => ({
  'screen.js': `import './screen.css'; import { Button, Camera } from 'kit'; export const run = () => ['${text}', Button(), Camera.path[0]].join();`,
});

async function startDev(root, ...args) {
  const env = { ...process.env, NODE_ENV: undefined, FORCE_COLOR: undefined, NO_COLOR: '1' };
  const child = spawn(process.execPath, [path.join(ROOT, 'dist/cli/bin.js'), 'dev', '--port', '0', ...args], { cwd: root, env });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (data) => (output += data));
  await expect.poll(() => output, { timeout: 60_000 }).toContain('from this working copy');
  return { url: /^http\S+/m.exec(output)[0], stop: () => (child.kill(), once(child, 'exit')) };
}

for (const [title, options, base] of [
  ['at the root', {}, '/'],
  ['under a base, with inline', { inline: true }, '/erp/'],
]) {
  test(`a package runs from a repository of its own inside a site ${title}, and follows edits`, async ({
    project,
    site,
    page,
  }) => {
    const config = configWith({ packages: 'features/*', autoShare: true, ...options }, { base });
    const host = withSite(project({ ...applicationFiles(HOST), ...kit(), 'vite.config.js': config }));
    await host.ship();
    site.mount(base, host.folder);
    Object.assign(site, {
      index: `${base}index.html`,
      headers: { 'content-security-policy': "script-src 'self' 'unsafe-inline'" },
    });
    site.fail('/api/login', {
      status: 302,
      headers: { location: `${site.origin}/api/me`, 'set-cookie': 'user=ada; Domain=erp.example; Secure' },
    });
    site.fail('/api/me', ({ headers }) => ({ body: `${headers.cookie} ${headers['x-team']}` }));

    const team = project({
      ...kit(),
      'vite.config.js': configWith({}),
      'package.json': { name: 'orders', type: 'module', lading: { exports: { './screen.js': './screen.js' } } },
      'screen.css': '#app { width: 1px }',
      ...screen('first'),
    });
    team.write({ 'index.html': undefined });
    const dev = await startDev(team.root, '--site', site.origin + base, '--header', 'X-Team: orders');
    try {
      const app = page.locator('#app');
      await page.goto(`${dev.url}orders/7`);
      await expect(app).toHaveText('first,button de,M');
      expect(await page.evaluate(async () => (await fetch('/api/login', { method: 'POST', body: 'x' })).text())).toBe(
        'user=ada orders',
      );

      await page.evaluate(() => (window.isSamePage = true));
      for (const width of ['2px', '3px']) {
        team.write({ 'screen.css': `#app { width: ${width} }` });
        await expect(app).toHaveCSS('width', width);
      }
      team.write({ 'screen.js': 'export const run = (' });
      await expect(page.getByRole('alert')).toContainText('Package "orders"');
      await page.screenshot({ path: test.info().outputPath('error.png') });
      expect(await page.evaluate(() => window.isSamePage)).toBe(true);

      team.write(screen('second'));
      await expect(app).toHaveText('second,button de,M');
      await expect(page).toHaveURL(`${dev.url}orders/7`);
      expect(site.asked(/packages\/orders\//)).toEqual([]);
    } finally {
      await closePage(page);
      await dev.stop();
    }
  });
}

test('a wrong address is explained', async ({ project, site }) => {
  const { root } = project({});
  for (const [args, code, text] of [
    [[], 2, 'name the deployed application'],
    [['--site', 'erp.example'], 2, 'http or https'],
    [['--site', site.origin, '--port', 'x'], 2, '--port takes'],
    [['--site', site.origin], 1, 'was answered with 404'],
  ])
    expect(await lading(root, 'dev', ...args)).toMatchObject({ code, stderr: expect.stringContaining(text) });
});
