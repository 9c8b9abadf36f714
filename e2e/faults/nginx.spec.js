import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { onPath } from '../../scripts/browser.js';
import { ROOT } from '../../scripts/run.js';
import { createProject, packageFiles, temporaryFolder, writeFiles } from '../support/project.js';
import { startServer } from '../support/server.js';
import { lifeOf, MANIFEST, sourceOf } from './harness/releases.js';
import { expect, HOST, need, onEveryEngine } from './harness/suite.js';

const NGINX = onPath('nginx') ?? ['/usr/sbin/nginx'].find(existsSync);
const PAGE = readFileSync(path.join(ROOT, 'docs/deploying.md'), 'utf8');
const blockOf = (language, text = PAGE) => text.split(`\`\`\`${language}\n`)[1].split('```')[0];

/** Starts nginx with the page's configuration, unchanged, as the inside of its server block. */
async function startNginx() {
  const folder = temporaryFolder();
  const probe = await startServer();
  await probe.close();
  const { origin } = probe;
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path temp;`).join(' ');
  mkdirSync(path.join(folder, 'site'));
  writeFiles(folder, {
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {}
      http {
        include /etc/nginx/mime.types; access_log off; ${temporary}
        server { listen ${new URL(origin).host}; root site; ${blockOf('nginx')} }
      }`,
  });
  const args = ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'];
  execFileSync(NGINX, [...args, '-t'], { stdio: 'pipe' });
  const child = spawn(NGINX, args, { stdio: 'ignore' });
  const exited = once(child, 'exit');
  await expect.poll(() => fetch(origin).then(Boolean, () => false)).toBe(true);
  return {
    origin,
    root: path.join(folder, 'site'),
    async close() {
      child.kill();
      await exited;
      rmSync(folder, { recursive: true });
    },
  };
}

async function build(number) {
  const sources = (name, more = '') => ({
    'index.js': `import './index.css'; ${sourceOf(name, number)} export default definition; ${more}`,
    'index.css': `:root { --${name}: ${number} }`,
  });
  const project = createProject({
    'index.html': `<!doctype html><title>Build ${number}</title>${blockOf('html')}
      <script type="module" src="/main.js"></script><body><main id="app"></main><script defer src="/host.js" vite-ignore></script>`,
    'main.js': `import * as Lading from 'lading'; window.Lading = Lading;`,
    'public/host.js': HOST,
    ...packageFiles('Model', {}, sources('Model')),
    ...packageFiles('Users', { requires: ['Model'], routes: ['/users/*'] }, sources('Users')),
    ...packageFiles(
      'Notes',
      { routes: ['/notes'] },
      {
        ...sources('Notes', `export const more = () => import('./more.js');`),
        'more.js': `log.push('run More ${number}')`,
      },
    ),
  });
  await project.build({ logLevel: 'error' });
  return project;
}

let builds;

onEveryEngine((test) => {
  let nginx;
  test.beforeEach(async () => {
    need(!NGINX && 'nginx (Debian: nginx-light)');
    builds ??= [await build(1), await build(2)];
    nginx = await startNginx();
  });
  test.afterEach(() => nginx?.close());
  test.afterAll(async () => {
    for (const project of builds ?? []) await project.remove();
    builds = undefined;
  });

  /** Runs the page's copy commands. A build has the layout of a site, so it stands in for the folder that was shipped to. */
  function upload(number) {
    execFileSync('sh', ['-ec', blockOf('sh', PAGE.split('## A server that Lading cannot reach')[1])], {
      env: { ...process.env, FOLDER: path.join(builds[number - 1].root, 'dist'), SITE: nginx.root },
    });
    // As in a reproducible image. Both builds' manifests are also equal in size, so nginx's validators would not change.
    for (const file of [MANIFEST, 'index.html']) utimesSync(path.join(nginx.root, file), 1e9, 1e9);
  }

  test('the documented nginx configuration and upload carry an open tab through a redeploy', async ({ tab }) => {
    const get = async (pathname) => {
      const response = await fetch(nginx.origin + pathname);
      await response.arrayBuffer();
      return [response.status, response.headers.get('cache-control')];
    };
    const visit = async (at) => {
      await tab.start({}, { origin: nginx.origin, at });
      await tab.run(() => ((window.router = createRouter({ outlet: '#app' })), when(() => $('input')).then(() => {})));
    };
    const navigate = (to) => tab.run((to) => router.navigate(to).then(() => $('#app').textContent), to);
    const more = () => tab.run(() => Package.load('Notes').then((notes) => outcome(notes.more())));

    upload(1);
    const old = `/packages/${JSON.parse(builds[0].read(`dist${MANIFEST}`)).packages.Users.js[0].url}`;
    expect(await Promise.all([old, MANIFEST, '/users/7', '/packages/gone.js', '/assets/gone.js'].map(get))).toEqual([
      [200, 'public, max-age=31536000, immutable'],
      [200, 'no-cache'],
      [200, 'no-cache'],
      [404, null],
      [404, null],
    ]);

    // The harshest deploy: the old files go.
    await visit('/notes');
    await tab.run(() => ($('input').value = 'typed'));
    rmSync(path.join(nginx.root, 'packages'), { recursive: true });
    upload(2);
    expect(await navigate('/users/7')).toBe('Users 2');
    expect(await navigate('/notes')).toBe('Notes 1');
    expect(await tab.run(() => [$('input').value, log, styled()])).toEqual([
      'typed',
      lifeOf('Notes 1', 'Model 2', 'Users 2'),
      { Notes: 1, Model: 2, Users: 2 },
    ]);
    expect(await more()).toMatchObject({ code: 'version-mismatch' });

    // A new visit gets the new build. After a rollback that keeps the files, its lazy chunk still loads.
    await visit('/notes');
    upload(1);
    expect(await tab.run(() => Package.refresh())).toEqual(['Notes']);
    expect(await more()).toBe('ok');
    expect(await tab.run(() => [document.title, log])).toEqual(['Build 2', [...lifeOf('Notes 2'), 'run More 2']]);

    await visit('/users/7');
    expect(await tab.run(() => [document.title, log])).toEqual(['Build 1', lifeOf('Model 1', 'Users 1')]);
  });
});
