import { execFile } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { pack } from '../scripts/pack.js';
import { ROOT } from '../scripts/run.js';
import { filesInDoc } from './support/doc-files.js';
import { packageFiles, temporaryFolder, writeFiles } from './support/project.js';
import { expect, test } from './support/test.js';
import { userEnv as env } from './support/user-env.js';
import { configWith, IMAGE } from './tools/harness.js';

const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout;
const { devDependencies, peerDependencies } = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));

const WORKER = `export const start = () => new Worker(new URL('./job.js', import.meta.url));`;

const SOURCES = {
  'npm pack': (folder) => pack(path.join(folder, 'copy')),
  async 'a git URL'(folder) {
    // A repository of the working tree as it is now, without what git ignores.
    const copy = path.join(folder, 'copy');
    for (const name of (await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0'))
      if (name && existsSync(path.join(ROOT, name))) cpSync(path.join(ROOT, name), path.join(copy, name));
    await run(copy, 'git', 'init');
    await run(copy, 'git', 'add', '.');
    await run(
      copy,
      'git',
      '-c',
      'user.name=test',
      '-c',
      'user.email=test@example.invalid',
      '-c',
      'commit.gpgsign=false',
      'commit',
      '-m',
      'Copy',
    );
    return `git+file://${decodeURI(pathToFileURL(copy).pathname)}`;
  },
};

/** The oldest Vite that the peer range allows, and the one that the other tests use. */
const VITES = [peerDependencies.vite.replace('^', ''), devDependencies.vite];

for (const [index, [source, prepare]] of Object.entries(SOURCES).entries()) {
  test(`installed from ${source} beside Vite ${VITES[index]}, the getting-started application builds, runs and outlives a deploy`, async ({
    page,
    site,
  }) => {
    test.setTimeout(600_000);
    const folder = temporaryFolder('lading-install-');
    const root = path.join(folder, 'my app');
    try {
      writeFiles(root, { 'package.json': { private: true, type: 'module' }, ...filesInDoc('docs/getting-started.md') });
      await run(
        root,
        'npm',
        'install',
        '--prefer-offline',
        '--no-audit',
        '--no-fund',
        await prepare(folder),
        `vite@${VITES[index]}`,
      );
      expect(readdirSync(path.join(root, 'node_modules')).filter((name) => /react|vue|extjs|playwright/.test(name))).toEqual([]);
      // Vite's versions differ in the options that they accept, and in what they keep from one build to the next.
      writeFiles(root, packageFiles('Jobs', {}, { 'index.js': WORKER, 'job.js': 'postMessage(1)' }));
      expect((await promisify(execFile)('npx', ['--no', 'vite', 'build'], { cwd: root, env })).stderr).toBe('');
      expect(readdirSync(path.join(root, 'dist/packages/Model'))).toHaveLength(1);
      await run(root, 'npx', '--no', 'lading', 'check', 'dist/packages/manifest.json');
      site.mount('/', path.join(root, 'dist'));
      await page.goto(site.origin);
      await expect.poll(() => site.asked(/manifest/)).toHaveLength(1);

      const file = 'packages/Users/src/index.ts';
      writeFiles(root, { [file]: readFileSync(path.join(root, file), 'utf8').replace('Add a user', 'New user') });
      await run(root, 'npx', '--no', 'vite', 'build');
      await page.getByRole('tab', { name: 'Users' }).click();
      await page.getByRole('button', { name: 'New user' }).click();
      await expect(page.getByRole('listitem')).toHaveText(['User 1']);
      await expect(page.getByRole('list')).toHaveCSS('color', 'rgb(0, 128, 128)');
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
}

test('installed beside real libraries, a package with a jQuery plugin, a worker and a public file runs under a base', async ({
  page,
  site,
}) => {
  test.setTimeout(600_000);
  const folder = temporaryFolder('lading-install-');
  const root = path.join(folder, 'app');
  try {
    writeFiles(root, {
      'package.json': { private: true, type: 'module' },
      'vite.config.js': configWith({ shared: ['jquery'] }, { base: '/app/' }),
      'index.html':
        '<!doctype html><link rel="icon" href="data:,"><input><output></output><script type="module" src="/main.js"></script>',
      'public/logo.svg': IMAGE,
      'main.js': `import $ from 'jquery'; import { Package } from 'lading';
        Package.configure({ manifest: import.meta.env.BASE_URL + 'packages/manifest.json' });
        Package.load('Phones').then(() => $('input').val('5551234').mask('000-0000'));`,
      ...packageFiles(
        'Phones',
        {},
        {
          'index.js': `import $ from 'jquery'; import 'jquery-mask-plugin'; import logo from '/logo.svg';
            $('<img>').attr('src', logo).appendTo('body');
            new Worker(new URL('./job.js', import.meta.url)).onmessage = ({ data }) => $('output').text(data);`,
          'job.js': 'postMessage(6 * 7)',
        },
      ),
    });
    const libraries = [await pack(path.join(folder, 'copy')), `vite@${VITES[1]}`, 'jquery@3', 'jquery-mask-plugin@1'];
    await run(root, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...libraries);
    await run(root, 'npx', '--no', 'vite', 'build');
    await run(root, 'npx', '--no', 'lading', 'check');
    site.mount('/app/', path.join(root, 'dist'));
    await page.goto(`${site.origin}/app/index.html`);
    await expect(page.locator('input')).toHaveValue('555-1234');
    await expect(page.locator('output')).toHaveText('42');
    await expect(page.locator('img')).toHaveJSProperty('naturalWidth', 7);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
});

test('the page with only a script tag runs as its doc shows it', async ({ page, site }) => {
  const files = Object.entries(filesInDoc('docs/without-a-build.md'));
  site.put({
    ...Object.fromEntries(files.map(([name, text]) => [`/${name}`, text])),
    '/lading.global.js': readFileSync(path.join(ROOT, 'dist/lading.global.js')),
  });
  await page.goto(site.origin);
  await page.getByRole('link', { name: 'Clock' }).click();
  await expect(page.locator('time')).toHaveText(/^It is \d/);
  await expect(page.locator('time')).toHaveCSS('font-weight', '700');
});
