import { cpSync, unlinkSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { createLogger } from 'vite';
import { ROOT } from '../../scripts/run.js';
import { packageFiles } from '../support/project.js';
import { expect, test } from '../support/test.js';
import { configWith, HOST, openHost } from '../tools/harness.js';

const users = (
  word,
) => `import name, { suffix } from 'Model'; export * from 'Model'; export const text = '${word} ' + name + suffix;
  export const views = { Main: (element) => element.append(text) };`;

const release = (word) => ({
  'main.js': HOST,
  ...packageFiles(
    'Model',
    {},
    {
      'index.js': `import './model.css'; export default '${word} model'; export const { suffix } = await import('./more.js');`,
      'more.js': `export const suffix = '!';`,
      'model.css': 'body { order: 5 }',
    },
  ),
  ...packageFiles('Users', { requires: ['Mod*'] }, { 'index.js': users(word) }),
  ...packageFiles('Reports', { requires: ['Users'] }, { 'index.js': `export { text, suffix } from 'Users';` }),
});

async function deploy({ site, project }) {
  const app = project(release('deployed'));
  await app.build();
  site.mount('/v1/', app.dist);
  return `${site.origin}/v1/packages/manifest.json`;
}

test('one package runs from source between deployed ones, whose server sends no CORS headers', async ({
  page,
  site,
  project,
}) => {
  const deployed = await deploy({ site, project });
  const app = project({ ...release('local'), 'vite.config.js': configWith({ deployed, fromSource: ['Users'] }) });
  await openHost(page, (await app.dev()).origin);
  const report = () => page.evaluate(async () => ({ ...(await Package.load('Reports')) }));
  expect(await report()).toEqual({ text: 'local deployed model!', suffix: '!' });
  await expect(page.locator('body')).toHaveCSS('order', '5');
  app.write({ 'packages/Users/src/index.js': users('edited') });
  await expect.poll(async () => (await report()).text).toBe('edited deployed model!');
  expect(site.asked(/Users/)).toEqual([]);
  expect(site.asked(/Model\/index.*js$/)).toHaveLength(1);
});

test('a repository that is one package gets a page to run in', async ({ page, site, project }, info) => {
  const deployed = await deploy({ site, project });
  const app = project({
    'vite.config.js': configWith({ deployed }),
    'package.json': { name: 'Users', type: 'module', lading: { requires: ['Model'] } },
    'src/index.js': users('alone'),
  });
  app.write({ 'index.html': undefined });
  await page.goto((await app.dev()).origin);
  await expect(page.getByRole('main')).toHaveText('alone deployed model!');
  await expect(page.getByRole('navigation').getByRole('link')).toHaveText(['Users']);
  app.write({ 'src/index.js': users('edited') });
  await expect(page.getByRole('main')).toHaveText('edited deployed model!');
  await page.reload();
  await page.getByRole('button', { name: 'Packages' }).click();
  await expect(page.locator('tbody[data-package=Model]')).toHaveAttribute('data-status', 'loaded');
  await page.screenshot({ path: info.outputPath('stand-in-host.png') });
});

test('Lading as npm installs it runs packages from outside the root, with no reload', async ({ page, project }) => {
  const card = (word) => `import { reactView } from 'lading/react'; import { useState } from 'react'; import './card.css';
    export const views = { Main: reactView(() => <p>{useState('${word}')[0]}</p>) };`;
  const other = project(packageFiles('Users', {}, { 'index.jsx': card('first'), 'card.css': 'p { order: 6 }' }));
  other.write({ node_modules: undefined });
  const app = project({
    'vite.config.js': configWith({ packages: `../${path.basename(other.root)}/packages/*`, shared: ['react', 'react-dom'] }),
  });
  app.write({ 'index.html': undefined });
  const installed = path.join(app.root, 'node_modules/lading');
  unlinkSync(installed);
  for (const name of ['dist', 'package.json']) cpSync(path.join(ROOT, name), path.join(installed, name), { recursive: true });
  let loads = 0;
  page.on('load', () => loads++);
  await page.goto((await app.dev()).origin);
  await expect(page.getByText('first')).toHaveCSS('order', '6');
  other.write({ 'packages/Users/src/index.jsx': card('second'), ...packageFiles('Added', {}, { 'index.js': 'export {}' }) });
  await expect(page.getByText('second')).toHaveCSS('order', '6');
  await expect(page.getByRole('link')).toHaveText(['Added', 'Users']);
  expect(loads).toBe(1);
  await app.build({ build: { rolldownOptions: { input: 'lading' } } });
  expect(app.read('dist/packages/manifest.json')).toContain('Users/index-');
});

test('says when the deployed manifest or a name is wrong', async ({ page, site, project }) => {
  const deployed = `${site.origin}/gone.json`;
  const app = project({ ...release('local'), 'vite.config.js': configWith({ deployed, fromSource: ['users'] }) });
  await expect(app.dev()).rejects.toThrow('Did you mean "Users"?');
  app.write({ 'vite.config.js': configWith({ deployed }) });
  await openHost(page, (await app.dev({ logLevel: 'silent' })).origin);
  await expect(page.locator('vite-error-overlay')).toContainText(/gone\.json cannot be read.*404/);
});

test('a deployed manifest that never ends is refused at the limit', async ({ project }) => {
  const megabyte = Buffer.alloc(2 ** 20, ' ');
  const endless = http.createServer((_, response) => {
    response.on('drain', () => response.write(megabyte)).write(megabyte);
  });
  await new Promise((resolve) => endless.listen(0, '127.0.0.1', resolve));
  const errors = [];
  const app = project({ 'vite.config.js': configWith({ deployed: `http://127.0.0.1:${endless.address().port}/manifest.json` }) });
  const { origin } = await app.dev({ customLogger: { ...createLogger('silent'), error: (text) => errors.push(text) } });
  expect((await fetch(`${origin}/packages/manifest.json`)).status).toBe(502);
  expect(errors.join()).toContain('over 16 MB');
  endless.closeAllConnections();
  endless.close();
});
