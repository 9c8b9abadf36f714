import { cpSync } from 'node:fs';
import { createProject, packageFiles } from '../support/project.js';
import { configWith } from '../tools/harness.js';
import { expect, onEveryEngine } from './harness/suite.js';

const users = (word) => ({
  'packages/Users/src/index.js': `import './users.css'; import { n } from 'Model';
    export const views = { Main: (element) => void element.append('${word} ' + n) };`,
});

/** Two builds, each with what the build has put into its page. */
async function buildTwice() {
  const app = createProject({
    'vite.config.js': configWith({ inline: true }, { html: { cspNonce: 'abc123' } }),
    'index.html': '<!doctype html><html><head><script type="module" src="/main.js"></script></head><body></body></html>',
    'main.js': `import { createRouter, Package } from 'lading';
      Package.configure({ manifest: '/packages/manifest.json' });
      createRouter({ outlet: '#app' });`,
    ...packageFiles('Model', {}, { 'index.js': 'export const n = 7;' }),
    ...packageFiles('Other', { routes: ['/users/*'] }, { 'index.js': '' }),
    ...packageFiles('Users', { requires: ['Model'], routes: ['/users/:id'] }, { 'users.css': '#app { width: 7px }' }),
  });
  const builds = [];
  for (const word of ['Old', 'New']) {
    app.write(users(word));
    await app.build();
    cpSync(app.dist, app.dist + word, { recursive: true });
    builds.push({ folder: app.dist + word, head: /<head>([^]*)<\/head>/.exec(app.read('dist/index.html'))[1] });
  }
  return { builds, remove: app.remove };
}

const shown = (tab) => tab.run(() => when(() => /\d/.test($('#app').textContent) && $('#app').textContent));

onEveryEngine((test) => {
  let made;
  test.beforeAll(async () => (made = await buildTwice()));
  test.afterAll(() => made.remove());

  test("a deep link's files are asked for beside the host's script, once, and the manifest is not waited for", async ({
    site,
    tab,
  }) => {
    const [{ folder, head }] = made.builds;
    site.mount('/', folder);
    site.headers['content-security-policy'] = "script-src 'self' 'nonce-abc123'";
    const releaseManifest = site.hold('/packages/manifest.json');
    const releaseHost = site.hold(/^\/assets\//);
    const opened = tab.open({ head, at: '/users/7' });
    const files = () =>
      site
        .asked(/^\/packages\/.*\//)
        .map((file) => file.replace(/\/index-.*\./, '.'))
        .sort();
    const expected = ['/packages/Model.js', '/packages/Users.css', '/packages/Users.js'];
    await expect.poll(files).toEqual(expected);
    releaseHost();
    await opened;
    expect(await shown(tab)).toBe('Old 7');
    releaseManifest();
    expect(files()).toEqual(expected);
  });

  test('a page whose copy is stale loads the new build', async ({ site, tab }) => {
    site.mount('/', made.builds[1].folder);
    await tab.open({ head: made.builds[0].head, at: '/users/7' });
    expect(await shown(tab)).toBe('New 7');
  });
});
