import { createProject, packageFiles } from '../support/project.js';
import { configWith } from '../tools/harness.js';
import { expect, onEveryEngine } from './harness/suite.js';

const USERS = {
  'index.js': `import { definePackage, lazy } from 'lading';
    export default definePackage({
      views: {
        Main: (element) => {
          element.append('List 0');
          element.onclick = () => import('./export.js');
        },
        Editor: lazy(() => import('./editor.js')),
        Audit: lazy(() => import('./audit.js')),
      },
    });`,
  'editor.js': `import './editor.css'; import { n } from '../../Model/src/index.js'; import { word } from '/words.js';
    export default (element) => void element.append(word + ' ' + n);`,
  'editor.css': '#app { width: 7px }',
  'audit.js': 'export default (element) => void element.append("Audit 0");',
  'export.js': 'export default 1;',
};

/** The editor needs a script and a sheet of its own, another package, and a script and a sheet of the host. */
const EDITOR = ['Model/index.js', 'Users/editor.css', 'Users/editor.js', 'Users/index.js', 'host.css', 'host.js'];

async function build(options) {
  const app = createProject({
    'vite.config.js': configWith({ autoShare: true, ...options }),
    'index.html': '<!doctype html><html><head><script type="module" src="/main.js"></script></head><body></body></html>',
    'main.js': `import { createRouter, Package } from 'lading';
      Object.assign(window, { built: Package, router: createRouter({ outlet: '#app' }) });`,
    'words.js': `import './words.css'; export const word = ['Editor'].join();`,
    'words.css': '#app { height: 8px }',
    ...packageFiles('Model', {}, { 'index.js': 'export const n = 7;' }),
    ...packageFiles('Users', { routes: { '/users': 'Main', '/users/:id': 'Editor', '/audit': 'Audit' }, meta: { a: 1 } }, USERS),
  });
  await app.build();
  return { ...app, head: /<head>([^]*)<\/head>/.exec(app.read('dist/index.html'))[1] };
}

const LATE = /^\/packages\/.*\/|^\/assets\/host/;
const asked = (site) =>
  site
    .asked(LATE)
    .map((file) => file.replace(/^\/\w+\/|-[\w-]{8}(?=\.\w+$)/g, ''))
    .sort();

const shown = (tab) =>
  tab.run(async () => {
    const text = await when(() => /\d/.test($('#app').textContent) && !$('#app').inert && $('#app').textContent);
    const { width, height } = getComputedStyle($('#app'));
    return text.startsWith('Editor') ? [text, width, height] : text;
  });

onEveryEngine((test) => {
  let plain, inline;
  test.beforeAll(async () => ([plain, inline] = [await build(), await build({ inline: true })]));
  test.afterAll(() => Promise.all([plain.remove(), inline.remove()]));

  async function open({ site, tab }, at) {
    site.mount('/', plain.dist);
    await tab.open({ head: plain.head, at });
  }

  test('a route whose view is lazy asks for all its files before its package has come, and for each once', async ({
    site,
    tab,
  }) => {
    await open({ site, tab }, '/');
    const release = site.hold(/Users\/index/);
    await tab.run(() => void when(() => window.router).then((router) => router.navigate('/users/7')));
    await expect.poll(() => asked(site)).toEqual(EDITOR);
    release();
    expect(await shown(tab)).toEqual(['Editor 7', '7px', '8px']);
    expect(asked(site)).toEqual(EDITOR);
  });

  test("another route fetches no lazy view, and the package's meta is its author's", async ({ site, tab }) => {
    await open({ site, tab }, '/users');
    expect(await shown(tab)).toBe('List 0');
    expect(asked(site)).toEqual(['Users/index.js']);
    expect(await tab.run(() => built.list().find(({ name }) => name === 'Users').meta)).toEqual({ a: 1 });
  });

  test('a lazy view that failed beside its package comes at the next try', async ({ site, tab }) => {
    const mend = site.fail(/editor.*js/, { status: 500 });
    await open({ site, tab }, '/users/7');
    await tab.run(() => when(() => !!$('[data-lading-action]')));
    mend();
    await tab.run(() => $('[data-lading-action]').click());
    expect(await shown(tab)).toEqual(['Editor 7', '7px', '8px']);
  });

  test("with inline, a deep link asks for a lazy view's files beside the host's script, once", async ({ site, tab }) => {
    site.mount('/', inline.dist);
    const release = site.hold(/^\/assets\/index/);
    const opened = tab.open({ head: inline.head, at: '/users/7' });
    // Only where a failed module can be asked for again does the page preload the host's scripts.
    await expect.poll(() => asked(site).filter((file) => file !== 'host.js')).toEqual(EDITOR.slice(0, -1));
    release();
    await opened;
    expect(await shown(tab)).toEqual(['Editor 7', '7px', '8px']);
    expect(asked(site)).toEqual(EDITOR);
    const [wasEarly, chromium] = await tab.run(() => {
      const timingOf = (file) => performance.getEntriesByType('resource').find(({ name }) => file.test(name));
      const wasEarly = timingOf(/assets\/host.*js/)?.startTime < timingOf(/assets\/index.*js/)?.responseEnd;
      return [wasEarly, Number(/Chrome\/(\d+)/.exec(navigator.userAgent)?.[1] ?? 0)];
    });
    if (chromium >= 156) expect(wasEarly).toBe(true);
  });
});
