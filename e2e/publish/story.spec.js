/* global Package, take -- the page has them */
import { execFile } from 'node:child_process';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { pack } from '../../scripts/pack.js';
import { packageFiles, temporaryFolder, writeFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { userEnv as env } from '../support/user-env.js';
import { configWith, contentsOf } from '../tools/harness.js';
import { awsEnv } from './seaweed.js';

const attempt = (cwd, [command, ...args], more) =>
  new Promise((resolve) =>
    execFile(command, args, { cwd, env: { ...env, ...more } }, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    ),
  );

async function run(cwd, ...command) {
  const { code, stdout, stderr } = await attempt(cwd, command);
  expect(code, `${command.join(' ')}\n${stderr}`).toBe(0);
  return stdout;
}

const LADING = 'node_modules/.bin/lading';

const rates = (version, name = 'rate') =>
  packageFiles(
    'Rates',
    { version },
    {
      'index.js': `export const ${name} = 'rate ${version}'; export const history = () => import('./history.js');`,
      'history.js': `export const text = 'history ${version}';`,
    },
  );

const billing = (version) =>
  packageFiles(
    'Billing',
    { version, requires: ['Rates'] },
    { 'index.js': `import { rate } from 'Rates'; export const bill = 'bill ${version} at ' + rate;` },
  );

test('three repositories ship to one site, and a tab outlives a publish, a refusal, a rollback and a prune', async ({
  page,
  site,
}) => {
  test.setTimeout(600_000);
  const folder = temporaryFolder('lading-story-');
  const [shell, ratesTeam, billingTeam, live] = ['shell', 'rates', 'billing', 'site'].map((name) => path.join(folder, name));
  const onSite = async (cwd, ...args) => JSON.parse(await run(cwd, LADING, ...args, '--to', live, '--json'));
  async function build(cwd, files) {
    writeFiles(cwd, files);
    await run(cwd, LADING, 'build');
  }
  async function ship(cwd, files) {
    await build(cwd, files);
    await onSite(cwd, 'publish');
  }
  const freshBill = () =>
    page.evaluate(async () => {
      for (const name of await Package.refresh()) await Package.unload(name, { cascade: true });
      return (await take('Billing')).bill;
    });

  try {
    writeFiles(shell, { 'package.json': { private: true, type: 'module' }, 'vite.config.js': configWith({}) });
    await run(shell, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', pack(path.join(folder, 'copy')), 'vite@8');
    for (const team of [ratesTeam, billingTeam]) await run(folder, 'cp', '-al', shell, team);

    await test.step('the host is published, and a tab opens before there is any package', async () => {
      writeFiles(shell, {
        'index.html': '<!doctype html><link rel="icon" href="data:,"><input><script type="module" src="/main.js"></script>',
        'main.js': `import { Package } from 'lading';
          Package.configure({ manifest: '/packages/manifest.json' });
          Object.assign(window, { Package, take: (name) => Package.load(name) });`,
        ...packageFiles('Home', {}, { 'index.js': `export const title = 'Home';` }),
      });
      await run(shell, 'node_modules/.bin/vite', 'build');
      await onSite(shell, 'publish');
      site.mount('/', live);
      await page.goto(site.origin);
      await page.getByRole('textbox').fill('unsaved work');
      expect(await page.evaluate(async () => (await take('Home')).title)).toBe('Home');
    });

    await test.step('two teams publish', async () => {
      await ship(ratesTeam, rates('1.0.0'));
      await ship(billingTeam, billing('1.0.0'));
      expect(await page.evaluate(async () => (await take('Billing')).bill)).toBe('bill 1.0.0 at rate 1.0.0');
    });

    await test.step('the release that the tab runs keeps its lazy chunk through a publish and a default prune', async () => {
      await ship(ratesTeam, rates('1.1.0'));
      expect((await onSite(shell, 'prune')).removed).toEqual([]);
      expect(await page.evaluate(async () => (await (await take('Rates')).history()).text)).toBe('history 1.0.0');
      expect(await freshBill()).toBe('bill 1.0.0 at rate 1.1.0');
    });

    await test.step("a release without a name that another team's package imports is refused", async () => {
      const before = contentsOf(live);
      await build(ratesTeam, rates('1.2.0', 'price'));
      expect(await attempt(ratesTeam, [LADING, 'publish', '--to', live])).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('Package "Billing" imports "rate" from "Rates", which would not export it.'),
      });
      expect(contentsOf(live)).toEqual(before);
      expect(await freshBill()).toBe('bill 1.0.0 at rate 1.1.0');
    });

    await test.step('a rollback, and a prune of the release that was taken back', async () => {
      await onSite(ratesTeam, 'rollback', 'Rates');
      expect(await freshBill()).toBe('bill 1.0.0 at rate 1.0.0');
      const { removed } = await onSite(shell, 'prune', '--days', '0');
      expect(removed).toEqual([expect.stringMatching(/Rates\/history-/), expect.stringMatching(/Rates\/index-/)]);
      await run(shell, LADING, 'check', live);
      expect(await page.evaluate(async () => (await (await take('Rates')).history()).text)).toBe('history 1.0.0');
      await expect(page.getByRole('textbox')).toHaveValue('unsaved work');
    });

    await test.step('the AWS client is not installed with Lading, and an s3:// target says how to get it', async () => {
      expect(await attempt(shell, [LADING, 'publish', '--to', 's3://sites/shop'], awsEnv(site.origin))).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('npm install --save-dev @aws-sdk/client-s3'),
      });
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
});
